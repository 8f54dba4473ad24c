"""How far each expert has got, and which row is next."""

from dataclasses import dataclass

from django.core.cache import cache
from django.db.models import Count, Exists, OuterRef, QuerySet

from risk.core import row_counts
from risk.models import Assessment, FailureMode, Member, Project, Review, Role, Source, Stage
from risk.models.actions import Status
from risk.models.prepared import prepared

_KEPT_SECONDS = 24 * 3600
_CHANGES_READ = 200


@dataclass(frozen=True)
class Progress:
    member: Member
    rated: int
    rows: int

    @property
    def left(self) -> int:
        return max(0, self.rows - self.rated)


def _given(stage: str) -> QuerySet[Assessment]:
    """A rejected rating has to be given again."""
    return Assessment.objects.standing().filter(stage=stage, source=Source.EXPERT).exclude(status=Review.REJECTED)


def rows_to_rate(project: Project, stage: str) -> QuerySet[FailureMode]:
    """Every row now; after actions, those that have an action which is neither spent nor given up."""
    rows = project.failure_modes.live()
    if stage == Stage.CURRENT:
        return rows
    planned = project.actions.unspent().exclude(status=Status.NOT_IMPLEMENTED)
    return rows.filter(pk__in=planned.values("failure_mode"))


def unrated(member: Member, stage: str) -> QuerySet[FailureMode]:
    own = _given(stage).filter(member=member, failure_mode=OuterRef("pk"))
    return rows_to_rate(member.project, stage).filter(~Exists(own))


def of_member(member: Member, stage: str) -> Progress:
    rows = rows_to_rate(member.project, stage).count()
    return Progress(member, rows - unrated(member, stage).count(), rows)


def rated_rows(project: Project) -> dict[int, int]:
    """By member id, at the current stage. The counts are kept, and only those of whoever has rated since are redone."""
    key = f"rated-rows:{project.pk}:{project.created_at.timestamp()}"
    counts: dict[int, int]
    version, counts = cache.get(key, (None, {}))
    if version == project.version:
        return counts
    raters = None if version is None else _raters_since(project, version)
    if raters is None:
        counts = _count(project, _given(Stage.CURRENT).filter(project=project))
    elif raters:
        counts = counts | dict.fromkeys(raters, 0) | _count(project, _given(Stage.CURRENT).filter(member__in=raters))
    cache.set(key, (project.version, counts), _KEPT_SECONDS)
    return counts


def _raters_since(project: Project, version: int) -> set[int] | None:
    """None where the history since then is long, or holds anything else that may move a count."""
    latest = project.changes.values_list("version", "entity", "verb", "rater")[:_CHANGES_READ]
    since = [change for change in latest if change[0] > version]
    if not 0 < len(since) < _CHANGES_READ:
        return None
    if any(entity not in ("assessment", "comment") and verb != "changed" for _at, entity, verb, _rater in since):
        return None
    return {rater for *_rest, rater in since if rater}


def _count(project: Project, given: QuerySet[Assessment]) -> dict[int, int]:
    def by_member(found: QuerySet[Assessment]) -> dict[int, int]:
        return dict(found.order_by().values_list("member").annotate(count=Count("*")))

    # All less the few of deleted rows, for a join to every live row costs several times as much.
    deleted = project.failure_modes.filter(state=FailureMode.State.DELETED).order_by()
    gone = by_member(given.filter(failure_mode__in=deleted)) if deleted.exists() else {}
    return {pk: count - gone.get(pk, 0) for pk, count in by_member(given).items()}


@prepared
def _raters(project_id: int) -> QuerySet[Member]:
    return Member.objects.active().filter(project=project_id, is_guest=False).exclude(role=Role.VIEWER)


def of_team(project: Project) -> list[Progress]:
    """Experts, and those who lead the project once they have begun to rate; furthest behind first."""
    rated, rows = rated_rows(project), row_counts.of(project).live
    raters = _raters(project.pk)
    team = [Progress(one, rated.get(one.pk, 0), rows) for one in raters if one.role == Role.EXPERT or rated.get(one.pk)]
    return sorted(team, key=lambda progress: progress.rated)
