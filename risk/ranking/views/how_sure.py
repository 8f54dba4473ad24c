"""How sure the ranking is."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from risk.actions.queries import follow_up
from risk.core import people, scoreboard
from risk.core.access import member_or_404
from risk.models import FailureMode, Project, Role, Stage
from risk.models.assessments import FACTOR_LABELS
from risk.ranking.charts.ranks import rank_intervals
from risk.ranking.queries import comparing, robustness
from risk.ranking.services import robustness_tests as service
from risk.web.views.parameters import method_of, page_of, stage_of
from risk.web.views.refusals import errors_on_form
from scoring.robustness import SAMPLES

CHARTED = 25
NAMED_ROWS, NAMED_OUTLIERS = 5, 20
FIRM, POSSIBLE = 0.9, 0.1


class HowSureForm(forms.Form):
    method = forms.ChoiceField(label=_("Method"))
    stage = forms.ChoiceField(label=_("Stage"), choices=Stage.choices)
    top = forms.IntegerField(label=_("Size of the top"), min_value=1, max_value=100)
    samples = forms.IntegerField(label=_("Samples"), min_value=SAMPLES[0], max_value=SAMPLES[-1])
    seed = forms.IntegerField(label=_("Seed"), min_value=0, max_value=service.MAX_SEED)

    def __init__(self, project: Project, data: Any, last: dict[str, Any]) -> None:
        super().__init__(data, initial={"samples": service.SAMPLES, "seed": service.SEED} | last)
        methods: Any = self.fields["method"]
        methods.choices = [(method.id, method.label) for method in robustness.methods(project)]


def _verdict(result: robustness.RobustnessTest) -> dict[str, int]:
    inside, chance = result.columns["ranks"] <= result.top, result.columns["chance"]
    kinds = {"inside": inside, "firm": inside & (chance >= FIRM), "contenders": ~inside & (chance >= POSSIBLE)}
    return {kind: int(rows.sum()) for kind, rows in kinds.items()}


def _outliers(names: dict[int, str], outliers: list[dict[str, Any]]) -> list[dict[str, Any]]:
    rows = FailureMode.objects.in_bulk([one["failure_mode"] for one in outliers[:NAMED_OUTLIERS]])
    return [
        one | {"name": names.get(one["member"], ""), "row": row, "factor": FACTOR_LABELS[one["factor"]]}
        for one in outliers[:NAMED_OUTLIERS]
        if (row := rows.get(one["failure_mode"]))
    ]


def _left_out(names: dict[int, str], absences: list[dict[str, Any]]) -> list[dict[str, Any]]:
    sides = ("entering", "leaving")
    rows = FailureMode.objects.in_bulk({pk for one in absences for side in sides for pk in one[side][:NAMED_ROWS]})
    return [
        {
            "name": names.get(one["member"], ""),
            "changes": bool(one["entering"] or one["leaving"]),
            "sides": [
                ([rows[pk] for pk in one[side][:NAMED_ROWS] if pk in rows], len(one[side][NAMED_ROWS:]))
                for side in sides
            ],
        }
        for one in absences
    ]


def _result_context(request: HttpRequest, project: Project, result: robustness.RobustnessTest) -> dict[str, Any]:
    page = page_of(request, range(result.size))
    names = dict(project.members.values_list("pk", "name")) | people.labels(project)
    left_out, outliers = _left_out(names, result.left_out or []), result.outliers or []
    charted = result.with_rows(range(min(result.size, 2 * result.top + 5, CHARTED)))
    spreads = result.with_rows(page)
    if result.job.parameters["stage"] == Stage.RESIDUAL:
        outlooks = follow_up.outlooks(spread["row"].pk for spread in spreads)
        spreads = [spread | {"outlook": outlooks[spread["row"].pk]} for spread in spreads]
    return {
        "page": page,
        "spreads": spreads,
        "verdict": _verdict(result),
        "intervals": rank_intervals(charted, result.top) if charted else None,
        "left_out": left_out,
        "outliers": _outliers(names, outliers),
        "more_outliers": len(outliers[NAMED_OUTLIERS:]),
        "outlying": [names.get(pk, "") for pk in dict.fromkeys(one["member"] for one in outliers)],
        "decisive": sum(one["changes"] for one in left_out),
    }


@require_http_methods(["GET", "HEAD", "POST"])
def how_sure(request: HttpRequest, project_id: int) -> HttpResponse:
    posted = request.method == "POST"
    member = member_or_404(request.user, project_id, Role.EXPERT if posted else Role.VIEWER)
    project = member.project
    job = robustness.jobs(project).first()
    # The ranking links here with its own method and stage.
    offered = {"method": method_of(request, project).id, "stage": stage_of(request)}
    asked = {name: value for name, value in offered.items() if name in request.GET}
    result = robustness.latest(member, **asked)
    board = scoreboard.for_member(member, stage_of(request))
    last = (
        result.job.parameters if result else {"top": comparing.top_to_compare(board), "method": board.priority.method}
    )
    form = HowSureForm(project, request.POST if posted else None, last | asked)
    if form.is_valid():
        with errors_on_form(form):
            service.start(member, **form.cleaned_data)
            return redirect("how_sure", project_id)
    context = {
        "member": member,
        "project": project,
        "form": form,
        "may_start": member.is_at_least(Role.EXPERT),
        "board": board,
        "has_ranks": bool(board.priority.rated.any()),
        "job": job,
        "result": result,
        **(_result_context(request, project, result) if result else {}),
    }
    return render(request, "ranking/how_sure.html", context)


urlpatterns = [path("projects/<int:project_id>/how-sure/", how_sure, name="how_sure")]
