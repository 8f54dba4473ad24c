"""What a panel says as a team: each factor's pooled views, and how far its experts are apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scoring.aggregation import AGGREGATIONS, Aggregation, Groups
from scoring.numbers import Bools, Floats, Ints, Numbers, round_half_up
from scoring.panel import BLANK, Panel, Source
from scoring.scales import FACTORS, Factor, Scales

# Experts disagree when their levels are this far apart, on a 10-level scale.
DISAGREEMENT = 3


@dataclass(frozen=True, eq=False)
class Pooled:
    """One factor for every row: NaN points, and 0 for levels, where it is not rated.

    The views are what counts. `pool`, `raters`, `lowest` and `highest` always describe the experts,
    also where an agreed rating counts instead.
    """

    level_view: Numbers
    term_view: Numbers
    source: Ints
    pool: Numbers
    raters: Ints
    lowest: Ints
    highest: Ints

    @cached_property
    def level(self) -> Ints:
        """The team level."""
        return round_half_up(self.level_view.middle)

    @property
    def level_range(self) -> tuple[Ints, Ints]:
        """The lowest and highest level still on the table: agreeing a rating settles it."""
        is_open = self.source == Source.EXPERT
        return np.where(is_open, self.lowest, self.level), np.where(is_open, self.highest, self.level)


@dataclass(frozen=True, eq=False)
class Team:
    """The input of every method. `probability` is the probability view of occurrence."""

    scales: Scales
    severity: Pooled
    occurrence: Pooled
    detection: Pooled
    probability: Numbers
    failure_data: Floats | None = None

    def __getitem__(self, factor: Factor) -> Pooled:
        pooled: Pooled = getattr(self, factor)
        return pooled

    def __iter__(self) -> Iterator[Pooled]:
        return iter((self.severity, self.occurrence, self.detection))

    @property
    def size(self) -> int:
        return len(self.severity.source)

    @cached_property
    def rated(self) -> Bools:
        """Rows that have all three factors."""
        return (self.severity.level > 0) & (self.occurrence.level > 0) & (self.detection.level > 0)

    def disagrees(self, factor: Factor) -> Bools:
        lowest, highest = self[factor].level_range
        return highest - lowest >= max(2, DISAGREEMENT * self.scales[factor].shrink)


def pool(panel: Panel, aggregation: str = "mean") -> Team:
    """Pool each view of each factor separately, over those who rated that factor."""
    aggregate = AGGREGATIONS[aggregation]
    counting = {factor: _Ratings.counting(panel, factor) for factor in FACTORS}
    severity, occurrence, detection = (_pool_factor(panel, factor, counting[factor], aggregate) for factor in FACTORS)
    views = [rating.probability_view for rating in panel.columns["occurrence"].ratings if rating.probability_view]
    probability = counting["occurrence"].pooled(views, aggregate)
    return Team(panel.scales, severity, occurrence, detection, probability, panel.failure_data)


@dataclass(frozen=True, eq=False)
class _Ratings:
    """Some of one factor's ratings, grouped by row."""

    size: int
    codes: Ints
    groups: Groups

    @classmethod
    def of(cls, panel: Panel, factor: Factor, source: Ints | Source) -> _Ratings:
        codes = panel.columns[factor].codes
        chosen = (codes != BLANK) & (panel.source == source)
        return cls(panel.size, codes[chosen], Groups.of(panel.row[chosen], panel.weight[chosen]))

    @classmethod
    def counting(cls, panel: Panel, factor: Factor) -> _Ratings:
        return cls.of(panel, factor, panel.counting_source(factor)[panel.row])

    def pooled(self, views: Sequence[Numbers], aggregate: Aggregation) -> Numbers:
        table = np.array([view.points for view in views]).reshape(-1, 6)
        points = np.full((self.size, 6), np.nan)
        points[self.groups.rows] = aggregate(table.take(self.codes, axis=0), self.groups)
        return Numbers(points)

    def by_row(self, values: Ints) -> Ints:
        spread = np.zeros(self.size, np.int64)
        spread[self.groups.rows] = values
        return spread


def _pool_factor(panel: Panel, factor: Factor, counting: _Ratings, aggregate: Aggregation) -> Pooled:
    ratings = panel.columns[factor].ratings
    level_views = [rating.level_view for rating in ratings]
    level_view = counting.pooled(level_views, aggregate)
    source = panel.counting_source(factor)
    only_experts = np.isin(source, (0, Source.EXPERT)).all()
    experts = counting if only_experts else _Ratings.of(panel, factor, Source.EXPERT)
    levels = np.array([rating.level for rating in ratings], np.int64)[experts.codes]
    return Pooled(
        level_view=level_view,
        term_view=counting.pooled([rating.term_view for rating in ratings], aggregate),
        source=source,
        pool=level_view if only_experts else experts.pooled(level_views, aggregate),
        raters=experts.by_row(experts.groups.sizes),
        lowest=experts.by_row(np.minimum.reduceat(levels, experts.groups.starts)),
        highest=experts.by_row(np.maximum.reduceat(levels, experts.groups.starts)),
    )
