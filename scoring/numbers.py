"""The one kind of number: six ordered points that hold a membership and a non-membership trapezoid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scoring.errors import ScoringError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Numbers:
    """Intuitionistic fuzzy numbers `l' <= l <= b <= c <= r <= r'`, as an array of shape `(..., 6)`.

    Membership μ is the trapezoid `(l, b, c, r)`, and non-membership ν is 1 minus the trapezoid `(l', b, c, r')`.
    Six NaNs stand for "not rated". The class methods check their input; the bare constructor trusts it.
    """

    points: Floats

    # Makes `array * numbers` call __rmul__ instead of broadcasting over the object.
    __array_ufunc__ = None

    @classmethod
    def of(cls, points: ArrayLike) -> Numbers:
        """Trapezoidal numbers (TrIFN) from their six points."""
        array = np.asarray(points, dtype=float)
        if array.shape[-1:] != (6,):
            raise ScoringError("A number needs exactly six points.")
        if not np.isfinite(array).all():
            raise ScoringError("Every point must be a finite number.")
        if (np.diff(array) < 0).any():
            raise ScoringError("The points are out of order: each must be at least the one before it.")
        return cls(array)

    @classmethod
    def tifn(cls, m: ArrayLike, a: ArrayLike, b: ArrayLike, outer_a: ArrayLike, outer_b: ArrayLike) -> Numbers:
        """Triangular numbers `(m; a, b; a', b')`: the peak, the spreads of μ and the spreads of ν."""
        peak = np.asarray(m, dtype=float)
        points = np.subtract(peak, outer_a), np.subtract(peak, a), peak, peak, np.add(peak, b), np.add(peak, outer_b)
        return cls.of(np.stack(np.broadcast_arrays(*points), axis=-1))

    @classmethod
    def triangle(cls, low: ArrayLike, peak: ArrayLike, high: ArrayLike) -> Numbers:
        """Ordinary fuzzy triangles, with no hesitation."""
        return cls.of(np.stack(np.broadcast_arrays(low, low, peak, peak, high, high), axis=-1))

    @classmethod
    def crisp(cls, value: ArrayLike) -> Numbers:
        return cls.triangle(value, value, value)

    @property
    def outer_start(self) -> Floats:
        return self.points[..., 0]

    @property
    def start(self) -> Floats:
        return self.points[..., 1]

    @property
    def core_start(self) -> Floats:
        return self.points[..., 2]

    @property
    def core_end(self) -> Floats:
        return self.points[..., 3]

    @property
    def end(self) -> Floats:
        return self.points[..., 4]

    @property
    def outer_end(self) -> Floats:
        return self.points[..., 5]

    @property
    def middle(self) -> Floats:
        return (self.core_start + self.core_end) / 2

    def membership(self, x: ArrayLike) -> Floats:
        """μ at `x`."""
        return _trapezoid(np.asarray(x, dtype=float), self.start, self.core_start, self.core_end, self.end)

    def non_membership(self, x: ArrayLike) -> Floats:
        """ν at `x`."""
        at = np.asarray(x, dtype=float)
        return 1 - _trapezoid(at, self.outer_start, self.core_start, self.core_end, self.outer_end)

    def hesitation(self, x: ArrayLike) -> Floats:
        return 1 - self.membership(x) - self.non_membership(x)

    def __getitem__(self, index: Any) -> Numbers:
        return Numbers(self.points[index])

    def __add__(self, other: Numbers) -> Numbers:
        return Numbers(self.points + other.points)

    def __mul__(self, other: Numbers | ArrayLike) -> Numbers:
        """The product of non-negative numbers, or the multiple by a scalar of either sign."""
        if isinstance(other, Numbers):
            if (self.outer_start < 0).any() or (other.outer_start < 0).any():
                raise ScoringError("The product is defined for non-negative numbers only.")
            return Numbers(self.points * other.points)
        scalar = np.asarray(other, dtype=float)[..., None]
        scaled = self.points * scalar
        return Numbers(np.where(scalar < 0, scaled[..., ::-1], scaled))

    __rmul__ = __mul__


def _trapezoid(x: Floats, start: Floats, core_start: Floats, core_end: Floats, end: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        rising = np.where(x >= core_start, 1.0, (x - start) / (core_start - start))
        falling = np.where(x <= core_end, 1.0, (end - x) / (end - core_end))
    return np.clip(np.minimum(rising, falling), 0, 1)


def round_half_up(values: ArrayLike) -> Ints:
    """The nearest whole level, 0 for NaN. A pooled 4.5 often computes as 4.4999..., hence the tolerance."""
    return np.floor(np.nan_to_num(np.asarray(values, dtype=float)) + 0.5 + TOLERANCE).astype(np.int64)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """`top / bottom`, and 0 where `bottom` is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom == 0, 0.0 * top, top / bottom)
