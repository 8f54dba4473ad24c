"""Risk before and after actions: the two stages' scores, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from risk.actions.queries import adopted_rounds, follow_up
from risk.actions.queries.adopted_rounds import Round
from risk.core import scoreboard
from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Member, Project, Stage
from scoring import METHODS
from scoring.methods import Method
from scoring.numbers import Bools, Ints
from scoring.priority_order import TWO_FACTOR_METHOD

_FALLBACK = "tifn"


def comparable_methods(project: Project) -> list[Method]:
    """Failure rates have no residual stage, so a method that reads them has no "after"."""
    return [method for method in project.methods if not method.needs_failure_data]


def method_for(project: Project, wanted: str | None = None) -> Method:
    known = {method.id: method for method in comparable_methods(project)}
    return known.get(wanted or "") or known.get(project.main_method) or METHODS[_FALLBACK]


def shown_method(board: Scoreboard) -> str:
    """What a page measures by unasked. The main method has no values where detection is not rated."""
    return TWO_FACTOR_METHOD if board.two_factor else method_for(board.project).id


def relative_change(before: float | None, after: float | None) -> float | None:
    """-0.4 for a fall of 40%."""
    return None if not before or after is None else after / before - 1


def _values(round_: Round, method: Method) -> tuple[float | None, float | None]:
    return round_.before["scores"][method.id], round_.after["scores"][method.id]


def round_entries(rounds: Sequence[Round], method: Method) -> list[dict[str, Any]]:
    """Each `round` with its `row`, and its score `before` and `after` with their `change`."""
    rows = FailureMode.objects.order_by().in_bulk({one.row_id for one in rounds})
    values = ((one, *_values(one, method)) for one in rounds)
    return [
        {"round": one, "row": rows[one.row_id], "before": old, "after": new, "change": relative_change(old, new)}
        for one, old, new in values
    ]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Both stages as one member may see them. `places` is where each row of `before` stands in `after`, or -1.

    `rounds` are the earlier ones, whose residual rating was made current. Blind rating keeps back `withheld` more.
    """

    before: Scoreboard
    after: Scoreboard
    method: Method
    places: Ints
    rounds: list[Round]
    withheld: int

    @classmethod
    def of(cls, member: Member, method: str | None = None, before: Scoreboard | None = None) -> "Comparison":
        before, after = before or scoreboard.for_member(member), scoreboard.for_member(member, Stage.RESIDUAL)
        same = np.array_equal(before.row_ids, after.row_ids)
        places = np.arange(len(before.row_ids)) if same else after.indexes(before.row_ids)
        return cls(before, after, method_for(member.project, method), places, *adopted_rounds.visible_to(member))

    def _aligned(self, values: np.ndarray, missing: Any) -> np.ndarray:
        """An array of `after`, in the order of `before`."""
        return np.append(values, missing)[self.places]

    @property
    def rerated(self) -> Bools:
        """Rows with a residual rating of any factor."""
        rated = np.logical_or.reduce([pooled.level > 0 for pooled in self.after.scores.team]) | self.after.hidden
        return self._aligned(rated, False)

    def order(self, method: str | None = None) -> Ints:
        """The indexes in `before` of the re-rated rows, in its priority order or in a method's own."""
        order = self.before.order(method)
        return order[self.rerated[order]]

    def entries(self, indexes: Sequence[int] | Ints, methods: Sequence[str] | None = None) -> list[dict[str, Any]]:
        """Each `row` with its `current` and `residual` levels and scores, its `outlook` and its `change`."""
        name = self.method.id
        methods = list(dict.fromkeys([name, *(methods or [])]))
        current = self.before.with_rows(indexes, methods)
        rows = [entry.pop("row") for entry in current]
        ids = [row.pk for row in rows]
        outlooks = follow_up.outlooks(ids)
        return [
            {
                "row": row,
                "current": now,
                "residual": then,
                "before": now["scores"][name]["value"],
                "after": then["scores"][name]["value"],
                "change": relative_change(now["scores"][name]["value"], then["scores"][name]["value"]),
                "outlook": outlooks[row.pk],
            }
            for row, now, then in zip(rows, current, self.after.entries(ids, methods), strict=True)
        ]

    def totals(self) -> dict[str, Any]:
        """The sum of all current scores; and with the achieved residual scores, and with all of them, put in.

        The changes are from the `original` sum, which is the current one with the earlier rounds taken back.
        """
        before = self.before.scores[self.method.id].values
        after = self._aligned(self.after.scores[self.method.id].values, np.nan)
        rerated, done = self.rerated, follow_up.achieved(self.before)
        both = ~np.isnan(before) & ~np.isnan(after)
        current = float(np.nansum(before))
        achieved, expected = (float(np.nansum(np.where(rows, after, before))) for rows in (both & done, both))
        top = self.before.project.scales["top"]
        earlier = [_values(one, self.method) for one in self.rounds if one.top == top]
        original = current + sum(old - new for old, new in earlier if old is not None and new is not None)
        return {
            "rounds": len(self.rounds),
            "original": original,
            "rows": int(rerated.sum()),
            "rows_achieved": int((rerated & done).sum()),
            "current": current,
            "achieved": achieved,
            "expected": expected,
            "achieved_change": relative_change(original, achieved),
            "expected_change": relative_change(original, expected),
        }
