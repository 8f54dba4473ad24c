"""Methods that rank by closeness to the worst case."""

import numpy as np

from scoring.methods.products import term_product
from scoring.methods.registry import method
from scoring.numbers import Floats, ratio
from scoring.settings import Settings
from scoring.team import Team


@method("Fuzzy TOPSIS", "How close a row's fuzzy RPN is to the worst one in the sheet.", core=True)
def fuzzy_topsis(team: Team, settings: Settings) -> Floats:
    """Closeness of the fuzzy RPN, each point divided by its maximum (Khodadadi-Karimvand and Shirouyehzad)."""
    product = term_product(team)
    triangles = np.stack([product.start, product.middle, product.end], axis=-1)
    scaled = ratio(triangles, np.fmax.reduce(triangles, axis=0, initial=0))
    to_best, to_worst = _distance(scaled, 0), _distance(scaled, 1)
    return to_best / (to_best + to_worst)


def _distance(triangles: Floats, crisp: float) -> Floats:
    return np.sqrt(np.mean((triangles - crisp) ** 2, axis=-1))
