"""Pooling several experts' numbers into one, point by point."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from scoring.numbers import TOLERANCE, Floats, Ints

# Ratings per block: few enough that its arrays stay in the processor's cache.
BLOCK_SIZE = 10_000


class Block(NamedTuple):
    """Rows with equally many ratings. `ratings` indexes those, and `share` weighs them; both are `(experts, rows)`."""

    rows: Ints
    ratings: Ints
    share: Floats


def blocks(sorted_rows: Ints, weights: Floats) -> Iterator[Block]:
    """Arrange ratings, given as each one's row and weight, in rectangles that can be pooled along one axis."""
    starts = np.flatnonzero(np.diff(sorted_rows, prepend=-1))
    sizes = np.diff(starts, append=len(sorted_rows))
    for experts in np.flatnonzero(np.bincount(sizes)).tolist():
        alike = starts[sizes == experts]
        for part in np.array_split(alike, min(len(alike), -(-len(alike) * experts // BLOCK_SIZE))):
            ratings = part + np.arange(experts)[:, None]
            weight = weights.take(ratings)
            yield Block(sorted_rows[part], ratings, weight / weight.sum(axis=0))


# Takes points of shape (experts, rows, 6) and shares of shape (experts, rows), and gives (rows, 6).
# A crisp number may stand as one point instead of six.
Aggregation = Callable[[Floats, Floats], Floats]


def mean(points: Floats, share: Floats) -> Floats:
    """Weighted mean."""
    return np.asarray(np.einsum("erp,er->rp", points, share))


def geometric(points: Floats, share: Floats) -> Floats:
    """Weighted geometric mean."""
    with np.errstate(divide="ignore"):
        return np.exp(mean(np.log(points), share))


def median(points: Floats, share: Floats) -> Floats:
    """The first value at which the running weight reaches half; at exactly half, the mean of it and the next."""
    experts, rows, _ = points.shape
    if (share == share[0]).all():
        ordered = np.sort(points, axis=0)
        return np.asarray((ordered[(experts - 1) // 2] + ordered[experts // 2]) / 2)
    pooled = np.empty(points.shape[1:])
    row = np.arange(rows)
    for index, values in enumerate(points.transpose(2, 0, 1)):
        # Most points repeat the one before, and sorting is nearly all of the cost.
        if index and np.array_equal(values, points[..., index - 1]):
            pooled[:, index] = pooled[:, index - 1]
            continue
        order = np.argsort(values, axis=0)
        running = share.take(order * rows + row).cumsum(axis=0)
        reaching, passing = (running < 0.5 - TOLERANCE).sum(axis=0), (running <= 0.5 + TOLERANCE).sum(axis=0)
        pooled[:, index] = (values[order[reaching, row], row] + values[order[passing, row], row]) / 2
    return pooled


def worst(points: Floats, share: Floats) -> Floats:
    """Maximum."""
    return np.asarray(points.max(axis=0))


def envelope(points: Floats, share: Floats) -> Floats:
    """The mean, with ν reaching as far as any expert's: disagreement becomes hesitation."""
    pooled = mean(points, share) * np.ones(6)
    pooled[:, 0] = np.minimum(pooled[:, 0], points[..., 0].min(axis=0))
    pooled[:, -1] = np.maximum(pooled[:, -1], points[..., -1].max(axis=0))
    return pooled


AGGREGATIONS: dict[str, Aggregation] = {
    "mean": mean,
    "geometric": geometric,
    "median": median,
    "worst": worst,
    "envelope": envelope,
}
