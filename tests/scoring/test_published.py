"""Values printed in the sources that docs/methods.md lists."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from scoring import Numbers, Settings, score
from scoring.methods.topsis import closeness, distance

TRIPLES = np.array(list(product(range(1, 11), repeat=3))).T
SLIDES = ["(4; 0.1, 0.1; 0.2, 0.2)"], ["p=0.0055"], ["(7; 1, 2; 2, 2)"]
DRILLING = [5, 8, 6, 7, 5, 5, 7, 8], [9, 1, 3, 5, 4, 4, 7, 7], [1, 3, 4, 2, 1, 1, 1, 1]


def test_the_tifn_rpn_of_albeanu_and_popentiu_vladicescu():
    printed = Numbers.tifn(0.154, 0.0253, 0.04895, 0.0495, 0.0539)
    assert score(*SLIDES)["tifn"].numbers.points[0] == pytest.approx(printed.points)


@pytest.mark.parametrize(("defuzzifier", "value"), [("kite", 0.156228), ("kite_area", 0.156970), ("peak", 0.154)])
def test_its_value_by_each_defuzzifier(defuzzifier, value):
    assert score(*SLIDES, settings=Settings(defuzzifier=defuzzifier))["tifn"].values[0] == pytest.approx(
        value, abs=5e-7
    )


def test_its_classic_ties_separate():
    scores = score([8, 2, 2, 10, 10], [1, 2, 10, 10, 2], [1, 2, 10, 2, 10])
    assert scores["rpn"].ranks.tolist() == [4, 4, 1, 1, 1]
    assert scores["tifn"].ranks.tolist() == [5, 4, 2, 1, 3]
    assert scores["tifn_index"].ranks.tolist() == [4, 5, 2, 1, 3]


def test_the_thousand_triples_give_120_classic_values():
    assert len(set(score(*TRIPLES)["rpn"].values)) == 120


@pytest.mark.parametrize("method", ["tifn", "tifn_index"])
def test_the_thousand_triples_are_distinct_and_rise_with_each_factor(method):
    result = score(*TRIPLES)[method]
    assert not result.tied.any()
    for axis in range(3):
        assert (np.diff(result.values.reshape(10, 10, 10), axis=axis) > 0).all()


def test_action_priority_over_the_thousand_triples():
    assert Counter(score(*TRIPLES).action_priority.tolist()) == {"H": 318, "M": 214, "L": 468}


@pytest.mark.parametrize("method", ["fuzzy_rpn", "fuzzy_topsis"])
def test_the_order_of_the_eight_drilling_failures(method):
    assert score(*DRILLING)[method].ranks.tolist() == [5, 8, 2, 1, 6, 6, 3, 3]


def test_the_drilling_papers_distance_to_one_is_not_that_of_its_formula():
    scores = score(*DRILLING)
    triangles = scores["fuzzy_rpn"].numbers.points[:, [1, 2, 4]]
    first = (triangles / triangles.max(axis=0))[0].reshape(1, 3, 1)
    assert np.sqrt(1 - distance(first) ** 2).item() == pytest.approx(0.8918, abs=1e-4)
    assert distance(1 - first).item() == pytest.approx(0.6845, abs=1e-4)
    assert scores["fuzzy_topsis"].values[0] == pytest.approx(0.398, abs=5e-4)


def test_closeness_of_chens_three_candidates():
    # Chen 2000, table 5. The paper prints 0.62 for the first, which its own tables do not give.
    candidates = [
        [[5.7, 7.7, 9.3], [5, 7, 9], [5.7, 7.7, 9], [8.33, 9.67, 10], [3, 5, 7]],
        [[6.3, 8.3, 9.7], [9, 10, 10], [8.3, 9.7, 10], [9, 10, 10], [7, 9, 10]],
        [[6.3, 8, 9], [7, 9, 10], [7, 9, 10], [7, 9, 10], [6.3, 8.3, 9.7]],
    ]
    weights = np.array([[0.7, 0.9, 1], [0.9, 1, 1], [0.77, 0.93, 1], [0.9, 1, 1], [0.43, 0.63, 0.83]])
    triangles = np.transpose(candidates, (1, 2, 0))
    normalised = triangles / triangles.max(axis=(1, 2), keepdims=True)
    assert closeness(normalised, weights) == pytest.approx([0.639794, 0.765676, 0.707064], abs=1e-6)
