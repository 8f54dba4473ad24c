"""Scoring a panel by several methods, and the result."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scoring.errors import ScoringError
from scoring.methods import METHODS
from scoring.numbers import Bools, Floats, Ints, Numbers
from scoring.panel import Panel, Typed
from scoring.priority import Letters, action_priority, urgent
from scoring.priority_order import TWO_FACTOR_METHOD, PriorityOrder, TeamLevels, is_two_factor
from scoring.ranking import listing_order, rank, tied
from scoring.scales import FACTORS
from scoring.settings import Settings, check_choice
from scoring.team import Team, pool


@dataclass(frozen=True, eq=False)
class Result:
    """One method's verdict on every row. A row without a score has the value NaN and the rank 0."""

    values: Floats
    ranks: Ints
    numbers: Numbers | None = None

    @cached_property
    def tied(self) -> Bools:
        return tied(self.ranks)

    def entries(self, indexes: Ints) -> list[dict[str, Any]]:
        """JSON-ready `value`, `rank` and, for a fuzzy result, `points`."""
        entries: list[dict[str, Any]] = [
            {"value": value if place else None, "rank": place or None}
            for value, place in zip(self.values[indexes].tolist(), self.ranks[indexes].tolist(), strict=True)
        ]
        if self.numbers is not None:
            for entry, points in zip(entries, self.numbers.points[indexes].tolist(), strict=True):
                entry["points"] = points if entry["rank"] else None
        return entries


@dataclass(frozen=True, eq=False)
class Scores:
    """The team's ratings and each method's result, in row order. `scores["tifn"]` is one Result."""

    team: Team
    results: Mapping[str, Result]
    _orders: dict[str, Ints] = field(default_factory=dict, init=False, repr=False)
    _priorities: dict[tuple[str, bool], PriorityOrder] = field(default_factory=dict, init=False, repr=False)

    def __getitem__(self, method: str) -> Result:
        if method in METHODS and method not in self.results:
            raise ScoringError(f'The method "{method}" was not computed. Name it in methods=[...].')
        check_choice("method", method, self.results)
        return self.results[method]

    def __len__(self) -> int:
        return self.team.size

    @cached_property
    def action_priority(self) -> Letters:
        team = self.team
        return action_priority(team.severity.level, team.occurrence.level, team.detection.level, team.scales.top)

    @cached_property
    def priority_range(self) -> tuple[Letters, Letters]:
        """The Action Priority if the lowest expert were right on every factor, and if the highest were."""
        s, o, d = (pooled.level_range for pooled in self.team)
        top = self.team.scales.top
        return action_priority(s[0], o[0], d[0], top), action_priority(s[1], o[1], d[1], top)

    @cached_property
    def urgent(self) -> Bools:
        return urgent(self.team.severity.level, self.team.scales.severity)

    @cached_property
    def disagrees(self) -> Bools:
        """Rows on which the experts are far apart in some factor that has no agreed rating."""
        return np.logical_or.reduce([self.team.disagrees(factor) for factor in FACTORS])

    @cached_property
    def raters(self) -> Ints:
        """How many experts rated the row's most-rated factor."""
        return np.maximum.reduce([pooled.raters for pooled in self.team])

    @property
    def levels(self) -> TeamLevels:
        return TeamLevels(*(pooled.level for pooled in self.team))

    @cached_property
    def is_two_factor(self) -> bool:
        """Whether severity and occurrence are rated, and detection nowhere."""
        return is_two_factor(self.levels)

    def priority(self, method: str = "tifn", *, two_factor: bool | None = None) -> PriorityOrder:
        """What to fix first: by class, then urgency, then `method`.

        With `two_factor`, by default where no row has a detection rating, a matrix and exposure stand in for Action
        Priority and `method`.
        """
        key = method, self.is_two_factor if two_factor is None else two_factor
        if key not in self._priorities:
            check_choice("method", method, METHODS)
            self._priorities[key] = PriorityOrder.of(
                self.levels,
                self.action_priority,
                self.urgent,
                lambda name: self[name].ranks,
                main_method=method,
                top=self.team.scales.top,
                two_factor=key[1],
            )
        return self._priorities[key]

    def order(self, method: str) -> Ints:
        """Row indexes, most urgent first and unscored rows last."""
        if method not in self._orders:
            ranks = self[method].ranks
            self._orders[method] = listing_order(ranks, self.team.severity.level, self.team.occurrence.level)
        return self._orders[method]

    def rows(self, indexes: ArrayLike | None = None, methods: Iterable[str] | None = None) -> list[dict[str, Any]]:
        """Rows as plain data, with None for whatever cannot be computed."""
        at = np.arange(len(self)) if indexes is None else np.asarray(indexes, dtype=np.int64)
        entries = {name: self[name].entries(at) for name in (self.results if methods is None else methods)}
        columns: dict[str, list[Any]] = {
            **{factor: [level or None for level in self.team[factor].level[at].tolist()] for factor in FACTORS},
            "action_priority": [letter or None for letter in self.action_priority[at].tolist()],
            "urgent": self.urgent[at].tolist(),
            "raters": self.raters[at].tolist(),
            "disagreement": self.disagrees[at].tolist(),
            "scores": [{name: column[index] for name, column in entries.items()} for index in range(len(at))],
        }
        return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def core_methods() -> list[str]:
    return [name for name, method in METHODS.items() if method.core]


