"""Starting a project as a copy of another, or of one of its revisions."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_safe

from risk.core.access import is_blind, member_or_404
from risk.models import Job, Project
from risk.revisions.services import copies
from risk.web.views.long_lists import offer
from risk.web.views.refusals import errors_on_form


class CopyForm(forms.Form):
    name = forms.CharField(
        label=_("Name of the new project"), max_length=200, widget=forms.TextInput({"autofocus": True})
    )
    revision = forms.TypedChoiceField(label=_("Copy from"), coerce=int, empty_value=None, required=False)
    ratings = forms.BooleanField(
        label=_("With the ratings"),
        required=False,
        initial=True,
        help_text=_("Without them, the team rates the same rows afresh."),
    )
    actions = forms.BooleanField(
        label=_("With the actions"),
        required=False,
        initial=True,
        help_text=_("Without them, the reasons for no action and the readings of metrics stay here too."),
    )

    def __init__(self, request: HttpRequest, project: Project) -> None:
        name = (gettext("Copy of %(name)s") % {"name": project.name})[:200]
        initial = {"name": name, "revision": request.GET.get("revision")}
        super().__init__(request.POST if request.method == "POST" else None, initial=initial)
        frozen = project.revisions.order_by("-pk").values_list("pk", "label")
        named = [(pk, gettext("Revision %(label)s") % {"label": label}) for pk, label in frozen]
        offer(request, self.fields["revision"], [("", gettext("The project as it is now")), *named])


@require_http_methods(["GET", "HEAD", "POST"])
def copy(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    form = CopyForm(request, member.project)
    if form.is_valid():
        with errors_on_form(form):
            made = copies.start(member, copies.CopyOptions(**form.cleaned_data))
            return redirect("copy_progress", project_id, made.pk) if isinstance(made, Job) else redirect(made.project)
    context = {"member": member, "project": member.project, "form": form, "is_blind": is_blind(member)}
    return render(request, "revisions/copy.html", context)


@require_safe
def progress(request: HttpRequest, project_id: int, job_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    job = get_object_or_404(member.project.jobs, pk=job_id, kind=copies.JOB)
    if job.status == Job.Status.DONE:
        return redirect("overview", job.result["project"] if job.member_id == member.pk else project_id)
    return render(request, "revisions/copy.html", {"member": member, "project": member.project, "job": job})


urlpatterns = [
    path("projects/<int:project_id>/revisions/copy/", copy, name="copy_project"),
    path("projects/<int:project_id>/revisions/copy/<int:job_id>/", progress, name="copy_progress"),
]
