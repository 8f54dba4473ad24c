"""How sure a ranking is: its spread over resampled teams, and what it owes to any one expert."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median

import numpy as np

from scoring.errors import ScoringError
from scoring.methods import METHODS
from scoring.numbers import Bools, Floats, Ints
from scoring.panel import BLANK, Panel, Source
from scoring.ranking import without_gaps
from scoring.sampling import Sampler
from scoring.scales import FACTORS, Factor
from scoring.scores import run_method, score_panel
from scoring.settings import Settings, check_choice

SAMPLES = range(100, 5001)
_BATCH = 50

# Is told the steps done and the steps in all.
Progress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class RankSpread:
    """For each row, the 5th and 95th percentile of its rank and its chance of a top rank; 0, 0 and NaN if unranked."""

    best: Ints
    worst: Ints
    chance: Floats


@dataclass(frozen=True, eq=False)
class Absence:
    """The rows that enter the top, and those that leave it, when one expert's ratings are left out."""

    expert: int
    entering: Ints
    leaving: Ints


@dataclass(frozen=True)
class Dissent:
    """The expert who lies furthest from the others on a row: their `level` of a factor, and the others' median."""

    expert: int
    row: int
    factor: Factor
    level: int
    others: float


def in_top(ranks: Ints, top: int) -> Bools:
    """Rows that tie for a place in the top are all in it."""
    return (ranks > 0) & (ranks <= top)


def rank_spread(
    panel: Panel,
    settings: Settings,
    method: str,
    *,
    top: int = 10,
    samples: int = 1000,
    seed: int = 0,
    progress: Progress | None = None,
) -> RankSpread:
    """Rank `samples` resampled teams. The same seed gives the same result."""
    every_row = np.arange(panel.size)
    return rank_spreads(panel, settings, method, [every_row], top=top, samples=samples, seed=seed, progress=progress)[0]


def rank_spreads(
    panel: Panel,
    settings: Settings,
    method: str,
    groups: Sequence[Ints],
    *,
    top: int,
    samples: int,
    seed: int,
    progress: Progress | None = None,
) -> list[RankSpread]:
    """The spread of each group of rows when they are ranked among themselves."""
    _check(method, top)
    if samples not in SAMPLES:
        raise ScoringError(f"The number of samples must be from {SAMPLES[0]} to {SAMPLES[-1]}.")
    if seed < 0:
        raise ScoringError("The seed must not be negative.")
    if METHODS[method].relative and len(groups) > 1:
        # Such a method orders a group differently beside other rows, so each is sampled alone.
        alone = partial(rank_spreads, settings=settings, method=method, top=top, samples=samples, seed=seed)
        return [
            alone(panel.select(np.isin(panel.row, rows)), groups=[rows], progress=None if index else progress)[0]
            for index, rows in enumerate(groups)
        ]
    sampler = Sampler(panel, settings.aggregation, METHODS[method].views, seed)
    tallies = [_RankTally(len(rows), samples, top) for rows in groups]
    for done in range(0, samples, _BATCH):
        count = min(_BATCH, samples - done)
        ranks = np.array([run_method(method, sampler.draw(), settings).ranks for _ in range(count)])
        for rows, tally in zip(groups, tallies, strict=True):
            chosen = ranks[:, rows]
            tally.add(chosen if len(rows) == panel.size else np.array([without_gaps(one) for one in chosen]))
        if progress:
            progress(done + count, samples)
    return [tally.spread() for tally in tallies]


class _RankTally:
    """A percentile needs only the ranks beyond it, so each row keeps its lowest and highest twentieth."""

    def __init__(self, size: int, samples: int, top: int) -> None:
        self.samples, self.top, self.tail = samples, top, -(-samples // 20)
        self.kept = np.empty((size, 0), np.int32)
        self.hits = np.zeros(size, np.int64)

    def add(self, ranks: Ints) -> None:
        self.hits += in_top(ranks, self.top).sum(axis=0)
        self.kept = np.hstack([self.kept, ranks.T], dtype=np.int32)
        if self.kept.shape[1] > 2 * self.tail:
            self.kept.sort()
            self.kept = np.delete(self.kept, np.s_[self.tail : -self.tail], axis=1)

    def spread(self) -> RankSpread:
        best, worst = self.kept[:, self.tail - 1].astype(np.int64), self.kept[:, -self.tail].astype(np.int64)
        return RankSpread(best, worst, np.where(best > 0, self.hits / self.samples, np.nan))


def absences(
    panel: Panel, settings: Settings, method: str, *, top: int = 10, progress: Progress | None = None
) -> list[Absence]:
    """Leave out each expert in turn. Agreed and imported ratings stay; with a lone expert there is nothing to tell."""
    _check(method, top)
    own = panel.source == Source.EXPERT
    experts = np.unique(panel.expert[own]).tolist()
    if len(experts) < 2:
        return []
    before = in_top(score_panel(panel, settings, [method])[method].ranks, top)
    found = []
    for done, expert in enumerate(experts, 1):
        others = panel.select(~own | (panel.expert != expert))
        after = in_top(score_panel(others, settings, [method])[method].ranks, top)
        found.append(Absence(expert, np.flatnonzero(after & ~before), np.flatnonzero(before & ~after)))
        if progress:
            progress(done, len(experts))
    return found


def dissents(panel: Panel, rows: Ints, factors: Sequence[Factor] = FACTORS) -> list[Dissent]:
    """For each of these rows, the one expert whose levels lie furthest from the medians, if there is one.

    Leaving out someone who agrees with the rest gives this expert more weight, so an Absence alone can point at
    the wrong people. It takes three raters of a factor to tell who stands apart.
    """
    counting = {factor: panel.counting_source(factor) == Source.EXPERT for factor in factors}
    found = []
    for row in rows.tolist():
        start, end = np.searchsorted(panel.row, [row, row + 1])
        own = [index for index in range(start, end) if panel.source[index] == Source.EXPERT]
        distances: dict[int, list[tuple[float, Dissent]]] = {}
        for factor in factors:
            column = panel.columns[factor]
            rated = (index for index in own if column.codes[index] != BLANK)
            levels = {int(panel.expert[index]): column.ratings[column.codes[index]].level for index in rated}
            if counting[factor][row] and len(levels) >= 3:
                middle = median(levels.values())
                for expert, level in levels.items():
                    others = median(given for other, given in levels.items() if other != expert)
                    dissent = Dissent(expert, row, factor, level, others)
                    distances.setdefault(expert, []).append((abs(level - middle), dissent))
        totals = sorted((sum(distance for distance, _one in each), expert) for expert, each in distances.items())
        if totals and totals[-1][0] > totals[-2][0]:
            found.append(max(distances[totals[-1][1]], key=lambda pair: pair[0])[1])
    return found


def _check(method: str, top: int) -> None:
    check_choice("method", method, METHODS)
    if top < 1:
        raise ScoringError("The top must hold at least one row.")
