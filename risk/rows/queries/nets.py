"""A project's failure net. Each live row gives two edges: from its cause to its mode, and on to its effect."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from risk.core.record_types import Record
from risk.models import FailureMode, Project
from risk.models.prepared import prepared
from scoring.cognitive_map import CognitiveMap

_LINKS = ("cause_failure", "mode_failure", "effect_failure")
_FIELDS = (*_LINKS, "cause_strength", "effect_strength", "position")
# Past either of these, the whole net is quicker to have than more of a part.
MOST_ROWS_OF_A_PART, MOST_QUERIES_OF_A_PART = 5000, 60


class LinkedRow(NamedTuple):
    """The ids of a row and its failures. A strength of None is 1."""

    id: int
    cause: int | None
    mode: int | None
    effect: int | None
    cause_strength: float | None
    effect_strength: float | None
    position: int | None


class Net:
    """`rows` are in the worksheet's order. It is shared between requests, so it is never changed."""

    def __init__(self, rows: Iterable[Iterable[Any]]) -> None:
        self.rows = list(map(LinkedRow._make, rows))

    @staticmethod
    def of(project: Project) -> "Net":
        """As of the project's version, so not for a write that has changed a link already."""
        if not project.may_have_net:
            return Net([])
        # After a restore, the same version can come again with other contents.
        return _kept(project.pk, project.created_at, project.changed_at, project.version)

    @staticmethod
    def of_records(rows: Iterable[Record]) -> "Net":
        """Of a snapshot's rows."""
        return Net((row["id"], *map(row.get, _FIELDS)) for row in rows if not row.keys().isdisjoint(_LINKS))

    @staticmethod
    def of_rows(rows: Iterable[FailureMode]) -> "Net":
        return Net((row.pk, *map(row.serializable_value, _FIELDS)) for row in rows)

    def rows_naming(self, failures: Iterable[int]) -> list[LinkedRow]:
        wanted = set(failures)
        return [row for row in self.rows if row.mode in wanted or row.cause in wanted or row.effect in wanted]

    @cached_property
    def map(self) -> CognitiveMap:
        return CognitiveMap(_edges(self.rows))


class NetPart(Net):
    """As much of the net as one request has asked for, so that a failure's page costs the same in a net of any size."""

    def __init__(self, project: Project) -> None:
        super().__init__([])
        self.whole: Net | None = None
        self._project, self._queries = project, 0
        # Rows by id; the failures whose rows are all here; and those whose links to their effects are.
        self._read, self._named, self._followed = set[int](), set[int](), set[int]()

    def include(self, failures: Iterable[int]) -> bool:
        """Read the rows that name these failures of the project. Returns whether any of them was new."""
        if self.whole or not (new := set(failures) - self._named):
            return False
        self._named |= new
        self._followed |= new
        self._add(new, _LINKS)
        return True

    def include_effects(self, failures: Iterable[int]) -> None:
        """Read all that these lead to, with the rows that have any of it as their mode."""
        seen = level = set(failures)
        while level and not self.whole:
            if new := level - self._followed:
                self._followed |= new
                self._add(new, _LINKS[:2])
            level = {effect for pk in level for effect in self.map.effects.get(pk, ())} - seen
            seen = seen | level

    def _add(self, failures: Collection[int], links: tuple[str, ...]) -> None:
        self._queries += 1
        if len(self.rows) + len(failures) > MOST_ROWS_OF_A_PART or self._queries > MOST_QUERIES_OF_A_PART:
            self.whole = Net.of(self._project)
            self.rows, self.map = self.whole.rows, self.whole.map
            return
        found = {row[0]: row for row in _rows_naming(list(failures), links) if row[0] not in self._read}
        new = list(map(LinkedRow._make, found.values()))
        self._read.update(found)
        self.map.add(_edges(new))
        self.rows = sorted(self.rows + new, key=attrgetter("position"))


def _edges(rows: Iterable[LinkedRow]) -> Iterator[tuple[int, int, float]]:
    for _pk, cause, mode, effect, of_cause, of_effect, _position in rows:
        if mode and cause:
            yield cause, mode, 1.0 if of_cause is None else of_cause
        if mode and effect:
            yield mode, effect, 1.0 if of_effect is None else of_effect


@lru_cache(maxsize=2)
def _kept(project_id: int, *_stamp: object) -> Net:
    return Net(_linked_rows(project_id))


@prepared
def _linked_rows(project_id: int) -> QuerySet[FailureMode, Any]:
    linked = Q(cause_failure__isnull=False) | Q(mode_failure__isnull=False) | Q(effect_failure__isnull=False)
    return FailureMode.objects.live().filter(linked, project=project_id).values_list("pk", *_FIELDS)


@prepared
def _rows_naming(ids: list[int], links: tuple[str, ...]) -> QuerySet[FailureMode, Any]:
    # With OR in place of UNION, PostgreSQL would use no index.
    live = FailureMode.objects.live().order_by().values_list("pk", *_FIELDS)
    first, *others = (live.filter(**{f"{link}__in": ids}) for link in links)
    return first.union(*others, all=True)
