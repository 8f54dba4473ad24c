"""Following the links of a net: what a failure leads to, and which root causes explain what was seen."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import QuerySet

from risk.core import strengths
from risk.models import Failure, Project
from risk.models.prepared import prepared
from risk.rows.queries.nets import Net
from risk.structure.queries.standings import Standing, Standings
from scoring.cognitive_map import Step

MOST_OBSERVED = 20


class Link(NamedTuple):
    """`rows` are the ids of the rows that give it."""

    cause: int
    effect: int
    strength: float
    rows: list[int]


class Reached(NamedTuple):
    """A path always runs from the cause to the effect."""

    step: Step
    is_cause: bool

    @property
    def id(self) -> int:
        return self.step.node

    @property
    def strength(self) -> float:
        return self.step.strength

    @property
    def path(self) -> list[int]:
        return self.step.way_back()[:: 1 if self.is_cause else -1]


class RootCause(NamedTuple):
    """`strength` is the least of its total effects on what was observed, and `ways` has a path to each of those."""

    id: int
    standing: Standing
    high_rows: int
    strength: float | None = None
    ways: Sequence[Reached | None] = ()

    @property
    def explained(self) -> int:
        """A path of strength 0 explains nothing."""
        return sum(way.strength > 0 for way in self.ways if way)


def links(net: Net, failure: int | None = None) -> list[Link]:
    """All of them, or those at one failure. The strongest first."""
    found: dict[tuple[int, int], Link] = {}
    for row in net.rows if failure is None else net.rows_naming({failure}):
        for cause, effect, stored in (
            (row.cause, row.mode, row.cause_strength),
            (row.mode, row.effect, row.effect_strength),
        ):
            if cause and effect and failure in (None, cause, effect):
                known = found.get((cause, effect)) or Link(cause, effect, 0, [])
                known.rows.append(row.id)
                found[cause, effect] = known._replace(strength=max(known.strength, strengths.in_effect(stored)))
    return sorted(found.values(), key=lambda link: (-link.strength, link.cause, link.effect))


def effects(net: Net, failure: int) -> list[Reached]:
    return [Reached(step, is_cause=False) for step in net.map.forwards(failure)]


def causes(net: Net, failure: int) -> list[Reached]:
    return [Reached(step, is_cause=True) for step in net.map.backwards(failure)]


def root_causes(standings: Standings, observed: Sequence[int] = ()) -> list[RootCause]:
    """The best explanation of the `observed` effects first. With none, the cause that reaches the most High rows."""
    net = standings.net
    explaining = net.map.explanations(observed)
    ids = set(explaining) if observed else net.map.roots
    rated, high = standings.of_causes(ids), _high_rows(standings, ids)
    if not observed:
        found = [RootCause(pk, rated[pk], high[pk]) for pk in ids]
        return sorted(found, key=lambda one: (-one.high_rows, -one.standing.occurrence, one.id))
    found = [
        RootCause(
            pk,
            rated[pk],
            high[pk],
            min(step.strength if step else 0 for step in steps),
            [Reached(step, is_cause=True) if step else None for step in steps],
        )
        for pk, steps in explaining.items()
    ]
    return sorted(found, key=lambda one: (-(one.strength or 0), -one.explained, -one.standing.occurrence, one.id))


def _high_rows(standings: Standings, causes: set[int]) -> dict[int, int]:
    """A row is reached through its own cause. Only one with no linked cause is reached through its mode."""
    rows = [row for row in standings.net.rows if row.cause or row.mode]
    rated = standings.of_rows([row.id for row in rows])
    targets = [row.cause or row.mode or 0 for row in rows if rated[row.id].risk_class == "H"]
    return standings.net.map.reached_counts(causes, targets)


@prepared
def _failures(ids: list[int]) -> QuerySet[Failure]:
    # Found by id alone, for a filter on the project would make SQLite walk through all its failures.
    return Failure.objects.filter(pk__in=ids).select_related("item").order_by()


class Named(dict[int, Failure]):
    """Failures by id, with their items. One that was deleted since the net was read is a blank."""

    def __init__(self, project: Project, ids: Iterable[Any]) -> None:
        found = _failures(list({pk for pk in ids if pk}))
        super().__init__({one.pk: one for one in found if one.project_id == project.pk})
        self._project = project

    def __missing__(self, pk: int) -> Failure:
        return Failure(pk=pk, project=self._project, number=0, text="…")


def along(named: Named, path: Sequence[int]) -> list[Failure | None]:
    return [named[pk] if pk else None for pk in shortened(path)]


def shortened(path: Sequence[int], most: int = 7) -> list[int | None]:
    """With None in place of the middle of a long one."""
    return list(path) if len(path) <= most else [*path[: most // 2], None, *path[-(most // 2) :]]
