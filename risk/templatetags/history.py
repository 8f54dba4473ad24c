"""The history's part of a row's page."""

from typing import Any

from django import template

from risk.core import access
from risk.history.queries import entries as history
from risk.models import FailureMode, Member

register = template.Library()

CHANGES_SHOWN = 10


@register.simple_tag
def history_of_row(member: Member, row: FailureMode) -> dict[str, Any]:
    ids = sorted(access.visible_changes(member).filter(failure_mode=row).order_by().values_list("pk", flat=True))
    if ids:
        # A conversion of the scales changes the row's ratings, and has one entry for all rows.
        conversions = member.project.changes.filter(entity="project", verb__in=["converted", "undid conversion"])
        ids = sorted([*ids, *conversions.filter(pk__gt=ids[0]).values_list("pk", flat=True)])
    entries = history.entries(member, ids[-CHANGES_SHOWN:])
    return {"entries": entries, "count": len(ids), "has_more": len(ids) > CHANGES_SHOWN}
