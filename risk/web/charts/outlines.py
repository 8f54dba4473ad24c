"""The corners of μ, ν and the kite, for whatever draws them: Plotly, the workshop's SVG or the PDF."""

from collections.abc import Sequence

import numpy as np

from scoring import Numbers
from scoring.defuzzifiers import crossings

# Each corner is a value and its degree.
Outline = list[tuple[float, float]]


def curves(points: Sequence[float], low: float, high: float) -> dict[str, Outline]:
    """`mu` and `nu` of a number's six points, over an axis from `low` to `high`."""
    outer_start, start, core_start, core_end, end, outer_end = points
    return {
        "mu": [(low, 0), (start, 0), (core_start, 1), (core_end, 1), (end, 0), (high, 0)],
        "nu": [(low, 1), (outer_start, 1), (core_start, 0), (core_end, 0), (outer_end, 1), (high, 1)],
    }


def kite(points: Sequence[float]) -> Outline:
    """Clockwise from its left corner, which is not repeated at the end."""
    number = Numbers(np.array(points, float))
    left, right = ((float(x), float(number.membership(x))) for x in crossings(number))
    core_start, core_end = points[2:4]
    return [left, (core_start, 1), (core_end, 1), right, (core_end, 0), (core_start, 0)]
