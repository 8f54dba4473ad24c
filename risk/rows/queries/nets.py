"""A project's failure net. Each live row gives two edges: from its cause to its mode, and on to its effect."""

from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from risk.core.record_types import Record
from risk.models import FailureMode, Project
from risk.models.prepared import prepared
from scoring.cognitive_map import CognitiveMap

_FIELDS = ("cause_failure", "mode_failure", "effect_failure", "cause_strength", "effect_strength")


class LinkedRow(NamedTuple):
    """The ids of a row and its failures. A strength of None is 1."""

    id: int
    cause: int | None
    mode: int | None
    effect: int | None
    cause_strength: float | None
    effect_strength: float | None


class Net:
    """Shared between requests, so it is never changed."""

    def __init__(self, rows: Iterable[Iterable[Any]]) -> None:
        self.rows = list(map(LinkedRow._make, rows))

    @classmethod
    def of(cls, project: Project) -> "Net":
        """As of the project's version, so not for a write that has changed a link already."""
        if not project.may_have_net:
            return cls([])
        # After a restore, the same version can come again with other contents.
        return _kept(project.pk, project.created_at, project.changed_at, project.version)

    @classmethod
    def of_records(cls, rows: Iterable[Record]) -> "Net":
        """Of a snapshot's rows."""
        return cls((row["id"], *map(row.get, _FIELDS)) for row in rows if not row.keys().isdisjoint(_FIELDS[:3]))

    @classmethod
    def of_rows(cls, rows: Iterable[FailureMode]) -> "Net":
        return cls((row.pk, *map(row.serializable_value, _FIELDS)) for row in rows)

    def rows_naming(self, failures: Iterable[int]) -> list[LinkedRow]:
        wanted = set(failures)
        return [row for row in self.rows if row.mode in wanted or row.cause in wanted or row.effect in wanted]

    @cached_property
    def map(self) -> CognitiveMap:
        return CognitiveMap(self._edges())

    def _edges(self) -> Iterator[tuple[int, int, float]]:
        for _pk, cause, mode, effect, of_cause, of_effect in self.rows:
            if mode and cause:
                yield cause, mode, 1.0 if of_cause is None else of_cause
            if mode and effect:
                yield mode, effect, 1.0 if of_effect is None else of_effect


@lru_cache(maxsize=4)
def _kept(project_id: int, *_stamp: object) -> Net:
    return Net(_linked_rows(project_id))


@prepared
def _linked_rows(project_id: int) -> QuerySet[FailureMode, Any]:
    linked = Q(cause_failure__isnull=False) | Q(mode_failure__isnull=False) | Q(effect_failure__isnull=False)
    return FailureMode.objects.live().filter(linked, project=project_id).values_list("pk", *_FIELDS)
