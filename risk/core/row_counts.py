"""How many rows a project has."""

from typing import Any, NamedTuple

from django.db.models import Count, QuerySet

from risk.core.caching import cached_per_version
from risk.models import FailureMode, Project
from risk.models.prepared import prepared


class RowCounts(NamedTuple):
    live: int
    proposed: int

    @property
    def kept(self) -> int:
        return self.live + self.proposed


def of(project: Project) -> RowCounts:
    counts = cached_per_version(project, "row-counts", lambda: dict(_by_state(project.pk)))
    return RowCounts(counts.get(FailureMode.State.LIVE, 0), counts.get(FailureMode.State.PROPOSED, 0))


@prepared
def _by_state(project_id: int) -> QuerySet[FailureMode, Any]:
    return FailureMode.objects.filter(project=project_id).order_by().values_list("state").annotate(count=Count("*"))
