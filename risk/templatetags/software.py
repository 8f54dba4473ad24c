"""Tags for software risks."""

from typing import Any

from django import template
from django.urls import reverse

from risk.core import scoreboard
from risk.core.number_format import as_typed
from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Member
from risk.software.queries import steps
from risk.software.queries.steps import Progress, Step

register = template.Library()
ALARMS_SHOWN = 3


# Rounding could put a reading on the wrong side of its threshold.
register.filter(as_typed)


@register.simple_tag
def progress_of(member: Member, row: FailureMode) -> Progress:
    return steps.of_rows(scoreboard.for_member(member), [row])[0]


@register.simple_tag
def top_risks(board: Scoreboard) -> dict[str, Any]:
    """For the overview: the top risks' progress, and the first few whose contingency is due."""
    due = steps.alarms(board.project)["due"]
    top = board.row_ids[board.top(board.project.top_n)].tolist()
    risks = steps.of_ids(board, list(dict.fromkeys([*top, *due[:ALARMS_SHOWN]])))
    return {
        "top": [risk for risk in risks if risk.row.pk in top],
        "due": [risk for risk in risks if risk.row.pk in due[:ALARMS_SHOWN]],
        "more_due": max(0, len(due) - ALARMS_SHOWN),
    }


@register.simple_tag
def step_address(member: Member, risk: Progress, step: Step) -> str:
    """Where this member takes the step; the risk's own page if they cannot."""
    project_id, row_id = member.project_id, risk.row.pk
    own_page = reverse("software_risk", args=[project_id, row_id])
    if step.key in ("analyse", "prioritise") and not risk.score["rank"] and member.can_rate:
        return f"{reverse('rate', args=[project_id])}?row={row_id}"
    if step.key in ("mitigation", "mitigate") and step.state == "to_do" and member.can_edit:
        return f"{reverse('new_action', args=[project_id, row_id])}?next={own_page}"
    if step.key == "identify":
        return f"{reverse('worksheet', args=[project_id])}?row={row_id}"
    if step.key in ("analyse", "aversion", "recovery", "metrics") and member.can_edit:
        return f"{reverse('risk_plan', args=[project_id, row_id])}#{step.key}"
    return own_page + {"mitigation": "#actions", "mitigate": "#actions", "track": "#metric"}.get(step.key, "")
