"""Where ranking methods agree, where they differ, and why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import sqrt

import numpy as np

from scoring.methods import METHODS
from scoring.numbers import Floats, Ints
from scoring.robustness import in_top
from scoring.scales import FACTORS, Factor
from scoring.scores import Scores, score
from scoring.settings import Settings

# A factor explains a difference only if the two methods' emphasis on it, times the row's distance from the sheet's
# typical level, amounts to this many levels of a 10-level scale.
_NOTABLE = 0.1


def kendall_tau(first: Ints, second: Ints) -> float | None:
    """Kendall's tau-b over the rows that both rank. None where either gives them all the same rank."""
    both = (first > 0) & (second > 0)
    x, y = first[both], second[both]
    pairs = len(x) * (len(x) - 1) // 2
    untied_x, untied_y = pairs - _tied_pairs(x), pairs - _tied_pairs(y)
    if not untied_x or not untied_y:
        return None
    base = int(y.max()) + 1
    joint = np.sort(x * base + y)
    untied = untied_x + untied_y - pairs + _tied_pairs(joint)
    return (untied - 2 * _inversions(joint % base)) / sqrt(untied_x * untied_y)


def _tied_pairs(values: Ints) -> int:
    counts = np.unique_counts(values).counts
    return int((counts * (counts - 1)).sum()) // 2


def _inversions(values: Ints) -> int:
    """Pairs in falling order, each counted at the highest bit in which its two values differ: O(n log n)."""
    count = 0
    for shift in reversed(range(int(values.max()).bit_length())):
        bit = (values >> shift) & 1
        ones_before = np.cumsum(bit) - bit
        starts_a_group = np.diff(values >> (shift + 1), prepend=-1) != 0
        in_group = ones_before - np.maximum.accumulate(ones_before * starts_a_group)
        count += int((in_group * (1 - bit)).sum())
        # A stable split by this bit keeps the values that share all higher bits together, and in order.
        values = values.take(np.argsort(bit.astype(np.uint8), kind="stable"))
    return count


def correlations(scores: Scores, methods: Sequence[str]) -> list[list[float | None]]:
    """Kendall's tau-b of every two methods, as a square table."""
    ranks = [scores[name].ranks for name in methods]
    table = [[1.0 if len(np.unique(own[own > 0])) > 1 else None] * len(ranks) for own in ranks]
    for first, second in combinations(range(len(ranks)), 2):
        table[first][second] = table[second][first] = kendall_tau(ranks[first], ranks[second])
    return table


def consensus(scores: Scores, methods: Sequence[str], top: int) -> Ints:
    """The rows that every method puts in its top, by mean rank."""
    ranks = np.array([scores[name].ranks for name in methods])
    rows = np.flatnonzero(in_top(ranks, top).all(axis=0))
    return rows[np.argsort(ranks[:, rows].sum(axis=0), kind="stable")]


def emphasis(settings: Settings, methods: Sequence[str]) -> dict[str, Floats]:
    """Each factor's share in moving a method's ranks, over all triples of whole levels. Zeros if none moves them."""
    grid = np.indices((settings.scales.top,) * 3).reshape(3, -1) + 1
    scores = score(grid[0], grid[1], grid[2], settings=settings, methods=methods)
    centred = grid - grid.mean()
    slopes = {name: np.maximum(-centred @ scores[name].ranks, 0) for name in methods}
    return {name: slope / (slope.sum() or 1) for name, slope in slopes.items()}


@dataclass(frozen=True)
class Difference:
    """A row that method `high` ranks well above method `low`.

    `factor` is the one that best accounts for that, if any does: the row's `level` of it lies away from the sheet's
    `typical` one, and the two methods give it the shares `high_share` and `low_share` of their emphasis.
    """

    row: int
    high: str
    high_rank: int
    low: str
    low_rank: int
    factor: Factor | None = None
    level: int = 0
    typical: int = 0
    high_share: float = 0.0
    low_share: float = 0.0


def differences(scores: Scores, settings: Settings, methods: Sequence[str], count: int) -> list[Difference]:
    """The rows whose best and worst rank lie furthest apart, among those that every method ranks."""
    ranks = np.array([scores[name].ranks for name in methods])
    ranked = (ranks > 0).all(axis=0)
    gaps = np.where(ranked, ranks.max(axis=0) - ranks.min(axis=0), 0)
    rows = np.lexsort((ranks.min(axis=0), -gaps))[: min(count, np.count_nonzero(gaps))]
    if not len(rows):
        return []
    shares = emphasis(settings, methods)
    levels = np.array([pooled.level for pooled in scores.team])
    typical = np.sort(levels[:, ranked])[:, np.count_nonzero(ranked) // 2]
    scale = settings.scales.severity
    return [
        _explained(
            row, dict(zip(methods, ranks[:, row].tolist(), strict=True)), shares, levels[:, row], typical, scale.shrink
        )
        for row in rows.tolist()
    ]


def _explained(
    row: int, ranks: Mapping[str, int], shares: Mapping[str, Floats], levels: Ints, typical: Ints, shrink: float
) -> Difference:
    high, low = min(ranks, key=ranks.__getitem__), max(ranks, key=ranks.__getitem__)
    gap = (row, high, ranks[high], low, ranks[low])
    pull = np.where(levels > 0, (shares[high] - shares[low]) * (levels - typical) / shrink, 0)
    at = int(pull.argmax())
    if pull[at] < _NOTABLE or METHODS[high].needs_failure_data or METHODS[low].needs_failure_data:
        return Difference(*gap)
    return Difference(
        *gap, FACTORS[at], int(levels[at]), int(typical[at]), float(shares[high][at]), float(shares[low][at])
    )
