from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring import METHODS, Settings, default_scales, score
from scoring.panel import Panel
from scoring.rule_base import DEFAULT_RULES, Reversal, fired, reversals
from scoring.scores import score_panel
from tests.scoring.by_definition import mamdani_on_a_grid
from tests.scoring.strategies import rows, rule_bases, seeded, weights

WEIGHTED = ["weighted_topsis", "fwgm", "grey"]
levels = st.floats(1, 10).map(lambda level: round(level, 6))


def value(method, *row, **choices):
    return score(*([rating] for rating in row), methods=[method], settings=Settings(**choices))[method].values[0]


def crisp(level):
    return f"({level}; 0, 0; 0, 0)"


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("rpn", 150.0),
        ("tifn", 0.495937745),
        ("tifn_index", 146.122852),
        ("fuzzy_rpn", 0.273510308),
        ("weighted_topsis", 0.376454132),
        ("fwgm", 5.1773824),
        ("grey", 0.484137098),
        ("rules", 5.4280762),
        ("mamdani", 5.1451858),
        ("exposure", 0.0993997835),
    ],
)
def test_a_panel_against_independently_computed_values(method, expected):
    severity = ["4-6", "4", "8", "M", "6"]
    occurrence = ["p=(0.006; 0.001, 0.002; 0.002, 0.004)", "", "1?", "4?", "10?"]
    detection = ["[1, 2, 3, 4, 4.5, 5]", "H", "M", "6", "3??"]
    scores = score(severity, occurrence, detection, row=0, weight=[3, 2, 1, 1, 1], methods=[method])
    assert scores[method].values[0] == pytest.approx(expected, rel=1e-6)


def test_crisp_ratings_and_weights_give_the_plain_formulas():
    row, shares = (crisp(8), crisp(2), crisp(4)), (1, 0.5, 0.5)
    assert value("fwgm", *row, weights=shares) == pytest.approx(8**0.5 * 2**0.25 * 4**0.25)
    assert value("grey", *row, weights=shares) == pytest.approx(1 - 4.5 * (0.5 / 11.5 + 0.25 / 5.5 + 0.25 / 7.5))
    assert value("weighted_topsis", *row, weights=shares) == pytest.approx((0.8 + 0.1 + 0.2) / 3)


@pytest.mark.parametrize("method", WEIGHTED)
def test_a_factor_of_weight_zero_neither_counts_nor_needs_a_rating(method):
    low, high, unrated = (value(method, 7, 4, detection, weights=("H", "M", 0)) for detection in (1, 10, None))
    assert low == high == unrated > 0


def test_weights_that_may_all_be_zero_still_give_a_mean():
    assert value("fwgm", crisp(4), crisp(4), crisp(4), weights=("VL", "VL", "VL")) == pytest.approx(4)


@pytest.mark.parametrize("method", ["rules", "fwgm", "grey"])
@seeded
@given(row=st.tuples(levels, levels, levels), marks=st.sampled_from(["", "?", "??"]), weights=weights)
def test_the_value_never_falls_when_a_factor_rises(method, row, marks, weights):
    rising = [f"{level}{marks}" for level in np.linspace(1, 10, 19)]
    for factor in range(3):
        columns = [rising if at == factor else [level] * len(rising) for at, level in enumerate(row)]
        values = score(*columns, methods=[method], settings=Settings(weights=weights))[method].values
        assert (np.diff(values) >= -1e-12).all()


def test_mamdani_can_fall_when_a_factor_rises():
    assert value("mamdani", 1, 1, 3) < value("mamdani", 1, 1, 2)


@seeded
@given(rows, rows, weights)
def test_another_row_changes_no_value_but_that_of_fuzzy_topsis(first, second, weights):
    methods, settings = set(METHODS) - {"fuzzy_topsis", "criticality"}, Settings(weights=weights)
    alone = score(*zip(first), methods=methods, settings=settings)
    both = score(*zip(first, second, strict=True), methods=methods, settings=settings)
    for name in methods:
        assert both[name].values[0] == pytest.approx(alone[name].values[0], rel=1e-12), name


def test_fuzzy_topsis_depends_on_the_other_rows():
    assert score([5, 9], [5, 9], [5, 9])["fuzzy_topsis"].values[0] < value("fuzzy_topsis", 5, 5, 5) == 1


@seeded
@given(st.tuples(levels, levels, levels), rule_bases)
def test_mamdanis_closed_form_is_the_centroid(row, classes):
    assert value("mamdani", *row, rules=classes) == pytest.approx(mamdani_on_a_grid(row, classes), rel=1e-5)


@pytest.mark.parametrize("method", ["rules", "mamdani"])
def test_rules_see_a_short_scale_stretched_to_ten(method):
    assert value(method, 5, 2, 3, scales=default_scales(5)) == pytest.approx(value(method, 10, 3.25, 5.5))


def test_on_the_triangles_peaks_one_rule_decides():
    classes = (*DEFAULT_RULES[:107], 0, *DEFAULT_RULES[108:])
    assert fired(10, 3.25, 5.5) == [(107, 1, 1)]
    assert (value("rules", 10, 3.25, 5.5), value("rules", 10, 3.25, 5.5, rules=classes)) == (7.75, 1)


def test_between_the_peaks_the_neighbouring_rules_share():
    rules, shares, strengths = zip(*fired(1 + 2.25 * 0.25, 10 - 2.25 * 0.4, 1), strict=True)
    assert rules == (20, 15, 45, 40)
    assert shares == pytest.approx((0.45, 0.3, 0.15, 0.1))
    assert strengths == pytest.approx((0.6, 0.4, 0.25, 0.25))


def test_an_unrated_row_fires_no_rule():
    assert fired(5, np.nan, 5) == []


def test_the_rules_that_make_a_base_non_monotone_are_named():
    assert reversals(DEFAULT_RULES) == []
    assert reversals((*DEFAULT_RULES[:124], 3)) == [
        Reversal(99, 124, "severity"),
        Reversal(119, 124, "occurrence"),
        Reversal(123, 124, "detection"),
    ]


def test_criticality_is_the_product_of_the_failure_data_where_there_is_any():
    panel = Panel.parse({"severity": [], "occurrence": [], "detection": []}, default_scales(), size=2)
    data = np.array([[0.5, 0.2, 3e-6, 1000], [1, np.nan, 3e-6, 1000]])
    result = score_panel(replace(panel, failure_data=data), Settings(), ["criticality"])["criticality"]
    assert (result.values[0], result.ranks.tolist()) == (pytest.approx(3e-4), [1, 0])
    assert score_panel(panel, Settings(), ["criticality"])["criticality"].ranks.tolist() == [0, 0]
