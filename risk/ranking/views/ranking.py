"""Every row in the priority order, or in a method's own, with the methods side by side."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from risk.actions.queries import follow_up
from risk.core import priority_reasons, scoreboard
from risk.core.access import member_or_404
from risk.core.scoreboard import Scoreboard
from risk.models import Stage
from risk.ranking.queries import robustness, summary
from risk.web.views.parameters import chosen_method, page_of, stage_of
from scoring import METHODS

ROWS_OF_A_TIE = 4


@require_safe
def ranking(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, stage = member.project, stage_of(request)
    board, chosen = scoreboard.for_member(member, stage), chosen_method(request, project)
    method = chosen or METHODS[board.priority.method]
    further = [known.id for known in project.methods] if "all" in request.GET else []
    shown = list(dict.fromkeys([*board.usual_methods, *further, method.id]))
    page = page_of(request, board.order(chosen.id if chosen else None))
    entries = board.with_rows(list(page), shown, brief=True)
    if stage == Stage.RESIDUAL:
        follow_up.add_outlooks(entries)
    else:
        follow_up.add_flags(board, entries)
    priority_reasons.add_to(board, entries)
    tied = {name: board.scores[name].tied for name in shown}
    for entry in entries:
        entry["cells"] = [
            entry["scores"][name] | {"tied": bool(tied[name][entry["index"]]), "leads": name == method.id}
            for name in shown
        ]
        entry["leading"] = entry["cells"][shown.index(method.id)]
        entry["place"] = entry["leading"] if chosen else {"rank": entry["priority_rank"], "tied": entry["tied"]}
    tested = robustness.add_intervals(member, stage, method.id, entries)
    context = {
        "member": member,
        "project": project,
        "board": board,
        "stage": stage,
        "has_residual": board.offers_residual,
        "has_ranks": board.scores[method.id].ranks.any() or board.priority.rated.any(),
        "order": priority_reasons.of_order(board.priority),
        "by_priority": not chosen,
        "choices": {name: METHODS[name].label for name in shown},
        "method": method,
        "methods": [METHODS[name] for name in shown],
        "page": page,
        "entries": entries,
        "tested": tested,
        "is_tested": tested is not None,
        **_ties(board),
    }
    return render(request, "ranking/page.html", context)


def _ties(board: Scoreboard) -> dict[str, Any]:
    ties = summary.classic_ties(board.scores)
    firsts = [tie[:ROWS_OF_A_TIE].tolist() for tie in ties.examples]
    entries = board.with_rows([index for first in firsts for index in first], ["rpn", "tifn"], brief=True)
    examples = [
        {"entries": [entry for entry in entries if entry["index"] in first], "more": len(tie) - len(first)}
        for tie, first in zip(ties.examples, firsts, strict=True)
    ]
    return {"ties": ties, "tie_examples": examples}


urlpatterns = [path("projects/<int:project_id>/ranking/", ranking, name="ranking")]
