"""A project's ranking under several methods, with the differences put in words."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from risk.scoreboard import Scoreboard
from scoring import METHODS, Scores, comparison
from scoring.methods import Method

DIFFERENCES = 10
# Ties can put any number of rows in the top.
MOST_AGREED = 100
FACTOR_NAMES = {
    "severity": gettext_lazy("severity"),
    "occurrence": gettext_lazy("occurrence"),
    "detection": gettext_lazy("detection rating"),
}

Entry = dict[str, Any]
_correlations: WeakKeyDictionary[Scores, list[list[float | None]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Comparison:
    """Rows are entries of the scoreboard. `leaders` are the first method's top, and `agreed` every method's."""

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
        leaders=board.with_rows(board.top(top, names[0]), names),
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
            "why": _why(difference, board.scores),
        }
    return entries


def _why(difference: comparison.Difference, scores: Scores) -> str:
    high, low = METHODS[difference.high], METHODS[difference.low]
    words: dict[str, Any] = {"high": high.label, "low": low.label}
    if high.needs_failure_data or low.needs_failure_data:
        return _("Criticality comes from failure rates, and takes no account of the ratings.")
    ties = int(np.count_nonzero(scores[high.id].ranks == difference.high_rank)) - 1
    if ties >= difference.low_rank - difference.high_rank:
        return ngettext(
            "%(high)s ties it with %(ties)d other row, where %(low)s tells rows apart.",
            "%(high)s ties it with %(ties)d other rows, where %(low)s tells rows apart.",
            ties,
        ) % (words | {"ties": ties})
    if difference.factor:
        return _by_factor(difference, FACTOR_NAMES[difference.factor])
    if (high.views == ("term",)) != (low.views == ("term",)):
        wording = _("%(coarse)s reads ratings as five words only, so it blurs levels that %(fine)s tells apart.")
        coarse, fine = (high, low) if high.views == ("term",) else (low, high)
        return wording % {"coarse": coarse.label, "fine": fine.label}
    return _("No one factor explains it: %(high)s and %(low)s combine its ratings and doubt differently.") % words


def _by_factor(difference: comparison.Difference, factor: object) -> str:
    shares = {difference.high: difference.high_share, difference.low: difference.low_share}
    light, heavy = sorted(shares, key=shares.__getitem__)
    words = {
        "factor": factor,
        "level": difference.level,
        "typical": difference.typical,
        "heavy": METHODS[heavy].label,
        "light": METHODS[light].label,
        "much": round(100 * shares[heavy]),
        "little": round(100 * shares[light]),
    }
    if difference.level > difference.typical:
        fact = _("Its %(factor)s of %(level)d is worse than the sheet's typical %(typical)d")
    else:
        fact = _("Its %(factor)s of %(level)d is better than the sheet's typical %(typical)d")
    if shares[light]:
        reason = _("%(fact)s, and that factor drives %(much)d%% of %(heavy)s but only %(little)d%% of %(light)s.")
    else:
        reason = _("%(fact)s, and %(light)s leaves that factor out.")
    return reason % (words | {"fact": fact % words})
