"""A row's inherited severity: the highest team severity of the other rows whose mode its effect is or leads to.

It is only shown. What counts in a score is a recorded rating.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from risk.core import access, scoreboard
from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Member
from risk.rows.queries.nets import Net, NetPart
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
    """Of the rows with these `effects`. The net must hold all that those lead to."""

    def __init__(self, net: Net, effects: Iterable[int], board: Scoreboard | None = None) -> None:
        self._rows, self._severities = net.rows, _severities(board, net) if board else {}
        rated = ((self._severities.get(row.id), row) for row in net.rows)
        marks = (Mark(level, row.id, row.mode) for level, row in rated if level and row.mode)
        self._highest = net.map.highest_marks(marks, effects)

    def of_row(self, row_id: int, effect_id: int | None) -> Inherited | None:
        for mark, step in self._highest.get(effect_id, ()) if effect_id else ():
            if mark.owner != row_id:
                return Inherited(mark.value, mark.owner, step)
        return None

    def heirs(self) -> Iterator[Heir]:
        """The rows that inherit a severity, in the worksheet's order."""
        for row in self._rows:
            if found := self.of_row(row.id, row.effect):
                yield Heir(row.id, self._severities.get(row.id) or None, found)

    def differing(self) -> Iterator[Heir]:
        return (heir for heir in self.heirs() if heir.own not in (None, heir.inherited.severity))


def _severities(board: Scoreboard, net: Net) -> dict[int, int]:
    """The team's, by the row's id. 0 is unrated."""
    ids = np.array([row.id for row in net.rows], np.int64)
    indexes = board.indexes(ids)
    levels = board.scores.team["severity"].level[indexes[indexes >= 0]]
    return dict(zip(ids[indexes >= 0].tolist(), levels.tolist(), strict=True))


def _inherits_nothing(member: Member) -> bool:
    """To a blind expert it would tell what others think of a row that they are yet to rate."""
    return access.is_blind(member) or not member.project.may_have_net


def for_rows(member: Member, rows: Iterable[FailureMode], part: NetPart | None = None) -> Inheritance:
    """Ask it about these rows alone. It reads only what they lead to, and that `part` does not hold yet."""
    if _inherits_nothing(member) or not (effects := {row.effect_failure_id for row in rows if row.effect_failure_id}):
        return Inheritance(Net([]), ())
    part = part or NetPart(member.project)
    part.include_effects(effects)
    return for_member(member) if part.whole else Inheritance(part, effects, scoreboard.of_project(member.project))


# The same for every reader who gets any, until the net or the scores change.
_kept: WeakKeyDictionary[Net, tuple[Scores, Inheritance]] = WeakKeyDictionary()


def for_member(member: Member) -> Inheritance:
    """Of all the rows."""
    if _inherits_nothing(member):
        return Inheritance(Net([]), ())
    net, board = Net.of(member.project), scoreboard.of_project(member.project)
    if (kept := _kept.get(net)) is None or kept[0] is not board.scores:
        kept = _kept[net] = board.scores, Inheritance(net, {row.effect for row in net.rows if row.effect}, board)
    return kept[1]
