"""The rules' and the robustness test's parts of other pages."""

from typing import Any

from django import template

from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Member
from risk.projects.queries import rule_book
from risk.ranking.charts.ranks import percent
from risk.ranking.queries import priority_drops, robustness

register = template.Library()
register.filter(percent)


@register.filter
def rank_range(interval: dict[str, int] | None) -> str:
    if not interval:
        return "–"
    return "–".join(map(str, dict.fromkeys([interval["best"], interval["worst"]])))


@register.filter
def span_of_ranks(scores: dict[str, dict[str, int]]) -> str:
    """From a row's best rank to its worst, over the methods in `scores`."""
    ranks = [score["rank"] for score in scores.values()]
    return rank_range({"best": min(ranks), "worst": max(ranks)})


@register.simple_tag
def analysis_of_row(member: Member, board: Scoreboard, row: FailureMode) -> dict[str, Any]:
    [entry] = board.entries([row.pk], rule_book.INFERENCES)
    fired = rule_book.fired_for(board, row.pk)
    tested = robustness.latest(member, board.stage, board.priority.method) or robustness.latest(member, board.stage)
    return {
        "entry": entry,
        "fired": fired,
        "advice": list(dict.fromkeys(one["rule"].advice for one in fired if one["rule"].advice)),
        "drops": priority_drops.drops(entry)
        if entry["action_priority"] in ("H", "M") and not board.two_factor
        else None,
        "tested": tested,
        "interval": tested.intervals([row.pk]).get(row.pk) if tested else None,
    }
