"""How the failures of a net stand: the severity, occurrence and class of their rows, as one reader may see them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from risk.core.scoreboard import Scoreboard
from risk.documents.snapshot import Snapshot
from risk.rows.queries.nets import LinkedRow, Net, NetPart
from scoring.numbers import Ints
from scoring.priority import CLASSES
from scoring.priority_order import PriorityOrder


class Standing(NamedTuple):
    """The worst of some rows. A level is 0, and the class blank, where none is rated."""

    severity: int = 0
    occurrence: int = 0
    risk_class: str = ""


class Standings:
    def __init__(self, net: Net, priority: PriorityOrder, indexes: Callable[[Sequence[int]], Ints]) -> None:
        """`indexes` finds rows in the arrays of `priority` by their ids, and gives -1 for one that is not there."""
        self.net, self._priority, self._indexes = net, priority, indexes

    @classmethod
    def of(cls, board: Scoreboard, part: NetPart | None = None) -> "Standings":
        """A `part` of the net must include the failures that are asked about."""
        return cls(part or Net.of(board.project), board.priority, board.indexes)

    @classmethod
    def of_snapshot(cls, snapshot: Snapshot) -> "Standings":
        places = {row["id"]: index for index, row in enumerate(snapshot.row_records)}
        net = Net.of_records(snapshot.row_records)
        return cls(net, snapshot.priority(), lambda ids: np.array([places[pk] for pk in ids], np.int64))

    def of_rows(self, row_ids: Sequence[int]) -> dict[int, Standing]:
        indexes = self._indexes(row_ids)
        known = indexes >= 0
        severity, occurrence, _detection = self._priority.levels
        columns = (column[indexes[known]].tolist() for column in (severity, occurrence, self._priority.classes))
        scored = zip(np.asarray(row_ids)[known].tolist(), map(Standing, *columns), strict=True)
        return dict.fromkeys(row_ids, Standing()) | dict(scored)

    def of_failures(self, ids: Collection[int]) -> dict[int, Standing]:
        """Each by the rows that have it as their mode. One with none goes by those that name it as effect or cause."""
        return self._worst(ids, "mode", "effect", "cause")

    def of_causes(self, ids: Collection[int]) -> dict[int, Standing]:
        """Occurrence rates a cause, so here the rows that name it as theirs come first."""
        return self._worst(ids, "cause", "mode")

    def _worst(self, ids: Collection[int], *roles: str) -> dict[int, Standing]:
        rows: dict[int, list[int]] = {}
        naming = self.net.rows_naming(ids)
        for role in map(LinkedRow._fields.index, roles):
            wanted = set(ids) - rows.keys()
            for row in naming:
                if (failure := row[role]) in wanted:
                    rows.setdefault(int(failure or 0), []).append(row.id)
        found = self.of_rows([pk for own in rows.values() for pk in own])
        return {pk: _worst(map(found.__getitem__, rows.get(pk, ()))) for pk in ids}


def _worst(standings: Iterable[Standing]) -> Standing:
    severities, occurrences, classes = zip(Standing(), *standings, strict=True)
    return Standing(max(severities), max(occurrences), next((one for one in CLASSES if one in classes), ""))
