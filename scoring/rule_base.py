"""If-then rules on five evenly spaced triangles per factor: which fire, and whether the base is monotone.

A rule base is 125 classes from 0 to 4. The rule for triangles `(s, o, d)` stands at index `25 s + 5 o + d`.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from scoring.errors import ScoringError
from scoring.numbers import Floats, Ints
from scoring.scales import FACTORS, Factor

GRADES = ("very low", "low", "medium", "high", "very high")
PEAKS = np.linspace(1, 10, len(GRADES))
STEP = float(PEAKS[1] - PEAKS[0])
STRIDES = (25, 5, 1)

CONDITIONS = tuple(product(range(len(GRADES)), repeat=3))
DEFAULT_RULES = tuple((2 * s + o + d + 2) // 4 for s, o, d in CONDITIONS)

# From a cell's lowest rule to each of the eight at its corners.
_CORNERS = np.array(list(product((0, 1), repeat=3))) @ STRIDES


def describe(rule: int) -> str:
    """A rule's condition, as in "severity high, occurrence low, detection medium"."""
    return ", ".join(f"{factor} {GRADES[grade]}" for factor, grade in zip(FACTORS, CONDITIONS[rule], strict=True))


def check_rules(classes: Sequence[int]) -> tuple[int, ...]:
    if not isinstance(classes, list | tuple):
        raise ScoringError(f"The rule base must be a list of {len(CONDITIONS)} classes.")
    if len(classes) != len(CONDITIONS):
        fault = "is incomplete" if len(classes) < len(CONDITIONS) else "is too long"
        raise ScoringError(f"The rule base {fault}: it has {len(classes)} rules and needs {len(CONDITIONS)}.")
    for rule, concluded in enumerate(classes):
        if concluded is None:
            raise ScoringError(f"The rule base is incomplete: the rule for {describe(rule)} has no class.")
        if isinstance(concluded, bool) or not isinstance(concluded, int | np.integer) or not 0 <= concluded <= 4:
            raise ScoringError(f"The rule for {describe(rule)} must conclude a class from 0 to 4.")
    return tuple(map(int, classes))


def fire(levels: Sequence[Floats], conjunction: np.ufunc) -> tuple[Ints, Floats]:
    """The eight rules around each row and their strengths, both of shape `(8, rows)`.

    `levels` are severity, occurrence and detection on 1 to 10. A row with a NaN level gets NaN strengths.
    """
    lowest = np.zeros(len(levels[0]), np.int64)
    memberships = []
    for level, stride in zip(levels, STRIDES, strict=True):
        position = np.clip((level - 1) / STEP, 0, 4)
        below = np.fmin(position, 3).astype(np.int64)
        lowest += below * stride
        upper = position - below
        memberships.append(np.stack([1 - upper, upper]))
    s, o, d = memberships
    strengths = conjunction(conjunction(s[:, None], o)[:, :, None], d)
    return lowest + _CORNERS[:, None], strengths.reshape(8, -1)


class Fired(NamedTuple):
    """`share` is the rule's part in `rules`, summing to 1. `strength` is its degree in `mamdani`."""

    rule: int
    share: float
    strength: float


def fired(severity: float, occurrence: float, detection: float) -> list[Fired]:
    """The rules that one row fires, strongest first. Levels are on 1 to 10."""
    levels = [np.array([level], dtype=float) for level in (severity, occurrence, detection)]
    rules, shares = fire(levels, np.multiply)
    strengths = fire(levels, np.minimum)[1]
    found = map(Fired, rules[:, 0].tolist(), shares[:, 0].tolist(), strengths[:, 0].tolist())
    return sorted((entry for entry in found if entry.strength > 1e-9), key=lambda entry: -entry.share)


class Reversal(NamedTuple):
    """Rule `worse` is one grade above rule `milder` in `factor`, yet concludes a lower class."""

    milder: int
    worse: int
    factor: Factor


def reversals(classes: Sequence[int]) -> list[Reversal]:
    """Every pair of neighbouring rules that makes the base non-monotone."""
    return [
        Reversal(rule, rule + stride, factor)
        for rule, condition in enumerate(CONDITIONS)
        for factor, grade, stride in zip(FACTORS, condition, STRIDES, strict=True)
        if grade < 4 and classes[rule + stride] < classes[rule]
    ]
