"""Ways to turn a fuzzy number into the one value that ranks it."""

from collections.abc import Callable

import numpy as np

from scoring.numbers import Floats, Numbers, ratio

Defuzzifier = Callable[[Numbers], Floats]


def crossings(numbers: Numbers) -> tuple[Floats, Floats]:
    """Where μ and ν cross on each side: the kite's side corners."""
    b, c = numbers.core_start, numbers.core_end
    return (
        b - _offset(b - numbers.start, b - numbers.outer_start),
        c + _offset(numbers.end - c, numbers.outer_end - c),
    )


def _offset(inner: Floats, outer: Floats) -> Floats:
    return ratio(inner * outer, inner + outer)


def kite(numbers: Numbers) -> Floats:
    """Mean abscissa of the corners of the region where μ >= ν (Albeanu and Popentiu-Vladicescu)."""
    left, right = crossings(numbers)
    return (left + numbers.core_start + numbers.core_end + right) / 4


def kite_area(numbers: Numbers) -> Floats:
    """Area centroid of the trapezoid through the kite's corners."""
    left, right = crossings(numbers)
    # Measured from the left corner, so that a narrow kite far from 0 loses no digits.
    b, c, d = numbers.core_start - left, numbers.core_end - left, right - left
    return left + ratio(d * d + c * d + c * c - b * b, 3 * (d + c - b))


def peak(numbers: Numbers) -> Floats:
    """The middle of the core."""
    return numbers.middle


def centroid(triangles: Numbers) -> Floats:
    """`(l + m + u) / 3` of an ordinary triangle."""
    return (triangles.start + triangles.middle + triangles.end) / 3


def left_right(triangles: Numbers) -> Floats:
    """The mean of the right score and the complement of the left score, on [0, 1] (Chen and Hwang)."""
    low, middle, high = triangles.start, triangles.middle, triangles.end
    return np.asarray((high / (1 + high - middle) + middle / (1 + middle - low)) / 2)


DEFUZZIFIERS: dict[str, Defuzzifier] = {"kite": kite, "kite_area": kite_area, "peak": peak}
FUZZY_DEFUZZIFIERS: dict[str, Defuzzifier] = {"centroid": centroid, "left_right": left_right}
