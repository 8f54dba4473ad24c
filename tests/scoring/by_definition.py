"""Slow, literal versions of definitions that the product computes by a short cut."""

from itertools import combinations

import numpy as np

PEAKS = np.linspace(1, 10, 5)
GRID = np.linspace(1, 10, 4501)


def memberships(x):
    return np.maximum(0, 1 - np.abs(np.subtract.outer(PEAKS, x)) / 2.25)


CLASS_SHAPES = memberships(GRID)


def mamdani_on_a_grid(levels, classes):
    s, o, d = map(memberships, levels)
    strengths = np.minimum.outer(np.minimum.outer(s, o), d).ravel()
    shape = np.zeros_like(GRID)
    for rule in np.flatnonzero(strengths):
        shape = np.maximum(shape, np.minimum(strengths[rule], CLASS_SHAPES[classes[rule]]))
    return np.trapezoid(shape * GRID, GRID) / np.trapezoid(shape, GRID)


def tau_pair_by_pair(first, second):
    signs = np.sign([(a[0] - b[0], a[1] - b[1]) for a, b in combinations(zip(first, second, strict=True), 2)])
    untied = np.count_nonzero(signs, axis=0).prod()
    return signs.prod(axis=1).sum() / np.sqrt(untied) if untied else None
