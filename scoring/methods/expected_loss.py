"""Methods that estimate the harm to expect, and leave detection out."""

import numpy as np

from scoring.defuzzifiers import DEFUZZIFIERS
from scoring.methods.registry import method
from scoring.numbers import Floats, Numbers
from scoring.settings import Settings
from scoring.team import Team


@method("Exposure", "Probability × severity. It gives no credit for detection.", views=("level", "probability"))
def exposure(team: Team, settings: Settings) -> tuple[Floats, Numbers]:
    """p ⊗ S, with p the probability of occurrence."""
    product = team.probability * team.severity.level_view
    return DEFUZZIFIERS[settings.defuzzifier](product), product


@method("Criticality", "The number of such failures to expect, from failure rates.", needs_failure_data=True, views=())
def criticality(team: Team, settings: Settings) -> Floats:
    """The mode criticality Cm = β·α·λ·t (MIL-STD-1629A)."""
    if team.failure_data is None:
        return np.full(team.size, np.nan)
    return np.asarray(team.failure_data.prod(axis=1))
