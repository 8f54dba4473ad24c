"""A project's scores in brief: counts, the risk matrix, ties, and why a row ranks where it does."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from django.utils.translation import gettext as _

from risk.core.number_format import one_in
from risk.core.scoreboard import Scoreboard
from scoring import Scores
from scoring.numbers import Ints
from scoring.priority import Letters
from scoring.priority_order import PriorityOrder
from scoring.scales import Scale


def counts(board: Scoreboard) -> dict[str, int]:
    scores, threshold = board.scores, board.project.rpn_threshold
    return {
        "rows": len(scores),
        "unrated": int((~scores.team.rated).sum()),
        "high_priority": int((scores.action_priority == "H").sum()),
        "urgent": int(scores.urgent.sum()),
        "disagreement": int(scores.disagrees.sum()),
        "over_threshold": int((scores["rpn"].values >= threshold).sum()) if threshold else 0,
    }


def matrix(scores: Scores, classes: Letters | None = None) -> list[list[dict[str, Any]]]:
    """Rows by team level, highest severity first.

    A cell's `action_priority` is the worst among its rows: of these `classes`, if they are given.
    """
    classes = scores.action_priority if classes is None else classes
    side = scores.team.scales.top + 1
    cells = scores.team.severity.level * side + scores.team.occurrence.level
    rows = np.bincount(cells, minlength=side * side)
    worst = np.full(side * side, "")
    for letter in "LMH":
        worst[cells[classes == letter]] = letter
    return [
        [
            {
                "severity": severity,
                "occurrence": occurrence,
                "rows": int(rows[severity * side + occurrence]),
                "action_priority": str(worst[severity * side + occurrence]) or None,
            }
            for occurrence in range(1, side)
        ]
        for severity in range(side - 1, 0, -1)
    ]


def urgent_below_top(board: Scoreboard, top: Ints) -> Ints:
    """Urgent rows below the top, such as a rare catastrophe of a low class, in the priority order."""
    order = board.order()[len(top) :]
    return order[board.scores.urgent[order]]


def high_below_top(priority: PriorityOrder, shown: Sequence[int]) -> int:
    """How many rows of the class High are not among those shown."""
    is_high = priority.classes == "H"
    return int(is_high.sum() - is_high[list(shown)].sum())


def tied_below_top(board: Scoreboard, top: Ints, shown: Sequence[int]) -> int:
    """How many rows share the last rank of the top, and are not among those shown."""
    if not len(top):
        return 0
    ranks = board.priority.ranks
    last = ranks[top[-1]]
    return int((ranks == last).sum() - (ranks[list(shown)] == last).sum())


def classic_first(board: Scoreboard) -> dict[str, Any] | None:
    """The entry that a spreadsheet would put first, if the priority order does not.

    `yields_to` is what puts another row above it: `class`, `urgency` or `occurrence`; or None for anything else.
    """
    priority, scores = board.priority, board.scores
    ours, classic = board.top(1), board.top(1, "rpn")
    if not len(ours) or not len(classic):
        return None
    if (priority.ranks[scores["rpn"].ranks == scores["rpn"].ranks[classic[0]]] == 1).any():
        return None
    probability, leader, other = scores.team.probability.middle, ours[0], classic[0]
    causes = {
        "class": priority.classes[leader] != priority.classes[other],
        "urgency": priority.urgent[leader] != priority.urgent[other],
        "occurrence": priority.method == "tifn" and probability[other] < probability[leader],
    }
    yields_to = next((cause for cause, holds in causes.items() if holds), None)
    return next((entry | {"yields_to": yields_to} for entry in board.with_rows(classic, ["rpn"], brief=True)), None)


def reason(scores: Scores, index: int) -> str:
    """A row's three ratings in words."""
    team = scores.team
    occurrence = {"level": team.occurrence.level[index], "rate": one_in(float(team.probability.middle[index]))}
    parts = [
        (team.severity, _("Severity %(level)s") % {"level": _named(team.scales.severity, team.severity.level[index])}),
        (team.occurrence, _("occurrence %(level)s (about %(rate)s)") % occurrence),
        (
            team.detection,
            _("detection %(level)s") % {"level": _named(team.scales.detection, team.detection.level[index])},
        ),
    ]
    return ", ".join(words for pooled, words in parts if pooled.level[index])


def _named(scale: Scale, level: int) -> str:
    name = scale.level(int(level)).name
    return f"{level} ({name})" if name else str(level)


@dataclass(frozen=True)
class Ties:
    """Of the `groups` of rows with one classic RPN, how many the TIFN-RPN tells apart, and the highest of those."""

    rows: int
    groups: int
    separated: int
    examples: list[Ints]


_EXAMPLE_TIES = 3
_ties: WeakKeyDictionary[Scores, Ties] = WeakKeyDictionary()


def classic_ties(scores: Scores) -> Ties:
    if scores not in _ties:
        _ties[scores] = _classic_ties(scores)
    return _ties[scores]


def _classic_ties(scores: Scores) -> Ties:
    classic, tifn = scores["rpn"], scores["tifn"]
    groups, finer = classic.ranks[classic.tied], tifn.ranks[classic.tied]
    some_member = np.zeros(len(scores) + 1, np.int64)
    some_member[groups] = finer
    separated = np.flatnonzero(np.bincount(groups[finer != some_member[groups]]))
    order = scores.order("tifn")
    return Ties(
        rows=len(groups),
        groups=int(np.count_nonzero(some_member)),
        separated=len(separated),
        examples=[order[classic.ranks[order] == rank] for rank in separated[:_EXAMPLE_TIES]],
    )
