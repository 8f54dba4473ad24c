import doctest
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import scoring
from scoring import METHODS, RatingError, ScoringError, Settings, default_scales, score
from scoring.aggregation import AGGREGATIONS
from scoring.priority import action_priority, smallest_drop
from scoring.ranking import rank

ROOT = Path(__file__).parents[2]
RATED = [name for name, method in METHODS.items() if not method.needs_failure_data]


@pytest.mark.parametrize("aggregation", AGGREGATIONS)
def test_no_rows(aggregation):
    scores = score([], [], [], methods=METHODS, settings=Settings(aggregation=aggregation))
    assert scores.rows() == []
    assert scores.order("tifn").tolist() == scores["rpn"].tied.tolist() == []


@pytest.mark.parametrize("top", range(3, 11))
@pytest.mark.parametrize("count", [1, 4])
def test_one_row_or_equal_rows_all_rank_first_at_either_end_of_any_scale(top, count):
    for level in (1, top):
        scores = score(*[[level] * count] * 3, methods=RATED, settings=Settings(default_scales(top)))
        for name in RATED:
            assert scores[name].ranks.tolist() == [1] * count, name
            assert (scores[name].values > 0).all(), name


def test_a_row_that_lacks_a_factor_is_unranked_rather_than_zero():
    scores = score([9, 2, None], [4, 2, None], [None, 2, None], methods=METHODS)
    lacking, _, blank = json.loads(json.dumps(scores.rows(), allow_nan=False))
    assert [name for name, entry in lacking["scores"].items() if entry["value"] is not None] == ["exposure"]
    assert all(entry["value"] is None and entry["rank"] is None for entry in blank["scores"].values())
    assert (lacking["urgent"], lacking["action_priority"], lacking["detection"]) == (True, None, None)
    assert scores.order("rpn").tolist() == [1, 0, 2]


def test_nearly_equal_values_share_a_rank():
    assert rank(np.array([5, 3 + 1e-12, np.nan, 3, 3 - 1e-6])).tolist() == [1, 2, 0, 2, 4]


def test_ties_are_listed_by_severity_then_occurrence_then_row():
    assert score([2, 4, 4, 4], [4, 2, 4, 4], [4, 4, 2, 2]).order("rpn").tolist() == [2, 3, 1, 0]


def test_a_short_scale_has_the_urgent_flag_but_no_action_priority():
    rows = score([5, 4], [5, 5], [5, 5], settings=Settings(default_scales(5))).rows()
    assert [(row["urgent"], row["action_priority"]) for row in rows] == [(True, None), (False, None)]


@pytest.mark.parametrize(
    ("triple", "factor", "drop"),
    [
        ((9, 8, 7), "occurrence", (1, "L")),
        ((9, 8, 7), "detection", (0, "")),
        ((9, 4, 5), "occurrence", (3, "M")),
        ((9, 4, 5), "detection", (1, "M")),
        ((7, 5, 9), "detection", (6, "M")),
        ((2, 2, 2), "occurrence", (0, "")),
        ((9, 9, 0), "occurrence", (0, "")),
    ],
)
def test_the_smallest_drop_that_lowers_the_action_priority(triple, factor, drop):
    level, letter = smallest_drop(*np.array([triple]).T, factor)
    assert (level[0], letter[0]) == drop


def test_action_priority_never_falls_as_a_factor_rises():
    letters = action_priority(*np.indices((10, 10, 10)) + 1)
    heights = (letters == "M") + 2 * (letters == "H")
    assert all((np.diff(heights, axis=axis) >= 0).all() for axis in range(3))


@pytest.mark.parametrize("bad", [11, float("nan"), "lots"])
def test_a_bad_rating_is_named_by_row_and_factor(bad):
    with pytest.raises(RatingError, match=r"^Row 2, detection: "):
        score([5, 5], [5, 5], [5, bad])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"severity": [5, 5]}, "same number of ratings"),
        ({"row": [-1]}, "Row indexes"),
        ({"row": [0.5]}, "whole number"),
        ({"weight": [1, 2]}, "weight must be one number"),
        ({"methods": ["magic"]}, 'no method "magic"'),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(ScoringError, match=cause):
        score(**{"severity": [5], "occurrence": [5], "detection": [5]} | arguments)


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"aggregation": "vote"}, 'no aggregation "vote"'),
        ({"defuzzifier": "mode"}, 'no defuzzifier "mode"'),
        ({"weights": ("0", 0.0, "-0")}, "weights are all zero"),
        ({"weights": ("H", "M")}, "three weights"),
        ({"weights": "HMM"}, "three weights"),
        ({"weights": ("H", "heavy", "M")}, '"heavy" is not a weight for occurrence'),
        ({"weights": ("H", "M", "nan")}, "not a weight for detection"),
        ({"weights": (2, "M", "M")}, "not a weight for severity"),
        ({"rules": (1,) * 124}, "incomplete: it has 124 rules"),
        ({"rules": ()}, "incomplete: it has 0 rules"),
        ({"rules": (1,) * 124 + (None,)}, "severity very high, occurrence very high, detection very high has no"),
        ({"rules": (1, 5) + (1,) * 123}, "severity very low, occurrence very low, detection low must conclude"),
    ],
)
def test_bad_settings_are_refused_by_name(choice, cause):
    with pytest.raises(ScoringError, match=cause):
        Settings(**choice)


def test_the_library_needs_no_django():
    program = (
        "import sys; sys.modules['django'] = None\n"
        "import scoring, scoring.comparison, scoring.robustness\n"
        "print(scoring.score([2], [3], [4], methods=scoring.METHODS)['rpn'].values[0])"
    )
    environment = {key: value for key, value in os.environ.items() if key != "DJANGO_SETTINGS_MODULE"}
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, env=environment, text=True) == "24.0\n"


def test_the_documented_examples_run():
    for outcome in doctest.testfile(str(ROOT / "docs/library.md"), module_relative=False), doctest.testmod(scoring):
        assert outcome.attempted
        assert not outcome.failed


def test_arrays_iterators_and_one_method_name_are_taken():
    scores = score(np.array([8, 5]), iter([3, 2]), (4, None), methods="rpn")

    assert [row["scores"]["rpn"]["value"] for row in scores.rows()] == [96, None]


@pytest.mark.parametrize("severity", [8, "8", np.ones((1, 3))])
def test_anything_but_a_flat_list_is_refused_by_name(severity):
    with pytest.raises(ScoringError, match="severity must be a flat list"):
        score(severity, [3], [4])


def test_a_method_that_was_not_asked_for_says_how_to_get_it():
    with pytest.raises(ScoringError, match='"grey" was not computed'):
        score([8], [3], [4])["grey"]
