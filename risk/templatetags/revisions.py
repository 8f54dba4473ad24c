"""The revisions' part of a project's overview."""

from typing import Any

from django import template

from risk.models import Member
from risk.revisions import trend

register = template.Library()


@register.simple_tag
def latest_revision(member: Member) -> dict[str, Any] | None:
    revision = member.project.revisions.last()
    if revision is None:
        return None
    return {"revision": revision, "then": trend.summaries(member, [revision])[revision.pk], "now": trend.now(member)}


@register.filter
def unsigned(number: int) -> int:
    return abs(number)
