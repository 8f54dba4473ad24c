"""Ranking by closeness to the worst case."""

import numpy as np

from scoring.methods.products import term_product
from scoring.methods.registry import method
from scoring.numbers import Floats, ratio
from scoring.settings import Settings
from scoring.team import Team


@method(
    "Fuzzy TOPSIS",
    "How close a row's fuzzy RPN is to the worst one in the sheet.",
    core=True,
    views=("term",),
    relative=True,
)
def fuzzy_topsis(team: Team, settings: Settings) -> Floats:
    """Closeness of the fuzzy RPN, each point divided by its maximum (Khodadadi-Karimvand and Shirouyehzad)."""
    product = term_product(team)
    triangles = np.stack([product.start, product.middle, product.end])
    scaled = ratio(triangles, np.fmax.reduce(triangles, axis=1, initial=0, keepdims=True))
    return closeness(scaled[None], np.ones((1, 3)))


def closeness(triangles: Floats, weights: Floats) -> Floats:
    """`d(v, 0) / (d(v, 0) + d(v, 1))`, with the distances summed over the criteria (Chen 2000).

    `triangles` has the shape `(criteria, 3, rows)` and `weights` `(criteria, 3)`. Their product `v` lies in [0, 1].
    """
    weighted = triangles * weights[..., None]
    to_zero, to_one = distance(weighted).sum(axis=0), distance(1 - weighted).sum(axis=0)
    return np.asarray(to_zero / (to_zero + to_one))


def distance(differences: Floats) -> Floats:
    """The root mean square of the three points' differences."""
    return np.sqrt(np.einsum("cpr,cpr->cr", differences, differences) / 3)
