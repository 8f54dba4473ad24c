"""The list of projects, starting one, and the pulse that keeps its pages fresh."""

from django import forms
from django.db.models import Count, OuterRef, Subquery
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from risk import examples, scoreboard, search
from risk.access import account_of, member_or_404
from risk.models import FailureMode, Project
from risk.services import projects
from risk.views.choosing import page_of, search_of
from risk.views.refusals import shown_on
from scoring.scale_data import preset_labels


class NewProjectForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, widget=forms.TextInput({"autofocus": True}))
    kind = forms.ChoiceField(label=_("Kind"), choices=Project.Kind.choices)
    scales = forms.ChoiceField(
        label=_("Rating scales"),
        choices=lambda: [("", _("The usual ones for this kind")), *preset_labels().items()],
        required=False,
        help_text=_("You can reword them, or change them, later."),
    )


@require_safe
def project_list(request: HttpRequest) -> HttpResponse:
    archived, text = "archived" in request.GET, search_of(request)
    matching = search.memberships(account_of(request), text)
    rows = FailureMode.objects.live().filter(project=OuterRef("project")).order_by().values("project")
    row_count = Subquery(rows.annotate(count=Count("pk")).values("count"))
    context = {
        "page": page_of(request, matching.filter(project__archived=archived).annotate(rows=row_count)),
        "text": text,
        "archived": archived,
        "in_other_list": matching.exclude(project__archived=archived).count(),
        "examples": examples.EXAMPLES,
    }
    return render(request, "projects/list.html", context)


def new_project(request: HttpRequest) -> HttpResponse:
    form = NewProjectForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with shown_on(form):
            scales = form.cleaned_data["scales"] or projects.preset_of_kind(form.cleaned_data["kind"])
            owner = projects.create(account_of(request), form.cleaned_data | {"scales": scales})
            return redirect(owner.project)
    return render(request, "projects/new.html", {"form": form})


@require_POST
def open_example(request: HttpRequest, example: str) -> HttpResponse:
    if example not in examples.EXAMPLES:
        raise Http404
    return redirect(examples.create(example, account_of(request)).project)


@require_safe
def pulse(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    status = scoreboard.status(member.project)
    if request.GET.get("seen") == status.pulse:
        return HttpResponse(status=204)
    return JsonResponse({"pulse": status.pulse, "current": status.current, "error": status.error, "role": member.role})


urlpatterns = [
    path("", project_list, name="projects"),
    path("projects/new/", new_project, name="new_project"),
    path("examples/<slug:example>/", open_example, name="open_example"),
    path("projects/<int:project_id>/pulse/", pulse, name="pulse"),
]
