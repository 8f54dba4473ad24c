"""The smallest improvement that lowers a row's Action Priority."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from risk.core.scoreboard import Scoreboard
from scoring.numbers import Ints
from scoring.priority import smallest_drop
from scoring.scales import Factor

# Only a change of design lowers severity.
LEVERS: tuple[Factor, Factor] = ("occurrence", "detection")


def high_priority(board: Scoreboard, method: str | None = None) -> Ints:
    """The indexes of the rows of Action Priority H, in the priority order or in a method's own."""
    order = board.order(method)
    return order[board.scores.action_priority[order] == "H"]


def drops(entry: dict[str, Any]) -> dict[str, dict[str, Any] | None]:
    """For each lever: the `level` to reach, `by` how much that is lower, and the `action_priority` then; or None."""
    severity, occurrence, detection = (np.array([entry[factor]]) for factor in ("severity", *LEVERS))
    found: dict[str, dict[str, Any] | None] = {}
    for lever in LEVERS:
        level, letter = (column.item() for column in smallest_drop(severity, occurrence, detection, lever))
        found[lever] = {"level": level, "by": entry[lever] - level, "action_priority": letter} if level else None
    return found


def with_drops(board: Scoreboard, indexes: Sequence[int] | Ints) -> list[dict[str, Any]]:
    return [entry | {"drops": drops(entry)} for entry in board.with_rows(indexes, [])]
