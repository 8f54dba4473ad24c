"""A project's header and settings. Every member can read them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from risk.core.access import member_or_404
from risk.models import Member, Project, Role
from risk.projects.queries import project_fields
from risk.projects.services import projects
from risk.web.views.forms import VersionedForm
from risk.web.views.refusals import errors_on_form
from scoring.scales import FACTORS


class HeaderForm(VersionedForm):
    model = Project
    model_fields = project_fields.HEADER_FIELDS
    help_texts = {
        "description": _("Scope, assumptions, sources."),
        "location": _("For a process, the plant."),
        "revision_date": _("If empty, exports give their own date, or that of their revision."),
        "team": _("Names and departments, also of people with no account. If empty, exports name the members."),
    }
    confidentiality_levels = (_("Business use"), _("Proprietary"), _("Confidential"))

    def __init__(self, request: HttpRequest, project: Project) -> None:
        super().__init__(request, project)
        for name in project_fields.DATE_FIELDS:
            self.fields[name].widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
        self.fields["confidentiality"].widget.attrs["list"] = "confidentiality-levels"
        self.order_fields(["name", "kind", *project_fields.TITLE_FIELDS, "description"])


def _weight(label: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=40, widget=forms.TextInput({"list": "terms", "size": 6}))


class ScoringForm(VersionedForm):
    model = Project
    model_fields = (
        *("factors", "main_method", "top_n", "rpn_threshold", "defuzzifier", "fuzzy_defuzzifier"),
        *("aggregation", "blind", "require_approval", "fmeca", "software_risks"),
    )
    help_texts = {
        "factors": _("Without detection, a matrix gives the class, and experts are not asked for it."),
        "main_method": _("Orders the rows within each priority class. The others stay one click away."),
        "top_n": _("How many risks the overview and the analyses treat as the top."),
        "rpn_threshold": _("Marks rows whose classic RPN is this or more. Leave it empty for none."),
        "defuzzifier": _("How a TIFN-RPN's curves become the one value that ranks it."),
        "fuzzy_defuzzifier": _("The same for the fuzzy RPN's triangle."),
        "aggregation": _("How the experts' ratings become the team's. Each member's weight counts."),
        "blind": _("An expert sees others' ratings of a row only after giving their own."),
        "require_approval": _("An expert's rating counts only once a facilitator has approved it."),
        "fmeca": _("Adds failure rates and the criticality matrix of MIL-STD-1629A."),
        "software_risks": _("Adds responses, metrics and contingency plans. Always on in a software project."),
    }
    severity_weight = _weight(_("Severity"))
    occurrence_weight = _weight(_("Occurrence"))
    detection_weight = _weight(_("Detection"))
    # The number of levels that the threshold was typed against. The page always carries the present one.
    top = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def starting_values(self, project: Any) -> dict[str, Any]:
        weights = {f"{factor}_weight": weight for factor, weight in zip(FACTORS, project.factor_weights, strict=True)}
        return super().starting_values(project) | weights | {"top": project.scales["top"]}

    def clean(self) -> None:
        if self._threshold_top() not in (None, self.initial["top"]):
            message = _("The scales now run from 1 to %(top)d, so nothing was saved. Check this, and save again.")
            self.add_error("rpn_threshold", message % self.initial)

    def _threshold_top(self) -> int | None:
        is_typed = "rpn_threshold" in self.changed_data and self.cleaned_data.get("rpn_threshold")
        return self.cleaned_data.get("top") if is_typed else None

    def changes(self) -> dict[str, Any]:
        parts = {f"{factor}_weight": f"factor_weights.{factor}" for factor in FACTORS}
        changes = {parts.get(name, name): value for name, value in super().changes().items()}
        return changes | ({"scales.top": top} if (top := self._threshold_top()) else {})


def _edit(request: HttpRequest, member: Member, form: VersionedForm, template: str) -> HttpResponse:
    if form.is_valid():
        with errors_on_form(form):
            projects.update(member, form.changes(), form.cleaned_data["version"])
            messages.success(request, _("Saved."))
            return redirect(request.path)
    return render(request, template, {"member": member, "project": member.project, "form": form})


def header(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR if request.method == "POST" else Role.VIEWER)
    return _edit(request, member, HeaderForm(request, member.project), "projects/settings/header.html")


def scoring(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER if request.method == "POST" else Role.VIEWER)
    return _edit(request, member, ScoringForm(request, member.project), "projects/settings/scoring.html")


@require_POST
def archive(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER)
    if projects.set_archived(member, "restore" not in request.POST).archived:
        messages.success(request, _("The project is archived. You find it under Archived."))
        return redirect("projects")
    return redirect(member.project)


urlpatterns = [
    path("projects/<int:project_id>/settings/", header, name="settings"),
    path("projects/<int:project_id>/settings/scoring/", scoring, name="scoring_settings"),
    path("projects/<int:project_id>/settings/archive/", archive, name="archive"),
]
