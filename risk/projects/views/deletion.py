"""The page on which an owner deletes a project."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from risk.core.access import member_or_404
from risk.models import Project, Role
from risk.projects.services import deletion
from risk.web.views.refusals import errors_on_form


class DeletionForm(forms.Form):
    name = forms.CharField(
        label=_("To confirm, type the project's name"),
        widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false"}),
    )


def _losses(project: Project) -> dict[str, int]:
    return {
        "rows": project.failure_modes.kept().count(),
        "actions": project.actions.filter(failure_mode__in=project.failure_modes.kept()).count(),
        "revisions": project.revisions.count(),
        "colleagues": project.members.active().exclude(user=None).count() - 1,
        "open_workshops": project.workshops.filter(ended_at=None).count(),
    }


@require_http_methods(["GET", "HEAD", "POST"])
def delete_project(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER)
    project = member.project
    form = DeletionForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on_form(form):
            deletion.delete(member, form.cleaned_data["name"])
            messages.success(request, _('"%(name)s" is deleted.') % {"name": project.name})
            return redirect("projects")
    context = {"form": form, "obstacle": deletion.why_not_deletable(project), "losses": _losses(project)}
    return render(request, "projects/delete.html", {"member": member, "project": project, **context})


urlpatterns = [path("projects/<int:project_id>/settings/delete/", delete_project, name="delete_project")]
