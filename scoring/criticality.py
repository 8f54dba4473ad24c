"""Criticality analysis after MIL-STD-1629A."""

import numpy as np
from numpy.typing import ArrayLike

from scoring.numbers import TOLERANCE, Floats

SEVERITY_CLASSES = ("I", "II", "III", "IV")
LEVELS = ("A", "B", "C", "D", "E")


def mode_criticality(beta: ArrayLike, alpha: ArrayLike, rate: ArrayLike, time: ArrayLike) -> Floats:
    """Cm = β·α·λ·t, the number of such failures to expect; NaN where a factor is missing."""
    return np.asarray(np.array(np.broadcast_arrays(beta, alpha, rate, time), dtype=float).prod(axis=0))


def item_criticality(modes: ArrayLike, groups: ArrayLike) -> Floats:
    """Cr = Σ Cm within each group, numbered from 0: one item's modes of one severity class and one mission phase.

    Modes without a Cm are left out, and a group with none has NaN.
    """
    values, numbers = np.asarray(modes, dtype=float), np.asarray(groups, dtype=np.int64)
    known = ~np.isnan(values)
    return np.where(np.bincount(numbers, known) > 0, np.bincount(numbers, np.where(known, values, 0)), np.nan)


def probability_level(share: ArrayLike) -> np.ndarray:
    """By a mode's share of its item's failures: A above 0.2, B from 0.1, C from 0.01, D from 0.001, else E.

    A missing share has the level "".
    """
    share = np.asarray(share, dtype=float)
    low, high = 1 - TOLERANCE, 1 + TOLERANCE
    reached = [share > 0.2 * high, share >= 0.1 * low, share >= 0.01 * low, share >= 0.001 * low, share >= 0]
    return np.select(reached, LEVELS, "")
