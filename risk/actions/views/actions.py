"""Adding an action, reporting on it, and turning it into a control."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from risk.actions.queries import follow_up
from risk.actions.queries.follow_up import Outlook
from risk.actions.services import actions, adopting
from risk.actions.views.action_forms import ActionForm, NoActionForm
from risk.core.access import member_or_404
from risk.models import FailureMode, Member, Role, Stage
from risk.models.actions import Action
from risk.rows.services import rows
from risk.web.views.refusals import errors_as_message, errors_on_form
from risk.web.views.return_url import return_url
from risk.web.views.versions import version_seen


def _action(member: Member, action_id: int) -> Action:
    return get_object_or_404(member.project.actions.live().select_related("failure_mode", "owner"), pk=action_id)


def _on_its_row(row: FailureMode) -> str:
    return f"{row.get_absolute_url()}#actions"


@require_http_methods(["GET", "HEAD", "POST"])
def new_action(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row = get_object_or_404(member.project.failure_modes.live(), pk=row_id)
    form, back = ActionForm(request, member, Action()), return_url(request, _on_its_row(row))
    if form.is_valid():
        with errors_on_form(form):
            actions.create(member, [{"failure_mode": row, **form.changes()}])
            messages.success(request, _("Action added."))
            return redirect(back)
    context = {"member": member, "project": member.project, "row": row, "form": form, "back": back}
    return render(request, "actions/new.html", context, status=400 if form.errors else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def no_action(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row = get_object_or_404(member.project.failure_modes.live(), pk=row_id)
    form, back = NoActionForm(request, row), return_url(request, _on_its_row(row))
    if form.is_valid():
        with errors_on_form(form):
            rows.update(member, [rows.Edit(row.pk, form.changes(), form.cleaned_data["version"])])
            messages.success(request, _("Saved."))
            return redirect(back)
    context = {"member": member, "project": member.project, "row": row, "form": form, "back": back}
    return render(request, "actions/no_action.html", context, status=400 if form.errors else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def action_page(request: HttpRequest, project_id: int, action_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    action = _action(member, action_id)
    row, is_owner = action.failure_mode, actions.is_owner(member, action)
    if request.method == "POST":
        actions.require_owner_or_facilitator(member, action)
    form, back = ActionForm(request, member, action), return_url(request, _on_its_row(row))
    if form.is_valid():
        with errors_on_form(form):
            actions.update(member, action, form.changes(), form.cleaned_data["version"])
            messages.success(request, _("Action saved."))
            return redirect(back)
    residual = row.assessments.counting(member.project.require_approval).filter(stage=Stage.RESIDUAL)
    context = {
        "member": member,
        "project": member.project,
        "action": action,
        "row": row,
        "form": form,
        "back": back,
        "can_report": member.can_edit or (is_owner and not member.project.archived),
        "has_residual": residual.exists(),
        "achieved": follow_up.outlooks([row.pk])[row.pk] == Outlook.ACHIEVED,
    }
    return render(request, "actions/action.html", context, status=400 if form.errors else 200)


@require_POST
def finish_action(request: HttpRequest, project_id: int, action_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    action = _action(member, action_id)
    with errors_as_message(request):
        actions.finish(member, action, version_seen(request))
        messages.success(request, _("Marked as done. Open the action to add its evidence."))
    return redirect(return_url(request, _on_its_row(action.failure_mode)))


@require_POST
def delete_action(request: HttpRequest, project_id: int, action_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    action = _action(member, action_id)
    with errors_as_message(request):
        actions.delete(member, action, version_seen(request))
        messages.success(request, _("Action deleted."))
        return redirect(return_url(request, reverse("actions", args=[project_id])))
    return redirect(action)


@require_POST
def adopt_action(request: HttpRequest, project_id: int, action_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    action = _action(member, action_id)
    with errors_as_message(request):
        adopting.adopt_action(member, action, request.POST.get("kind", ""), seen=version_seen(request))
        messages.success(request, _("The action is now a control."))
        if "residual" in request.POST:
            return redirect("adopt_residual", project_id, action.failure_mode_id)
        return redirect(action.failure_mode)
    return redirect(action)


_ROW = "projects/<int:project_id>/failure-modes/<int:row_id>/"
_ACTION = "projects/<int:project_id>/actions/<int:action_id>/"
urlpatterns = [
    path(f"{_ROW}new-action/", new_action, name="new_action"),
    path(f"{_ROW}no-action/", no_action, name="no_action"),
    path(_ACTION, action_page, name="action"),
    path(f"{_ACTION}finish/", finish_action, name="finish_action"),
    path(f"{_ACTION}delete/", delete_action, name="delete_action"),
    path(f"{_ACTION}adopt/", adopt_action, name="adopt_action"),
]
