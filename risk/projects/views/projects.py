"""Starting a project, and the pulse that keeps its pages fresh."""

from django import forms
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from risk.core import scoreboard
from risk.core.access import account_of, member_or_404
from risk.kinds import KINDS
from risk.models.projects import kind_choices
from risk.projects.services import projects
from risk.web.views.refusals import errors_on_form
from scoring.scale_data import preset_labels


class NewProjectForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, widget=forms.TextInput({"autofocus": True}))
    kind = forms.ChoiceField(label=_("Kind"), choices=kind_choices())
    scales = forms.ChoiceField(
        label=_("Rating scales"),
        choices=lambda: [("", _("The usual ones for this kind")), *preset_labels().items()],
        required=False,
        help_text=_("You can reword them, or change them, later."),
    )


def new_project(request: HttpRequest) -> HttpResponse:
    form = NewProjectForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on_form(form):
            scales = form.cleaned_data["scales"] or KINDS[form.cleaned_data["kind"]].scales
            owner = projects.create(account_of(request), form.cleaned_data | {"scales": scales})
            return redirect(owner.project)
    return render(request, "projects/new.html", {"form": form})


@require_safe
def poll_version(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    status = scoreboard.status(member.project)
    if request.GET.get("seen") == status.pulse:
        return HttpResponse(status=204)
    return JsonResponse({"pulse": status.pulse, "current": status.current, "error": status.error, "role": member.role})


urlpatterns = [
    path("projects/new/", new_project, name="new_project"),
    path("projects/<int:project_id>/pulse/", poll_version, name="pulse"),
]
