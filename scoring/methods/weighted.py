"""Methods that give each factor a weight."""

from itertools import product

import numpy as np

from scoring.defuzzifiers import kite
from scoring.methods.registry import method
from scoring.methods.topsis import closeness
from scoring.numbers import Floats, Numbers
from scoring.settings import Settings
from scoring.team import Team
from scoring.weights import weight_triangles

ALPHAS = np.linspace(0, 1, 11)


@method("Weighted TOPSIS", "How close a row is to the worst case, with each factor weighted.", views=("level",))
def weighted_topsis(team: Team, settings: Settings) -> Floats:
    """Chen (2000) on three criteria, each level view divided by the top of the scale."""
    views, weights = _weighted_views(team, settings)
    triangles = np.array([(view.start, view.middle, view.end) for view in views])
    return closeness(triangles, weights / team.scales.top)


@method("Weighted geometric mean", "A weighted RPN that reads on the rating scale itself.", views=("level",))
def fwgm(team: Team, settings: Settings) -> Floats:
    """Area centroid of the fuzzy weighted geometric mean, found at eleven α-cuts (Wang et al. 2009)."""
    views, weights = _weighted_views(team, settings)
    start, core_start, core_end, end = np.array([view.points.T[1:5] for view in views]).swapaxes(0, 1)
    lower, upper = np.empty((2, len(ALPHAS), team.size))
    for cut, alpha in enumerate(ALPHAS):
        shares = _corner_shares(weights, alpha)
        lower[cut] = _sums(shares, np.log(start + alpha * (core_start - start))).min(axis=0)
        upper[cut] = _sums(shares, np.log(end - alpha * (end - core_end))).max(axis=0)
    return _polygon_centroid(np.exp(lower), np.exp(upper))


@method("Grey relation", "How far a row is from the best case, with each factor weighted.", views=("level",))
def grey(team: Team, settings: Settings) -> Floats:
    """One minus the weighted grey relation to level 1, with ζ = 0.5 (Chang et al.; Pillay and Wang)."""
    views, weights = _weighted_views(team, settings)
    half_range = (team.scales.top - 1) / 2
    distances = np.array([kite(view) - 1 for view in views])
    # Σ β (1 - g) rather than 1 - Σ β g, so that the best case gives exactly 0.
    return _sums(weights[:, 1] / weights[:, 1].sum(), distances / (distances + half_range))


def _weighted_views(team: Team, settings: Settings) -> tuple[list[Numbers], Floats]:
    """The level views and their weights. A factor whose weight is 0 need not be rated."""
    weights = weight_triangles(settings.weights)
    unused = Numbers(np.broadcast_to(1.0, (team.size, 6)))
    views = [pooled.level_view if weight.any() else unused for pooled, weight in zip(team, weights, strict=True)]
    return views, weights


def _sums(shares: Floats, by_factor: Floats) -> Floats:
    # Not `@`: BLAS starts threads, which cost more than they save on three terms.
    return np.asarray(np.einsum("...f,fr->...r", shares, by_factor))


def _corner_shares(weights: Floats, alpha: float) -> Floats:
    """Each corner of the weights' α-cuts, scaled to sum to 1. A corner of three zeros has no mean."""
    ends = weights[:, [0, 2]] + alpha * (weights[:, [1]] - weights[:, [0, 2]])
    corners = np.array([corner for corner in product(*ends.tolist()) if any(corner)])
    return np.asarray(corners / corners.sum(axis=1, keepdims=True))


def _polygon_centroid(lower: Floats, upper: Floats) -> Floats:
    """Of the polygon through evenly spaced cuts: a mean of the cuts' middles, which holds however thin it is."""
    middle, width = (lower + upper) / 2, np.maximum(upper - lower, 1e-300)
    below, above = 2 * width[:-1] + width[1:], width[:-1] + 2 * width[1:]
    return np.asarray((below * middle[:-1] + above * middle[1:]).sum(axis=0) / (below + above).sum(axis=0))
