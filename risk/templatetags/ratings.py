"""Tags for giving a rating, and for the team's ratings on other pages."""

from typing import Any

from django import template
from django.utils.translation import gettext_lazy as _

from risk.core import access, people, progress, row_counts
from risk.core.number_format import one_in
from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Member, Project, Review, Role
from risk.models.assessments import FACTOR_LABELS
from risk.ratings.queries import disagreement, outliers, row_ratings
from scoring.scales import Scale

register = template.Library()

SPLIT_SHOWN = 5
EXPERTS_SHOWN = 12
QUESTIONS = {
    "severity": _("How bad is the effect?"),
    "occurrence": _("How often does the cause happen?"),
    "detection": _("How likely is it to slip through?"),
}


@register.simple_tag
def picker_of(scale: Scale) -> dict[str, Any]:
    """What `ratings/_factor_picker.html` shows of a scale."""
    is_occurrence = scale.factor == "occurrence"
    levels = [
        {"described": scale.level(level), "rate": one_in(float(scale.probability_of(level))) if is_occurrence else ""}
        for level in range(1, scale.top + 1)
    ]
    return {"label": FACTOR_LABELS[scale.factor], "question": QUESTIONS[scale.factor], "levels": levels}


@register.simple_tag
def team_overview(member: Member, board: Scoreboard) -> dict[str, Any]:
    project = member.project
    team = progress.of_team(project)
    behind = [one for one in team if one.left]
    split = disagreement.split_rows(member, board, enough=SPLIT_SHOWN + 1)
    found = {
        "experts": len(team),
        "behind": behind[:EXPERTS_SHOWN],
        "more_behind": len(behind[EXPERTS_SHOWN:]),
        "finished": len(team) - len(behind),
        "own": next((one for one in behind if one.member == member), None),
        "split": disagreement.described(board, split[:SPLIT_SHOWN]),
        "split_count": len(split),
        "is_blind": access.is_blind(member),
        "has_priority": board.scores.team.scales.top == 10,
    }
    if member.is_at_least(Role.FACILITATOR):
        found["proposals"] = row_counts.of(project).proposed
        found["unapproved"] = waiting_for_approval(project)
    return found


@register.simple_tag
def rows_left_to_rate(member: Member, board: Scoreboard) -> int:
    """Only an expert is asked to rate every row."""
    if member.role != Role.EXPERT or not member.can_rate:
        return 0
    return max(0, len(board.row_ids) - progress.rated_rows(member.project).get(member.pk, 0))


@register.simple_tag
def team_of_row(member: Member, row: FailureMode, board: Scoreboard) -> dict[str, Any]:
    return {
        "given": row_ratings.of_row(member, row, board.stage),
        "pools": row_ratings.pools(board, row),
        "comments": row.comments.select_related("member").reverse(),
    }


@register.simple_tag
def member_labels(project: Project) -> dict[int, str]:
    return people.labels(project)


@register.simple_tag
def waiting_for_approval(project: Project, stage: str | None = None) -> int:
    """How many ratings would count but for the lack of a review."""
    if not project.require_approval:
        return 0
    waiting = outliers.reviewable(project).filter(status=Review.SUBMITTED)
    return (waiting.filter(stage=stage) if stage else waiting).count()
