"""A project's first page: what to fix, and why."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from risk import scoreboard
from risk.access import member_or_404
from risk.analysis import follow_up, summary
from risk.charts.pareto import pareto_chart
from scoring import METHODS

URGENT_SHOWN = 5


@require_safe
def overview(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, board = member.project, scoreboard.for_member(member)
    method = METHODS[project.main_method]
    top = board.top(project.top_n)
    urgent = summary.urgent_beyond(board, top)
    entries = board.with_rows([*top, *urgent[:URGENT_SHOWN]], {"rpn", method.id})
    follow_up.add_flags(board, entries)
    for entry in entries:
        entry["score"] = entry["scores"][method.id]
        entry["reason"] = summary.reason(board.scores, entry["index"])
    context = {
        "member": member,
        "project": project,
        "board": board,
        "method": method,
        "counts": summary.counts(board),
        "top": [entry for entry in entries if entry["index"] in top],
        "urgent": [entry for entry in entries if entry["index"] not in top],
        "more_urgent": max(0, len(urgent) - URGENT_SHOWN),
        "matrix": summary.matrix(board.scores),
        "pareto": pareto_chart(board, method),
    }
    return render(request, "overview/page.html", context)


urlpatterns = [path("projects/<int:project_id>/", overview, name="overview")]
