"""What a panel says as a team: each factor's pooled views, and how far its experts are apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scoring.aggregation import AGGREGATIONS, Aggregation, Block, blocks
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
    counting = {factor: FactorRatings.counting(panel, factor) for factor in FACTORS}
    severity, occurrence, detection = (_pool_factor(panel, factor, counting[factor], aggregate) for factor in FACTORS)
    views = [rating.probability_view for rating in panel.columns["occurrence"].ratings if rating.probability_view]
    probability = counting["occurrence"].pooled(views, aggregate)
    return Team(panel.scales, severity, occurrence, detection, probability, panel.failure_data)


@dataclass(frozen=True, eq=False)
class FactorRatings:
    """Some of one factor's ratings, as indexes into the panel's distinct ones, arranged by row."""

    size: int
    codes: Ints
    blocks: list[Block]

    @classmethod
    def of(cls, panel: Panel, factor: Factor, source: Ints | Source) -> FactorRatings:
        codes = panel.columns[factor].codes
        chosen = (codes != BLANK) & (panel.source == source)
        return cls(panel.size, codes[chosen], list(blocks(panel.row[chosen], panel.weight[chosen])))

    @classmethod
    def counting(cls, panel: Panel, factor: Factor) -> FactorRatings:
        return cls.of(panel, factor, panel.counting_source(factor)[panel.row])

    def pooled(self, views: Sequence[Numbers], aggregate: Aggregation) -> Numbers:
        table = np.array([view.points for view in views]).reshape(-1, 6)
        points = np.full((self.size, 6), np.nan)
        for block in self.blocks:
            points[block.rows] = aggregate(table.take(self.codes.take(block.ratings), axis=0), block.share)
        return Numbers(points)

    def tally(self, levels: Sequence[int]) -> Ints:
        """Three lines with an entry per row: the number of its ratings, and their lowest and highest level."""
        given = np.array(levels, np.int64).take(self.codes)
        tally = np.zeros((3, self.size), np.int64)
        for block in self.blocks:
            of_rows = given.take(block.ratings)
            tally[0, block.rows] = len(of_rows)
            tally[1:, block.rows] = of_rows.min(axis=0), of_rows.max(axis=0)
        return tally


def _pool_factor(panel: Panel, factor: Factor, counting: FactorRatings, aggregate: Aggregation) -> Pooled:
    ratings = panel.columns[factor].ratings
    level_views = [rating.level_view for rating in ratings]
    level_view = counting.pooled(level_views, aggregate)
    source = panel.counting_source(factor)
    only_experts = ((source == 0) | (source == Source.EXPERT)).all()
    experts = counting if only_experts else FactorRatings.of(panel, factor, Source.EXPERT)
    raters, lowest, highest = experts.tally([rating.level for rating in ratings])
    return Pooled(
        level_view=level_view,
        term_view=counting.pooled([rating.term_view for rating in ratings], aggregate),
        source=source,
        pool=level_view if only_experts else experts.pooled(level_views, aggregate),
        raters=raters,
        lowest=lowest,
        highest=highest,
    )
