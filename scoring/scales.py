"""Rating scales: levels with their names and criteria, default spreads, and the probability table."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from scoring.errors import ScoringError
from scoring.numbers import Floats, round_half_up
from scoring.terms import Term

Factor = Literal["severity", "occurrence", "detection"]
FACTORS: tuple[Factor, Factor, Factor] = ("severity", "occurrence", "detection")

TOPS = range(3, 11)
DEFAULT_PROBABILITIES = (1e-5, 1e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1)

# Each pair is the spread of μ and of ν, in levels of a 10-level scale.
Spread = tuple[float, float]
DEFAULT_SPREADS: dict[Factor, Spread] = {"severity": (0.25, 0.5), "occurrence": (0.0, 0.0), "detection": (1.0, 2.0)}
UNSURE: Spread = (1.0, 1.5)
GUESS: Spread = (2.0, 3.0)

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-") | {"⁄": "/"})


def tidy(text: str) -> str:
    """Typed text with plain digits, dashes and spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_DASHES).split())


def _name_key(name: str) -> str:
    return tidy(name).casefold()


@dataclass(frozen=True)
class Level:
    """One step of a scale. `shape` is its own TIFN or TrIFN, in the rating grammar, used instead of the spreads."""

    level: int
    name: str = ""
    criteria: str = ""
    shape: str = ""
    probability: float | None = None


@dataclass(frozen=True)
class Scale:
    """One factor's levels from 1 to `top`, of which any may be described. Higher is always worse."""

    factor: Factor
    top: int
    levels: tuple[Level, ...]
    spread: Spread
    unsure: Spread = UNSURE
    guess: Spread = GUESS

    def __post_init__(self) -> None:
        if problem := next(self._problems(), None):
            raise ScoringError(f"{self.factor.capitalize()} scale: {problem}")

    def _problems(self) -> Iterator[str]:
        if self.top not in TOPS:
            yield f"the top level must be from 3 to 10, not {self.top}."
        for label, (inner, outer) in {"default": self.spread, "unsure": self.unsure, "guess": self.guess}.items():
            if not 0 <= inner <= outer <= 9:
                yield f"the {label} spreads must lie from 0 to 9, with that of ν at least that of μ."
        numbers, names = set(), set()
        for level in self.levels:
            if not 1 <= level.level <= self.top:
                yield f"level {level.level} is outside 1 to {self.top}."
            if level.level in numbers:
                yield f"level {level.level} is described twice."
            if level.name and _name_key(level.name) in names:
                yield f'two levels are named "{level.name}".'
            if level.name and not level.name[0].isalpha():
                yield f"the name of level {level.level} must start with a letter."
            if level.probability is not None and self.factor != "occurrence":
                yield f"level {level.level} has a probability, which only occurrence can have."
            if level.probability is not None and not 0 < level.probability <= 1:
                yield f"the probability of level {level.level} must be above 0 and at most 1."
            numbers.add(level.level)
            names.add(_name_key(level.name))
        for (lower, low), (higher, high) in pairwise(self._given_probabilities()):
            if high <= low:
                yield f"the probability of level {higher} must be above that of level {lower}."

    def level(self, number: int) -> Level:
        return next((level for level in self.levels if level.level == number), Level(number))

    def named(self, name: str) -> Level | None:
        return self._by_name.get(_name_key(name))

    @cached_property
    def _by_name(self) -> dict[str, Level]:
        return {_name_key(level.name): level for level in self.levels if level.name}

    @property
    def shrink(self) -> float:
        """The length of one level of a 10-level scale, on this one."""
        return (self.top - 1) / 9

    def level_of_term(self, term: Term) -> int:
        return int(round_half_up(1 + (term.typed_level - 1) * self.shrink))

    def on_ten(self, levels: ArrayLike) -> Floats:
        """Where levels of this scale stand on a 10-level one."""
        return 1 + (np.asarray(levels, dtype=float) - 1) * 9 / (self.top - 1)

    def probability_of(self, levels: ArrayLike) -> Floats:
        """Interpolated in log p, holding the end values beyond the table."""
        known, logs = self._table
        return np.exp(np.interp(np.asarray(levels, dtype=float), known, logs))

    def level_of(self, probabilities: ArrayLike) -> Floats:
        known, logs = self._table
        with np.errstate(divide="ignore"):
            return np.interp(np.log(np.asarray(probabilities, dtype=float)), logs, known)

    def _given_probabilities(self) -> list[tuple[int, float]]:
        return sorted((level.level, level.probability) for level in self.levels if level.probability is not None)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        given = dict(self._given_probabilities())
        if not given:
            levels = np.arange(1.0, self.top + 1)
            return levels, np.interp(self.on_ten(levels), np.arange(1, 11), np.log(DEFAULT_PROBABILITIES))
        # A table that names only middle levels keeps the default ends, where those still rise.
        if min(given.values()) > DEFAULT_PROBABILITIES[0]:
            given.setdefault(1, DEFAULT_PROBABILITIES[0])
        if max(given.values()) < DEFAULT_PROBABILITIES[-1]:
            given.setdefault(self.top, DEFAULT_PROBABILITIES[-1])
        known = sorted(given)
        return np.array(known, dtype=float), np.array([math.log(given[level]) for level in known])


@dataclass(frozen=True)
class Scales:
    """The three scales of one analysis, which share their top level."""

    severity: Scale
    occurrence: Scale
    detection: Scale

    def __post_init__(self) -> None:
        if len({scale.top for scale in self}) > 1:
            raise ScoringError("The three scales must have the same top level.")

    @property
    def top(self) -> int:
        return self.severity.top

    def __getitem__(self, factor: Factor) -> Scale:
        scale: Scale = getattr(self, factor)
        return scale

    def __iter__(self) -> Iterator[Scale]:
        return iter((self.severity, self.occurrence, self.detection))
