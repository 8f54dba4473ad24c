"""The revisions' part of a project's overview."""

from typing import Any

from django import template

from risk.models import Member
from risk.revisions.queries import trend

register = template.Library()


@register.simple_tag
def latest_revision(member: Member) -> dict[str, Any] | None:
    revision = member.project.revisions.last()
    if revision is None:
        return None
    then = trend.summaries(member, [revision], by_class=True)[revision.pk]
    return {"revision": revision, "then": then, "now": trend.now(member, by_class=True)}


@register.filter
def unsigned(number: int) -> int:
    return abs(number)
