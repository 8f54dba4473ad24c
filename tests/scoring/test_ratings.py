import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring import RatingError, default_scales, parse_rating, scales_from_data
from tests.scoring.strategies import level_ratings, occurrence_ratings, seeded

SEVERITY, OCCURRENCE, DETECTION = default_scales()


@pytest.mark.parametrize(
    ("scale", "typed", "canonical", "points"),
    [
        (SEVERITY, 7.0, "7", [6.5, 6.75, 7, 7, 7.25, 7.5]),
        (SEVERITY, " 7,5 ", "7.5", [7, 7.25, 7.5, 7.5, 7.75, 8]),
        (SEVERITY, "７", "7", [6.5, 6.75, 7, 7, 7.25, 7.5]),
        (SEVERITY, "7 - Major", "7 - Major", [6.5, 6.75, 7, 7, 7.25, 7.5]),
        (SEVERITY, "7 (major)", "7 - Major", [6.5, 6.75, 7, 7, 7.25, 7.5]),
        (SEVERITY, "major", "7 - Major", [6.5, 6.75, 7, 7, 7.25, 7.5]),
        (SEVERITY, "7?", "7?", [5, 5.75, 7, 7, 8.25, 9]),
        (SEVERITY, "7??", "7??", [3.5, 4.75, 7, 7, 9.25, 10]),
        (SEVERITY, "6 – 8", "6-8", [5.5, 5.75, 6, 8, 8.25, 8.5]),
        (OCCURRENCE, "4", "4", [4] * 6),
        (DETECTION, "1", "1", [1, 1, 1, 1, 2, 3]),
        (DETECTION, "High", "3 - High", [1, 2, 3, 3, 4, 5]),
        (DETECTION, "h", "H", [5, 6, 7, 7, 8, 9]),
        (DETECTION, "(7;1,2;2,2)", "(7; 1, 2; 2, 2)", [5, 6, 7, 7, 9, 9]),
        (DETECTION, "(7; 0,5, 2; 2, 2)", "(7; 0.5, 2; 2, 2)", [5, 6.5, 7, 7, 9, 9]),
        (DETECTION, "[4 5 6 7 8 9]", "[4, 5, 6, 7, 8, 9]", [4, 5, 6, 7, 8, 9]),
    ],
)
def test_a_rating_of_levels(scale, typed, canonical, points):
    rating = parse_rating(typed, scale)
    assert rating.text == canonical
    assert rating.level_view.points == pytest.approx(points)


@pytest.mark.parametrize(
    ("typed", "probability", "level"),
    [
        ("p=0.0055", 0.0055, 6),
        ("0.0055", 0.0055, 6),
        ("0.55%", 0.0055, 6),
        ("1 in 200", 0.005, 6),
        ("1 in 10,000", 1e-4, 2),
        ("3/1000", 0.003, 5),
        ("50 ppm", 5e-5, 2),
        ("p=0", 0, 1),
        ("p=1", 1, 10),
        ("8", 0.02, 8),
        ("7.5", (0.01 * 0.02) ** 0.5, 8),
    ],
)
def test_occurrence_has_a_probability_and_a_level(typed, probability, level):
    rating = parse_rating(typed, OCCURRENCE)
    assert rating.probability_view.points == pytest.approx([probability] * 6)
    assert rating.level == level


def test_a_probability_may_be_a_tifn():
    rating = parse_rating("p=(0.007; 0.006, 0.003; 0.007, 0.003)", OCCURRENCE)
    assert rating.probability_view.points == pytest.approx([0, 0.001, 0.007, 0.007, 0.01, 0.01])
    assert rating.level_view.points[[0, 1, 4, 5]] == pytest.approx([1, 4, 7, 7])


def test_doubt_does_not_pull_a_probability_back_into_the_table():
    view = parse_rating("50%?", OCCURRENCE).probability_view
    assert view.start < view.middle == 0.5


@pytest.mark.parametrize(
    ("top", "terms"), [(10, "VL L L M M M H H VH VH"), (5, "VL L M H VH"), (3, "VL M VH")], ids=["10", "5", "3"]
)
def test_each_level_has_a_term(top, terms):
    scale = default_scales(top).severity
    assert [parse_rating(level, scale).term for level in range(1, top + 1)] == terms.split()


def test_typed_terms_stand_for_odd_levels():
    assert [parse_rating(term, SEVERITY).level for term in ("VL", "L", "M", "H", "VH")] == [1, 3, 5, 7, 9]


