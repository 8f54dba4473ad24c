"""Methods that reason by the rule base."""

from collections.abc import Sequence

import numpy as np

from scoring.methods.registry import method
from scoring.numbers import Floats
from scoring.rule_base import DEFAULT_RULES, PEAKS, STEP, fire
from scoring.settings import Settings
from scoring.team import Team


@method("Rules", "Your own if-then rules, blended smoothly into a risk from 1 to 10.", views=("level",))
def rules(team: Team, settings: Settings) -> Floats:
    """Product for AND, then the weighted mean of the concluded classes' peaks."""
    return blend(rule_inputs(team), settings.rules or DEFAULT_RULES)


@method(
    "Mamdani rules",
    "The same rules by classic min-max inference. Not monotone: a worse rating can lower the score.",
    views=("level",),
)
def mamdani(team: Team, settings: Settings) -> Floats:
    """Min for AND, max to combine, and the centroid over [1, 10] (after Bowles and Pelaez)."""
    return min_max_centroid(rule_inputs(team), settings.rules or DEFAULT_RULES)


def rule_inputs(team: Team) -> list[Floats]:
    """The unrounded team levels, on 1 to 10."""
    return [scale.on_ten(pooled.level_view.middle) for scale, pooled in zip(team.scales, team, strict=True)]


def blend(levels: Sequence[Floats], classes: Sequence[int]) -> Floats:
    # Each factor's memberships sum to 1, so their products do too, and the mean needs no division.
    fired, strengths = fire(levels, np.multiply)
    return np.asarray((strengths * PEAKS.take(classes).take(fired)).sum(axis=0))


def min_max_centroid(levels: Sequence[Floats], classes: Sequence[int]) -> Floats:
    """The exact centroid: only neighbouring triangles overlap, so their union is their sum less the overlaps.

    In units of one step, half a triangle cut at height `h` has the area `h - h²/2`, and the moment
    `(1 - (1 - h)³) / 6` about its peak. Two neighbours share the area `m (1 - m)` midway, with `m` the lower cut,
    which is at most ½ because only one rule can fire more strongly than that.
    """
    cuts = _class_cuts(levels, classes)
    halves = cuts * (1 - cuts / 2)
    lower = np.minimum(cuts[:-1], cuts[1:])
    overlaps = lower * (1 - lower)
    first, last = 1 - cuts[0], 1 - cuts[-1]
    # The two end classes have one half each inside [1, 10].
    area = 2 * halves.sum(axis=0) - halves[0] - halves[-1] - overlaps.sum(axis=0)
    moment = (
        2 * halves[1]
        + 4 * (halves[2] + halves[4])
        + 6 * halves[3]
        + (last * last * last - first * first * first) / 6
        - (overlaps[0] + 3 * overlaps[1] + 5 * overlaps[2] + 7 * overlaps[3]) / 2
    )
    return np.asarray(1 + STEP * moment / area)


def _class_cuts(levels: Sequence[Floats], classes: Sequence[int]) -> Floats:
    """The strength of the strongest rule that concludes each class, of shape `(5, rows)`."""
    fired, strengths = fire(levels, np.minimum)
    size = strengths.shape[1]
    places = (np.array(classes) * size).take(fired)
    places += np.arange(size)
    cuts = np.zeros(len(PEAKS) * size)
    with np.errstate(invalid="ignore"):
        np.maximum.at(cuts, places.ravel(), strengths.ravel())
    return cuts.reshape(len(PEAKS), size)
