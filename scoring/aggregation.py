"""Pooling several experts' numbers into one, point by point."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scoring.numbers import TOLERANCE, Floats, Ints


@dataclass(frozen=True, eq=False)
class Groups:
    """Consecutive runs of ratings, one run per row. `share` is each rating's weight, summing to 1 in its run."""

    rows: Ints
    starts: Ints
    sizes: Ints
    share: Floats

    @classmethod
    def of(cls, sorted_rows: Ints, weights: Floats) -> Groups:
        starts = np.flatnonzero(np.diff(sorted_rows, prepend=-1))
        sizes = np.diff(starts, append=len(sorted_rows))
        return cls(sorted_rows[starts], starts, sizes, weights / np.repeat(np.add.reduceat(weights, starts), sizes))


# Takes the points of every rating, shape (ratings, 6), and gives those of every run, shape (runs, 6).
Aggregation = Callable[[Floats, Groups], Floats]


def mean(points: Floats, groups: Groups) -> Floats:
    """Weighted mean."""
    return np.add.reduceat(points * groups.share[:, None], groups.starts)


def geometric(points: Floats, groups: Groups) -> Floats:
    """Weighted geometric mean."""
    with np.errstate(divide="ignore"):
        return np.exp(mean(np.log(points), groups))


def median(points: Floats, groups: Groups) -> Floats:
    """The first value at which the running weight reaches half; at exactly half, the mean of it and the next."""
    run = np.repeat(np.arange(len(groups.starts)), groups.sizes)
    pooled = np.empty((len(groups.starts), points.shape[1]))
    for index, values in enumerate(points.T):
        order = np.lexsort((values, run))
        share = groups.share[order]
        running = np.cumsum(share)
        running -= (running - share)[groups.starts][run]
        reaching = groups.starts + np.add.reduceat(running < 0.5 - TOLERANCE, groups.starts)
        passing = groups.starts + np.add.reduceat(running <= 0.5 + TOLERANCE, groups.starts)
        pooled[:, index] = (values[order[reaching]] + values[order[passing]]) / 2
    return pooled


def worst(points: Floats, groups: Groups) -> Floats:
    """Maximum."""
    return np.maximum.reduceat(points, groups.starts)


def envelope(points: Floats, groups: Groups) -> Floats:
    """The mean, with ν reaching as far as any expert's: disagreement becomes hesitation."""
    pooled = mean(points, groups)
    pooled[:, 0] = np.minimum(pooled[:, 0], np.minimum.reduceat(points[:, 0], groups.starts))
    pooled[:, -1] = np.maximum(pooled[:, -1], np.maximum.reduceat(points[:, -1], groups.starts))
    return pooled


AGGREGATIONS: dict[str, Aggregation] = {
    "mean": mean,
    "geometric": geometric,
    "median": median,
    "worst": worst,
    "envelope": envelope,
}
