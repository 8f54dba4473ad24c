"""The rule editor and the intuitionistic rule table."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from risk.core.access import member_or_404
from risk.core.number_format import exact
from risk.models import Role
from risk.models.assessments import FACTOR_LABELS
from risk.models.ids import id_in
from risk.projects.queries import rule_book
from risk.projects.services import rule_base
from risk.ranking.charts.rules import rule_surface
from risk.ranking.queries import rule_table
from risk.web.charts.membership import membership_chart
from risk.web.views.parameters import form_values_from_query
from risk.web.views.refusals import errors_as_message
from scoring import METHODS
from scoring.rule_base import PEAKS, reversals
from scoring.scales import Scale

SURFACE_STEPS = 4


def _level_names(scale: Scale) -> list[tuple[int, str]]:
    levels = map(scale.level, range(1, scale.top + 1))
    return [(level.level, f"{level.level} {level.name}".strip()) for level in levels]


def _level_field(scale: Scale) -> forms.Field:
    return forms.TypedChoiceField(
        label=FACTOR_LABELS[scale.factor],
        choices=_level_names(scale),
        coerce=int,
        initial=(scale.top + 1) // 2,
    )


def _grids(rules: list[rule_book.Rule]) -> list[dict[str, Any]]:
    """One grid per severity, worst first, with occurrence rising upwards and the detection rating to the right."""
    at = {(rule.severity, rule.occurrence, rule.detection): rule for rule in rules}
    grades = range(len(rule_book.GRADES))
    return [
        {
            "severity": rule_book.GRADES[s],
            "lines": [(rule_book.GRADE_LETTERS[o], [at[s, o, d] for d in grades]) for o in reversed(grades)],
        }
        for s in reversed(grades)
    ]


@require_safe
def rules(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, form = member.project, forms.Form()
    scale = project.rating_scales().detection
    form.fields["detection"] = _level_field(scale)
    form.fields["method"] = forms.ChoiceField(
        label=_("Method"),
        choices=[(name, METHODS[name].label) for name in rule_book.INFERENCES],
        initial="rules",
    )
    chosen = form_values_from_query(form, request)
    every = rule_book.rules_of(project)
    found = reversals(rule_book.classes_of(project))
    peaks = (exact(round(1 + (peak - 1) * scale.shrink, 2)) for peak in PEAKS)
    context = {
        "member": member,
        "project": project,
        "grids": _grids(every),
        "is_default": rule_book.is_default(project),
        "may_edit": member.is_at_least(Role.FACILITATOR) and not project.archived,
        "grades": list(zip(rule_book.GRADE_LETTERS, rule_book.GRADES, peaks, strict=True)),
        "reversals": [(every[one.milder], every[one.worse]) for one in found],
        "reversed_rules": {index for one in found for index in (one.milder, one.worse)},
        "advised": [rule for rule in reversed(every) if rule.advice],
        "form": form,
        "method": METHODS[chosen["method"]],
        "surface": rule_surface(*rule_book.surface(project, **chosen, steps=SURFACE_STEPS)),
        "figures": list(enumerate(rule_book.surface(project, **chosen)[1].tolist(), 1))[::-1],
    }
    return render(request, "ranking/rules.html", context)


@require_POST
def reset_rules(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    overtaken = _("Someone has just changed the rules, so they were not reset. Look at them, and choose again.")
    with errors_as_message(request, overtaken):
        rule_base.reset(member, id_in(request.POST.get("version", "")))
        messages.success(request, _("The default rules are back."))
    return redirect("rules", project_id)


@require_safe
def table(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, form = member.project, forms.Form()
    scales = project.rating_scales()
    form.fields |= {scale.factor: _level_field(scale) for scale in scales}
    chosen = form_values_from_query(form, request)
    reading = rule_table.read(project, {factor: str(level) for factor, level in chosen.items()})
    context = {
        "member": member,
        "project": project,
        "form": form,
        "chosen": chosen,
        "levels": [(FACTOR_LABELS[scale.factor], scale.level(chosen[scale.factor])) for scale in scales],
        "reading": reading,
        "chart": membership_chart(reading.number, _("TIFN-RPN"), value=reading.value),
        "occurrences": _level_names(scales.occurrence),
        "lines": list(zip(_level_names(scales.severity), rule_table.sheet(project, chosen["detection"]), strict=True))[
            ::-1
        ],
    }
    return render(request, "ranking/rule_table.html", context)


urlpatterns = [
    path("projects/<int:project_id>/rules/", rules, name="rules"),
    path("projects/<int:project_id>/rules/reset/", reset_rules, name="reset_rules"),
    path("projects/<int:project_id>/rules/table/", table, name="rule_table"),
]
