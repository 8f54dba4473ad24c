from itertools import combinations
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from risk.actions.queries import follow_up
from risk.core import scoreboard
from risk.core.access import member_or_404
from risk.models import Stage
from risk.ranking.charts.ranks import bump_chart
from risk.ranking.queries import comparing
from risk.web.views.parameters import form_values_from_query, stage_of

CHARTED = 15


class CompareForm(forms.Form):
    top = forms.IntegerField(label=_("Size of the top"), min_value=1, max_value=100)
    method = forms.MultipleChoiceField(label=_("Methods"), widget=forms.CheckboxSelectMultiple)


def _least_alike(comparison: comparing.Comparison) -> dict[str, Any] | None:
    pairs: list[dict[str, Any]] = [
        {"tau": tau, "first": first, "second": second}
        for (line, first), (column, second) in combinations(enumerate(comparison.methods), 2)
        if (tau := comparison.correlations[line][column]) is not None
    ]
    return min(pairs, key=lambda pair: pair["tau"], default=None)


@require_safe
def compare(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, form = member.project, CompareForm()
    methods: Any = form.fields["method"]
    methods.choices = [(method.id, method.label) for method in project.methods]
    methods.initial = [method.id for method in project.methods]
    board = scoreboard.for_member(member, stage_of(request))
    form.fields["top"].initial = comparing.top_to_compare(board)
    chosen = form_values_from_query(form, request)
    comparison = comparing.compare(board, chosen["top"], chosen["method"])
    if board.stage == Stage.RESIDUAL:
        follow_up.add_outlooks([*comparison.agreed, *comparison.leaders, *comparison.differences])
    context = {
        "member": member,
        "project": project,
        "form": form,
        "stage": board.stage,
        "board": board,
        "has_residual": board.offers_residual,
        "comparison": comparison,
        "least_alike": _least_alike(comparison),
        "correlations": list(zip(comparison.methods, comparison.correlations, strict=True)),
        "ranked": comparing.ranked_count(board),
        "bump": bump_chart(comparison.methods, comparison.leaders[:CHARTED]) if comparison.leaders else None,
    }
    return render(request, "ranking/compare.html", context)


urlpatterns = [path("projects/<int:project_id>/compare/", compare, name="compare")]
