"""A project's first page: what to fix, and why."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from risk.actions.queries import follow_up
from risk.core import priority_reasons, scoreboard
from risk.core.access import member_or_404
from risk.ranking.charts.pareto import pareto_chart
from risk.ranking.queries import summary
from scoring import METHODS

URGENT_SHOWN = 5
BESIDE = ("rpn", "fuzzy_rpn")


@require_safe
def overview(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, board = member.project, scoreboard.for_member(member)
    priority = board.priority
    method = METHODS[priority.method]
    top = board.top(project.top_n)
    urgent = summary.urgent_below_top(board, top)
    others = [name for name in BESIDE if name != method.id and not board.two_factor]
    shown = [*top, *urgent[:URGENT_SHOWN]]
    entries = board.with_rows(shown, [method.id, *others], brief=True)
    follow_up.add_flags(board, entries)
    priority_reasons.add_to(board, entries)
    for entry in entries:
        entry["score"] = entry["scores"][method.id]
        entry["others"] = [entry["scores"][name] for name in others]
    context = {
        "member": member,
        "project": project,
        "board": board,
        "method": method,
        "others": [METHODS[name] for name in others],
        "columns": 4 + len(priority.factors) + len(others),
        "order": priority_reasons.of_order(priority),
        "counts": summary.counts(board),
        "high": int((priority.classes == "H").sum()),
        "unrated": int((~priority.rated & ~board.hidden).sum()),
        "top": [entry for entry in entries if entry["index"] in top],
        "classic_first": summary.classic_first(board),
        "more_high": summary.high_below_top(priority, shown),
        "more_tied": summary.tied_below_top(board, top, shown),
        "urgent": [entry for entry in entries if entry["index"] not in top],
        "more_urgent": max(0, len(urgent) - URGENT_SHOWN),
        "matrix": summary.matrix(board.scores, priority.classes),
        "pareto": pareto_chart(board, method),
    }
    return render(request, "site/overview/page.html", context)


urlpatterns = [path("projects/<int:project_id>/", overview, name="overview")]
