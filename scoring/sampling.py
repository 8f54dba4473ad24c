"""Teams that might have been: experts resampled by weight, and each rating drawn from within its doubt."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scoring.aggregation import AGGREGATIONS
from scoring.methods.registry import View
from scoring.numbers import Floats, Ints, Numbers, round_half_up
from scoring.panel import Panel
from scoring.scales import FACTORS, Factor, Scale
from scoring.team import FactorRatings, Team, pool
from scoring.terms import TERMS, term_of


@dataclass(frozen=True, eq=False)
class Quantiles:
    """For each of several numbers, the distribution whose density is proportional to 1 - ν."""

    start: Floats
    rise: Floats
    core: Floats
    fall: Floats

    @classmethod
    def of(cls, numbers: Sequence[Numbers]) -> Quantiles:
        start, core_start, core_end, end = np.array([number.points for number in numbers]).T[[0, 2, 3, 5]]
        return cls(start, core_start - start, core_end - core_start, end - core_end)

    def at(self, which: Ints, uniform: Floats) -> Floats:
        """The point of number `which` that has the share `uniform` of the area to its left."""
        rise, core, fall = self.rise.take(which), self.core.take(which), self.fall.take(which)
        # Areas are doubled, which makes that of a sloping side equal to its width.
        area = rise + fall + 2 * core
        left = uniform * area
        up = np.sqrt(rise * np.minimum(left, rise))
        along = np.minimum(np.maximum(left - rise, 0) / 2, core)
        down = fall - np.sqrt(fall * np.minimum(area - left, fall))
        return np.asarray(self.start.take(which) + up + along + down)


@dataclass(frozen=True, eq=False)
class _Urn:
    """A block of rows to draw from. Every array but `rows` has the shape `(experts, rows)`."""

    rows: Ints
    codes: Ints
    running_share: Floats
    seats: Ints
    equal_share: Floats

    def pick(self, tickets: Floats) -> Ints:
        """For each seat, the rating of the expert whom its ticket, a uniform number, falls on."""
        ticket = tickets.take(self.seats)
        expert = np.zeros(ticket.shape, np.min_scalar_type(len(ticket)))
        for edge in self.running_share[:-1]:
            expert += (ticket >= edge).view(np.uint8)
        size = len(self.rows)
        return np.asarray(self.codes.take(expert.astype(np.int64) * size + np.arange(size)))


class Sampler:
    """Draws teams from a panel. Only the given views are drawn; the others stay as the panel pooled them.

    A row has a seat for each of its ratings, and a seat has one ticket for all three factors. So an expert who rated
    them all is drawn whole, and a factor that only some rated is still drawn from those, by their weights.
    """

    def __init__(self, panel: Panel, aggregation: str, views: Collection[View], seed: int) -> None:
        # The result must not depend on the order in which a row's assessments were listed.
        self._panel = panel = panel.select(np.lexsort((panel.expert, panel.row)))
        self._team = pool(panel, aggregation)
        self._aggregate = AGGREGATIONS[aggregation]
        self._views = views
        self._random = np.random.default_rng(seed)
        first_seat = np.searchsorted(panel.row, np.arange(panel.size))
        self._urns = {factor: _urns(FactorRatings.counting(panel, factor), first_seat) for factor in FACTORS}
        ratings = {factor: panel.columns[factor].ratings for factor in FACTORS if self._urns[factor]}
        self._levels = {factor: Quantiles.of([r.level_view for r in ratings[factor]]) for factor in ratings}
        self._terms = {factor: _term_points(panel.scales[factor]) for factor in ratings}
        if "occurrence" in ratings:
            self._chances = Quantiles.of([r.probability_view for r in ratings["occurrence"] if r.probability_view])

    def draw(self) -> Team:
        tickets = self._random.random(len(self._panel.row))
        team = self._team
        for factor in FACTORS:
            team = self._redraw(team, factor, tickets)
        return team

    def _redraw(self, team: Team, factor: Factor, tickets: Floats) -> Team:
        pooled, aggregate, urns = team[factor], self._aggregate, self._urns[factor]
        levels, terms, chances = [], [], []
        for urn in urns:
            codes, uniform = urn.pick(tickets), self._random.random(urn.codes.shape)
            drawn = self._levels[factor].at(codes, uniform)
            levels.append(aggregate(drawn[..., None], urn.equal_share))
            if "term" in self._views:
                terms.append(aggregate(self._terms[factor].take(round_half_up(drawn), axis=0), urn.equal_share))
            if factor == "occurrence" and "probability" in self._views:
                chances.append(aggregate(self._chances.at(codes, uniform)[..., None], urn.equal_share))
        level_view, term_view = _joined(urns, levels, pooled.level_view), _joined(urns, terms, pooled.term_view)
        changes: dict = {factor: replace(pooled, level_view=level_view, term_view=term_view)}
        return replace(team, **changes, probability=_joined(urns, chances, team.probability))


def _joined(urns: Sequence[_Urn], parts: Sequence[Floats], undrawn: Numbers) -> Numbers:
    """What each urn gave, in row order. A crisp number is stored once, so that a long sheet stays in the cache."""
    if not parts:
        return undrawn
    points = np.full((len(undrawn.points), parts[0].shape[1]), np.nan)
    for urn, part in zip(urns, parts, strict=True):
        points[urn.rows] = part
    return Numbers(np.broadcast_to(points, undrawn.points.shape))


def _urns(ratings: FactorRatings, first_seat: Ints) -> list[_Urn]:
    return [
        _Urn(
            rows=block.rows,
            codes=ratings.codes.take(block.ratings),
            running_share=block.share.cumsum(axis=0),
            seats=first_seat[block.rows] + np.arange(len(block.share))[:, None],
            equal_share=np.full_like(block.share, 1 / len(block.share)),
        )
        for block in ratings.blocks
    ]


def _term_points(scale: Scale) -> Floats:
    """The term view of each whole level, from 0 to the top."""
    on_ten = round_half_up(scale.on_ten(np.arange(scale.top + 1)))
    return np.repeat([TERMS[term_of(level)].triangle for level in on_ten.tolist()], 2, axis=1)
