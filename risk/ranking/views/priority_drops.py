"""What would lower a high priority."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from risk.actions.queries import follow_up
from risk.core import scoreboard
from risk.core.access import member_or_404
from risk.models import Stage
from risk.ranking.queries import priority_drops
from risk.web.views.parameters import page_of, stage_of


@require_safe
def drops(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    board = scoreboard.for_member(member, stage_of(request))
    page = page_of(request, priority_drops.high_priority(board))
    entries = priority_drops.with_drops(board, page)
    if board.stage == Stage.RESIDUAL:
        follow_up.add_outlooks(entries)
    context = {
        "member": member,
        "project": member.project,
        "stage": board.stage,
        "board": board,
        "has_residual": board.offers_residual,
        "has_priority": board.priority.scheme == "action_priority",
        "page": page,
        "entries": entries,
    }
    return render(request, "ranking/drops.html", context)


urlpatterns = [path("projects/<int:project_id>/how-sure/priority-drops/", drops, name="priority_drops")]
