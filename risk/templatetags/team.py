"""What the team's parts of other pages need."""

from typing import Any

from django import template
from django.conf import settings

from risk.core import access, mail, people, progress
from risk.core.scoreboard import Scoreboard
from risk.history.queries import entries as history
from risk.models import FailureMode, Member, Project, Review, Role, User
from risk.ratings.queries import disagreement, outliers, row_ratings

register = template.Library()

SPLIT_SHOWN = 5
EXPERTS_SHOWN = 12
CHANGES_SHOWN = 10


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
        found["proposals"] = project.failure_modes.filter(state=FailureMode.State.PROPOSED).count()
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
        "comments": row.comments.select_related("member"),
    }


@register.simple_tag
def history_of_row(member: Member, row: FailureMode) -> dict[str, Any]:
    ids = sorted(access.visible_changes(member).filter(failure_mode=row).order_by().values_list("pk", flat=True))
    if ids:
        # A conversion of the scales changes the row's ratings, and has one entry for all rows.
        conversions = member.project.changes.filter(entity="project", verb__in=["converted", "undid conversion"])
        ids = sorted([*ids, *conversions.filter(pk__gt=ids[0]).values_list("pk", flat=True)])
    entries = history.entries(member, ids[-CHANGES_SHOWN:])
    return {"entries": entries, "count": len(ids), "has_more": len(ids) > CHANGES_SHOWN}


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


@register.simple_tag
def has_mail() -> bool:
    return mail.is_set_up()


@register.simple_tag
def site_accounts() -> dict[str, bool]:
    return {"is_empty": not User.objects.exists(), "is_open": settings.OPEN_SIGNUP}
