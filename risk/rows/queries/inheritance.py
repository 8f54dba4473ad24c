"""A row's inherited severity: the highest team severity of the other rows whose mode its effect is or leads to.

It is only shown. What counts in a score is a recorded rating.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from risk.core import access, scoreboard
from risk.models import Member
from risk.rows.queries.nets import Net
from scoring import Scores
from scoring.cognitive_map import Mark, Step


class Inherited(NamedTuple):
    """`row` is the id of the row that has the severity."""

    severity: int
    row: int
    step: Step

    @property
    def path(self) -> list[int]:
        """The failures from the heir's effect to that row's mode."""
        return self.step.way_back()


class Heir(NamedTuple):
    """A row's id, and its own team severity."""

    row: int
    own: int | None
    inherited: Inherited


class Inheritance:
    def __init__(self, net: Net, severities: Mapping[int, int]) -> None:
        """`severities` has the team's by the row's id. 0 is unrated."""
        self.rows, self.map, self.severities = net.rows, net.map, severities

    @cached_property
    def _highest(self) -> dict[int, list[tuple[Mark, Step]]]:
        rated = ((self.severities.get(row.id), row) for row in self.rows)
        return self.map.highest_marks(Mark(level, row.id, row.mode) for level, row in rated if level and row.mode)

    def of_row(self, row_id: int, effect_id: int | None) -> Inherited | None:
        for mark, step in self._highest.get(effect_id, ()) if effect_id else ():
            if mark.owner != row_id:
                return Inherited(mark.value, mark.owner, step)
        return None

    def heirs(self) -> Iterator[Heir]:
        """The rows that inherit a severity, in the worksheet's order."""
        for row in self.rows:
            if found := self.of_row(row.id, row.effect):
                yield Heir(row.id, self.severities.get(row.id) or None, found)

    def differing(self) -> Iterator[Heir]:
        return (heir for heir in self.heirs() if heir.own not in (None, heir.inherited.severity))


# The same for every reader who gets any, until the net or the scores change.
_kept: WeakKeyDictionary[Net, tuple[Scores, Inheritance]] = WeakKeyDictionary()


def for_member(member: Member) -> Inheritance:
    """A blind expert inherits nothing: it would tell them what others think of a row that they are yet to rate."""
    if access.is_blind(member) or not member.project.may_have_net:
        return Inheritance(Net([]), {})
    net, board = Net.of(member.project), scoreboard.of_project(member.project)
    if (kept := _kept.get(net)) is None or kept[0] is not board.scores:
        levels = np.asarray(board.scores.team["severity"].level).tolist()
        kept = _kept[net] = board.scores, Inheritance(net, dict(zip(board.row_ids.tolist(), levels, strict=True)))
    return kept[1]
