"""The revisions' part of a project's overview."""

from typing import Any

from django import template
from django.db.models import QuerySet

from risk.models import Member, Revision
from risk.models.prepared import prepared
from risk.revisions.queries import trend

register = template.Library()


@prepared
def _last_revision(project_id: int) -> QuerySet[Revision]:
    return Revision.objects.filter(project=project_id).reverse()[:1]


@register.simple_tag
def latest_revision(member: Member) -> dict[str, Any] | None:
    revision = next(iter(_last_revision(member.project_id)), None)
    if revision is None:
        return None
    revision.project = member.project
    then = trend.summaries(member, [revision], by_class=True)[revision.pk]
    return {"revision": revision, "then": then, "now": trend.now(member, by_class=True)}


@register.filter
def unsigned(number: int) -> int:
    return abs(number)
