"""Tags for actions and residual risk."""

import math
from typing import Any

from django import template
from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext as _

from risk.actions.charts import overlay_chart
from risk.actions.queries import action_lists, adopted_rounds, follow_up, residual
from risk.actions.queries.follow_up import Outlook
from risk.core import scoreboard
from risk.core.rounding import whole_percent
from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Member, Stage
from risk.models.actions import Action, Status
from risk.models.prepared import prepared
from scoring import METHODS

register = template.Library()
OVERVIEW_ACTIONS = 5


@register.simple_tag
def outlook_tag(outlook: str | None) -> str:
    """Stands beside every residual score."""
    if outlook == Outlook.ACHIEVED:
        label, reason = _("Achieved"), _("The row's actions are done")
    elif outlook == Outlook.EXPECTED:
        label, reason = _("Expected"), _("A forecast until the row's actions are done")
    else:
        return ""
    return format_html('<span class="tag outlook-{}" title="{}">{}</span>', outlook, reason, label)


@register.simple_tag
def no_action_tag(needed: bool) -> str:
    reason = _("High-priority or urgent, with neither an action nor a reason for none")
    return format_html('<span class="tag alert" title="{}">{}</span>', reason, _("No action")) if needed else ""


@register.simple_tag
def outlook_of(row: FailureMode) -> Outlook:
    """One query: for a list of rows, use `follow_up.outlooks`."""
    return follow_up.outlooks([row.pk])[row.pk]


@register.filter
def change(share: float | None) -> str:
    """A relative change as a signed percentage. A risk that is left is never rounded to −100%."""
    if share is None or not math.isfinite(100 * share):
        return "–"
    percent = whole_percent(share) if share <= -1 else max(whole_percent(share), -99)
    return f"{percent:+d}%".replace("-", "−") if percent else "0%"


@register.simple_tag
def actions_of_row(member: Member, row: FailureMode) -> dict[str, Any]:
    actions = list(row.actions.select_related("owner"))
    statuses = {action.status for action in actions if not action.spent_at}
    board = scoreboard.for_member(member)
    [index] = board.indexes([row.pk])
    return {
        "actions": actions,
        "needed": index >= 0 and bool(follow_up.needs_action(board)[index]),
        "outlook": follow_up.outlook_of(statuses),
        "has_unspent": bool(statuses),
        "has_spent": any(action.spent_at for action in actions),
        "some_dropped": Status.NOT_IMPLEMENTED in statuses,
    }


@register.simple_tag
def before_and_after(member: Member, row: FailureMode, outlook: Outlook) -> dict[str, Any] | None:
    """The row's two stages side by side, or None while it has no residual rating."""
    if not scoreboard.has_scores(member.project, Stage.RESIDUAL):
        return None
    boards = [scoreboard.for_member(member, stage) for stage in Stage]
    beside = () if boards[0].two_factor else ("tifn", "rpn", "fuzzy_rpn")
    methods = list(dict.fromkeys([residual.shown_method(boards[0]), *beside]))
    now, then = (board.entries([row.pk], {*methods, "tifn"})[0] for board in boards)
    if not (then["hidden"] or then["severity"] or then["occurrence"] or then["detection"]):
        return None
    pairs = [(METHODS[name], now["scores"][name]["value"], then["scores"][name]["value"]) for name in methods]
    old, new = now["scores"]["tifn"], then["scores"]["tifn"]
    return {
        "current": now,
        "residual": then,
        "scores": [(method, before, after, residual.relative_change(before, after)) for method, before, after in pairs],
        "chart": overlay_chart(old, new, outlook) if old["rank"] and new["rank"] else None,
    }


@register.simple_tag
def earlier_rounds(member: Member, row: FailureMode) -> dict[str, Any]:
    rounds = [one for one in adopted_rounds.visible_to(member)[0] if one.row_id == row.pk]
    if not rounds:
        return {}
    method = METHODS[residual.shown_method(scoreboard.for_member(member))]
    return {"method": method, "rounds": residual.round_entries(rounds, method)}


@prepared
def _soonest(ids: list[int]) -> QuerySet[Action]:
    return action_lists.soonest_first(Action.objects.filter(pk__in=ids))


@register.simple_tag
def actions_in_brief(member: Member, board: Scoreboard) -> dict[str, Any]:
    """For the overview. What depends on the number of actions is worked out once for each change to the project."""
    project = member.project
    tally = follow_up.project_tally(project)
    ids = follow_up.due_soonest(project, OVERVIEW_ACTIONS) if tally["to_do"] else []
    rerated = scoreboard.has_scores(project, Stage.RESIDUAL) or adopted_rounds.visible_to(member)[0]
    comparison = residual.Comparison.of(member, residual.shown_method(board), board) if rerated else None
    return {
        "tally": tally,
        "needed": int(follow_up.needs_action(board).sum()),
        "soonest": _soonest(ids) if ids else [],
        "totals": comparison.totals() if comparison else None,
        "method": comparison.method if comparison else None,
    }