def test_spreads_shrink_on_a_shorter_scale():
    points = parse_rating(3, default_scales(5).detection).level_view.points
    assert points == pytest.approx(3 + np.array([-2, -1, 0, 0, 1, 2]) * 4 / 9)


@pytest.mark.parametrize(
    ("scale", "typed", "cause"),
    [
        (SEVERITY, "11", "outside the scale"),
        (SEVERITY, "0", "outside the scale"),
        (SEVERITY, "-3", "outside the scale"),
        (SEVERITY, "0.5", "outside the scale"),
        (SEVERITY, "8-11", "outside the scale"),
        (SEVERITY, "(12; 1, 1; 2, 2)", "outside the scale"),
        (default_scales(5).severity, "6", "from 1 to 5"),
        (SEVERITY, "8-6", "out of order"),
        (SEVERITY, "[4, 5, 7, 6, 8, 9]", "out of order"),
        (SEVERITY, "(7; 2, 2; 1, 2)", "out of order"),
        (SEVERITY, "(7; -1, 2; 2, 2)", "out of order"),
        (SEVERITY, "(7; 1, 2)", "five numbers"),
        (SEVERITY, "[1, 2, 3, 4, 5, nan]", "six numbers"),
        (SEVERITY, "(7; 1, 2; 2, 2)?", "question mark"),
        (SEVERITY, "7???", "too many question marks"),
        (SEVERITY, "1 in 200", "only occurrence"),
        (SEVERITY, float("nan"), "not a rating"),
        (SEVERITY, float("inf"), "not a rating"),
        (SEVERITY, "1e999", "too large"),
        (SEVERITY, "7" * 201, "at most 200"),
        (DETECTION, "Major", "not a rating"),
        (OCCURRENCE, "p=1.2", "above 1"),
        (OCCURRENCE, "120%", "above 1"),
        (OCCURRENCE, "3 in 2", "above 1"),
        (OCCURRENCE, "p=-0.1", "below 0"),
        (OCCURRENCE, "1 in 0", "trials above zero"),
    ],
)
def test_a_bad_rating_is_refused_with_its_cause(scale, typed, cause):
    with pytest.raises(RatingError, match=cause):
        parse_rating(typed, scale)


def assert_round_trip(typed, scale):
    first = parse_rating(typed, scale)
    again = parse_rating(first.text, scale)
    assert again.text == first.text
    assert again.level_view.points.tolist() == first.level_view.points.tolist()
    assert (np.diff([1, *first.level_view.points, scale.top]) >= 0).all()
    return first, again


@seeded
@given(level_ratings, st.sampled_from([SEVERITY, DETECTION]))
def test_canonical_text_reads_back_the_same(typed, scale):
    assert_round_trip(typed, scale)


@seeded
@given(occurrence_ratings)
def test_canonical_occurrence_reads_back_the_same(typed):
    first, again = assert_round_trip(typed, OCCURRENCE)
    assert again.probability_view.points.tolist() == first.probability_view.points.tolist()
    assert (np.diff([0, *first.probability_view.points, 1]) >= 0).all()


@pytest.mark.parametrize("name", ["Minor (cosmetic)", "Stop–line", "軽微（外観）", "Under 10⁻⁵", "Große Störung"])
def test_any_level_name_can_be_typed_and_reads_back(name):
    scale = scales_from_data({"top": 10, "severity": {"levels": [{"level": 4, "name": name}]}}).severity
    first, _ = assert_round_trip(name, scale)
    assert (first.level, first.text) == (4, f"4 - {name}")


@seeded
@given(st.text("0123456789 .,-?()[];/%=peinm", max_size=12))
def test_any_text_is_either_a_rating_or_a_clear_refusal(typed):
    try:
        parse_rating(typed, OCCURRENCE)
    except RatingError:
        return
    assert_round_trip(typed, OCCURRENCE)


@seeded
@given(st.lists(st.floats(1, 10), min_size=2, max_size=2).map(sorted), st.sampled_from(["", "?", "??"]))
def test_no_view_falls_when_the_level_rises(levels, marks):
    low, high = (parse_rating(f"{level}{marks}", OCCURRENCE) for level in levels)
    for view in ("level_view", "probability_view", "term_view"):
        assert (getattr(low, view).points <= getattr(high, view).points).all()
