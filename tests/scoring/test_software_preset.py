import itertools

import numpy as np
import pytest

import scoring
from scoring.scale_data import preset

SETTINGS = scoring.Settings(scales=preset("software"))


def test_marginal_occasional_and_low_give_the_value_of_albeanu_and_popentiu_vladicescu():
    tifn = scoring.score(["Marginal"], ["Occasional"], ["Low"], settings=SETTINGS).rows()[0]["scores"]["tifn"]
    assert tifn["value"] == pytest.approx(0.156228, abs=5e-7)
    assert tifn["points"] == pytest.approx([0.1045, 0.1287, 0.154, 0.154, 0.20295, 0.2079])


def test_every_level_has_a_name_criteria_and_a_number_of_its_own():
    levels = [level for scale in SETTINGS.scales for level in scale.levels]
    assert len(levels) == 30
    assert all(level.name and level.criteria and (level.shape or level.probability) for level in levels)


def test_a_worse_level_always_scores_higher():
    triples = np.array(list(itertools.product(range(1, 11), repeat=3)))
    values = scoring.score(*triples.T, settings=SETTINGS)["tifn"].values.reshape(10, 10, 10)
    assert all((np.diff(values, axis=axis) > 0).all() for axis in range(3))
