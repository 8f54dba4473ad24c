"""A project's ranking under several methods."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from risk.core.scoreboard import Scoreboard
from risk.ranking.queries.rank_reasons import edited_rule, why_ranks_differ
from scoring import METHODS, Scores, comparison
from scoring.methods import Method

DIFFERENCES = 10
FEWEST_LEADERS = 10
# Ties can put any number of rows in the top.
MOST_AGREED = 100

Entry = dict[str, Any]
_correlations: WeakKeyDictionary[Scores, list[list[float | None]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Comparison:
    """Rows are entries of the scoreboard. `leaders` are the first method's most urgent, and `agreed` in every top."""

    methods: list[Method]
    top: int
    correlations: list[list[float | None]]
    leaders: list[Entry]
    agreed: list[Entry]
    agreed_count: int
    differences: list[Entry]


def ranking_methods(board: Scoreboard) -> list[Method]:
    """Those that rank at least one row, the project's main method first."""
    ranking = [method for method in board.project.methods if board.scores[method.id].ranks.any()]
    return sorted(ranking, key=lambda method: method.id != board.project.main_method)


def ranked_count(board: Scoreboard) -> int:
    return max(int(np.count_nonzero(result.ranks)) for result in board.scores.results.values())


def top_to_compare(board: Scoreboard) -> int:
    """The project's top, or the upper half of a sheet so short that the top would hold all of it."""
    ranked = ranked_count(board)
    return ranked // 2 if 1 < ranked <= board.project.top_n else board.project.top_n


def compare(board: Scoreboard, top: int, chosen: Collection[str] = ()) -> Comparison:
    """Compare the chosen methods, or all. One that ranks no row is left out."""
    methods = [method for method in ranking_methods(board) if not chosen or method.id in chosen]
    names = [method.id for method in methods]
    if not names:
        return Comparison([], top, [], [], [], 0, [])
    agreed = comparison.consensus(board.scores, names, top)
    return Comparison(
        methods=methods,
        top=top,
        correlations=_correlate(board.scores, names),
        leaders=board.with_rows(board.top(max(top, FEWEST_LEADERS), names[0]), names),
        agreed=board.with_rows(agreed[:MOST_AGREED], names),
        agreed_count=len(agreed),
        differences=_differences(board, names),
    )


def _correlate(scores: Scores, names: list[str]) -> list[list[float | None]]:
    every = list(scores.results)
    if scores not in _correlations:
        _correlations[scores] = comparison.correlations(scores, every)
    places = [every.index(name) for name in names]
    return [[_correlations[scores][first][second] for second in places] for first in places]


def _differences(board: Scoreboard, names: list[str]) -> list[Entry]:
    found = comparison.differences(board.scores, board.project.scoring_settings(), names, DIFFERENCES)
    by_id = {int(board.row_ids[difference.row]): difference for difference in found}
    entries = board.with_rows([difference.row for difference in found], names)
    for entry in entries:
        difference = by_id[entry["row"].pk]
        entry |= {
            "highest": METHODS[difference.high],
            "highest_rank": difference.high_rank,
            "lowest": METHODS[difference.low],
            "lowest_rank": difference.low_rank,
            "why": edited_rule(difference, board) or why_ranks_differ(difference, board.scores),
        }
    return entries