def run_method(name: str, team: Team, settings: Settings) -> Result:
    check_choice("method", name, METHODS)
    outcome = METHODS[name].compute(team, settings)
    values, numbers = outcome if isinstance(outcome, tuple) else (outcome, None)
    return Result(values, rank(values), numbers)


def score_panel(panel: Panel, settings: Settings, methods: Iterable[str] | None = None) -> Scores:
    """Pool a panel and score it by the given methods; by default the core ones."""
    team = pool(panel, settings.aggregation)
    names = core_methods() if methods is None else methods
    return Scores(team, {name: run_method(name, team, settings) for name in names})


def with_exposure(scores: Scores, settings: Settings) -> Scores:
    """The same scores and exposure, which the priority order of two factors needs."""
    return Scores(
        scores.team, {**scores.results, TWO_FACTOR_METHOD: run_method(TWO_FACTOR_METHOD, scores.team, settings)}
    )


def with_relative_methods_rerun(scores: Scores, settings: Settings) -> Scores:
    """After some rows were blanked, the values that were measured against them."""
    again = {name: run_method(name, scores.team, settings) for name in scores.results if METHODS[name].relative}
    return Scores(scores.team, {**scores.results, **again})


def score(
    severity: Sequence[Typed] | np.ndarray,
    occurrence: Sequence[Typed] | np.ndarray,
    detection: Sequence[Typed] | np.ndarray,
    *,
    row: ArrayLike | None = None,
    weight: ArrayLike = 1.0,
    settings: Settings | None = None,
    methods: Iterable[str] | None = None,
) -> Scores:
    """Score ratings given as numbers or in the rating grammar; None or "" means not rated.

    Each position is one assessment. For several experts, `row` gives the row (from 0) that each assessment is of,
    and `weight` its expert's weight.
    """
    settings = settings or Settings()
    given = zip(FACTORS, (severity, occurrence, detection), strict=True)
    ratings = {factor: _listed(factor, typed) for factor, typed in given}
    names = [methods] if isinstance(methods, str) else methods
    scores = score_panel(Panel.parse(ratings, settings.scales, row=row, weight=weight), settings, names)
    return with_exposure(scores, settings) if names is None and scores.is_two_factor else scores


def _listed(factor: str, typed: Iterable[Typed] | np.ndarray) -> list[Typed]:
    array = np.array(list(typed) if isinstance(typed, Iterator) else typed, dtype=object)
    if array.ndim != 1:
        raise ScoringError(f"{factor} must be a flat list or array, with one rating for each assessment.")
    return list(array)
