"""The rows whose Action Priority depends on which expert is right."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from risk.core import access, blind_rating
from risk.core.scoreboard import Scoreboard
from risk.models import Member
from scoring.numbers import Ints
from scoring.scales import FACTORS

_FIRST_LOOK = 100


def split_rows(member: Member, board: Scoreboard, enough: int | None = None, method: str | None = None) -> Ints:
    """Their indexes, in the priority order or in a method's own. A blind expert gets only those that they have rated.

    With `enough`, the search for those may stop once it has found that many.
    """
    lowest, highest = board.scores.priority_range
    order = board.order(method)
    split = order[(lowest != highest)[order]]
    if not (len(split) and access.is_blind(member)):
        return split
    # The ends of a range are single experts' ratings.
    rated = blind_rating.fully_rated(member, board.stage)
    if enough:
        first = board.row_ids[split[:_FIRST_LOOK]]
        found = split[:_FIRST_LOOK][np.isin(first, list(rated.filter(failure_mode__in=first.tolist())))]
        if len(found) >= enough or len(split) <= _FIRST_LOOK:
            return found
    return split[np.isin(board.row_ids[split], list(rated))]


def described(board: Scoreboard, indexes: Sequence[int] | Ints) -> list[dict[str, Any]]:
    """Each with its `row`, its Action Priority at both ends, and each factor's lowest and highest level."""
    lowest, highest = board.scores.priority_range
    team = board.scores.team
    entries = board.with_rows(indexes, [], brief=True)
    for entry in entries:
        index = entry["index"]
        entry["lowest_priority"], entry["highest_priority"] = str(lowest[index]), str(highest[index])
        entry["ranges"] = {}
    for factor in FACTORS:
        low, high = team[factor].level_range
        for entry in entries:
            entry["ranges"][factor] = [int(low[entry["index"]]), int(high[entry["index"]])]
    return entries
