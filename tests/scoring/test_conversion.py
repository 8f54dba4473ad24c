import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring import default_scales, occurrence_table_of, parse_rating, preset, scales_from_data, with_occurrence_table
from scoring.conversion import carried_over, converted_threshold, new_levels, resized
from scoring.ratings import two_readings
from scoring.scale_data import preset_labels

TEN, FIVE = default_scales(10), default_scales(5)
tops = st.integers(3, 10)


def test_a_level_keeps_its_place_between_the_ends():
    assert new_levels(10, 5).tolist() == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]
    assert new_levels(5, 10).tolist() == [1, 3, 6, 8, 10]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("7", "4"),
        ("8.5", "4.5"),
        ("9??", "5??"),
        ("6-8?", "3-4?"),
        ("7-8", "4"),
        ("8 - High?", "4 - Frequent?"),
        ("High", "4 - Frequent"),
        ("H?", "H?"),
        ("1 in 200", "1 in 200"),
        ("7/10", "7/10"),
        ("p=(0.007; 0.006, 0.003; 0.007, 0.003)", "p=(0.007; 0.006, 0.003; 0.007, 0.003)"),
        ("(7; 0.9, 1.8; 2.25, 2.25)", "(4; 0.4, 0.8; 1, 1)"),
        ("[2.75, 4.1, 5, 7, 7.9, 9.25]", "[2, 2.6, 3, 4, 4.4, 5]"),
    ],
)
def test_every_spelling_is_carried_from_ten_levels_to_five(before, after):
    assert carried_over(before, TEN.occurrence, FIVE.occurrence) == after


@given(
    tops, tops, st.lists(st.integers(0, 40), min_size=2, max_size=2), st.sampled_from(["{}", "{}?", "({}; 1, 1; 2, 2)"])
)
def test_no_two_ratings_change_places(old_top, new_top, shares, spelling):
    old, new = default_scales(old_top).detection, default_scales(new_top).detection
    texts = [spelling.format(1 + (old_top - 1) * share / 40) for share in sorted(shares)]

    low, high = (parse_rating(carried_over(text, old, new), new).level_view.middle for text in texts)

    assert low <= high


@pytest.mark.parametrize("name", preset_labels())
def test_every_preset_goes_on_any_number_of_levels_with_its_ends_and_its_table(name):
    scales = preset(name)
    for top in range(3, 11):
        other = resized(scales, top)

        assert [other.severity.level(level).name for level in (1, top)] == [
            scales.severity.level(level).name for level in (1, scales.top)
        ]
        assert occurrence_table_of(other) is occurrence_table_of(scales)


def test_a_levels_own_tifn_and_rates_of_ones_own_are_resized():
    own = {
        "top": 10,
        "severity": {
            "levels": [{"level": 8, "shape": "(8; 0.9, 0; 1.8, 0.9)"}, {"level": 9, "shape": "[7, 8, 8, 10, 10, 10]"}]
        },
        "occurrence": {"levels": [{"level": 1, "probability": 1e-4}, {"level": 10, "probability": 1}]},
    }

    five = resized(scales_from_data(own), 5)

    assert [level.shape for level in five.severity.levels] == ["(4; 0.4, 0; 0.8, 0.4)", "[4.111, 4.556, 5, 5, 5, 5]"]
    assert [level.probability for level in five.occurrence.levels] == [1e-4, 1e-3, 0.01, 0.1, 1]
    assert resized(with_occurrence_table(TEN, "aiag-4"), 4).occurrence.level(2).probability == 1e-4


def test_a_threshold_marks_the_same_rows_as_nearly_as_it_can():
    assert [converted_threshold(threshold, 10, 5) for threshold in (1, 1000)] == [1, 125]
    assert converted_threshold(125, 5, 10) == 1000
    # Of the products of 1, 2 and 3, those from 12 up become those from 3 × 3 × 5 up.
    assert converted_threshold(12, 3, 5) == 45


@pytest.mark.parametrize(
    ("scale", "typed", "readings"),
    [
        (TEN.occurrence, "7/10", ("7", "70%")),
        (TEN.occurrence, "1 / 10?", ("1?", "10%?")),
        (FIVE.occurrence, "3/5", ("3", "60%")),
        *((TEN.occurrence, typed, None) for typed in ("3/1000", "3/5", "0/10", "7 in 10", "p=7/10", "7")),
        (TEN.severity, "7/10", None),
    ],
)
def test_only_a_level_over_the_top_level_has_two_readings(scale, typed, readings):
    assert two_readings(typed, scale) == readings
