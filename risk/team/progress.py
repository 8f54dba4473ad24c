"""How far each expert has got, and which row is next."""

from dataclasses import dataclass

from django.core.cache import cache
from django.db.models import Count, Exists, OuterRef, QuerySet

from risk.models import Assessment, FailureMode, Member, Project, Review, Role, Source, Stage
from risk.models.actions import Status

_KEPT_SECONDS = 3600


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
    """Every row now; after actions, those that have an action which has not been given up."""
    rows = project.failure_modes.live()
    if stage == Stage.CURRENT:
        return rows
    return rows.filter(pk__in=project.actions.exclude(status=Status.NOT_IMPLEMENTED).values("failure_mode"))


def unrated(member: Member, stage: str) -> QuerySet[FailureMode]:
    own = _given(stage).filter(member=member, failure_mode=OuterRef("pk"))
    return rows_to_rate(member.project, stage).filter(~Exists(own))


def of_member(member: Member, stage: str) -> Progress:
    rows = rows_to_rate(member.project, stage).count()
    return Progress(member, rows - unrated(member, stage).count(), rows)


def rated_rows(project: Project) -> dict[int, int]:
    """By member id, at the current stage."""
    # Whatever changes these counts also leaves scores owed.
    owed = getattr(getattr(project, "run", None), "owed", None)
    key = f"rated-rows:{project.pk}:{project.created_at.timestamp()}:{owed}"
    counts: dict[int, int] | None = cache.get(key) if owed else None
    if counts is None:
        counts = _count_rated_rows(project)
        cache.set(key, counts, _KEPT_SECONDS)
    return counts


def _count_rated_rows(project: Project) -> dict[int, int]:
    # All less the few of deleted rows, for a join to every live row costs several times as much.
    def by_member(given: QuerySet[Assessment]) -> dict[int, int]:
        return dict(given.order_by().values_list("member").annotate(count=Count("*")))

    given = _given(Stage.CURRENT)
    deleted = project.failure_modes.filter(state=FailureMode.State.DELETED).order_by()
    gone = by_member(given.filter(failure_mode__in=deleted))
    return {pk: count - gone.get(pk, 0) for pk, count in by_member(given.filter(project=project)).items()}


def of_team(project: Project) -> list[Progress]:
    """Experts, and those who lead the project once they have begun to rate; furthest behind first."""
    rated, rows = rated_rows(project), project.failure_modes.live().count()
    raters = project.members.active().filter(is_guest=False).exclude(role=Role.VIEWER)
    team = [Progress(one, rated.get(one.pk, 0), rows) for one in raters if one.role == Role.EXPERT or rated.get(one.pk)]
    return sorted(team, key=lambda progress: progress.rated)
