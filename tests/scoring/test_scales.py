import pytest

from scoring import ScoringError, default_scales, parse_rating, scales_from_data, scales_to_data


def with_levels(factor, *levels):
    return {"top": 10, factor: {"levels": list(levels)}}


@pytest.mark.parametrize("top", [3, 5, 10])
def test_scales_read_back_from_their_data(top):
    assert scales_from_data(scales_to_data(default_scales(top))) == default_scales(top)


def test_default_probabilities_are_the_automotive_rates():
    rates = [1e-5, 1e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1]
    assert default_scales().occurrence.probability_of(range(1, 11)) == pytest.approx(rates)


def test_a_shorter_scale_spans_the_same_probabilities():
    assert default_scales(4).occurrence.probability_of([1, 2, 3, 4]) == pytest.approx([1e-5, 1e-3, 0.01, 0.1])


def test_the_table_holds_its_ends():
    assert default_scales().occurrence.level_of([0, 1e-9, 0.9]).tolist() == [1, 1, 10]


def test_a_level_with_its_own_shape_ignores_the_spreads():
    scales = scales_from_data(with_levels("detection", {"level": 7, "name": "Low", "shape": "(7; 1, 2; 2, 2)"}))
    assert parse_rating("Low", scales.detection).level_view.points.tolist() == [5, 6, 7, 7, 9, 9]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], '"top" level'),
        ({"top": 11}, '"top" level'),
        (with_levels("severity", {"level": 11}), "Severity scale: level 11 is outside"),
        (with_levels("severity", {"level": 2}, {"level": 2}), "described twice"),
        (with_levels("severity", {"level": 2, "name": "A–b"}, {"level": 3, "name": "a-B"}), "two levels are named"),
        (with_levels("severity", {"level": 2, "name": "7"}), "start with a letter"),
        (with_levels("severity", {"level": 2, "probability": 0.1}), "only occurrence"),
        (with_levels("severity", {"level": 2, "shape": "(7; 1, 1; 1, 1)"}), "centred on level 7"),
        (with_levels("occurrence", {"level": 2, "probability": 2}), "at most 1"),
        (with_levels("occurrence", {"level": 2, "probability": float("nan")}), "must be a number"),
        (
            with_levels("occurrence", {"level": 2, "probability": 0.1}, {"level": 3, "probability": 0.01}),
            "level 3 must be above that of level 2",
        ),
        ({"top": 10, "detection": {"spread": [2, 1]}}, "Detection scale: the default spreads"),
    ],
)
def test_a_bad_scale_is_refused_with_its_place_and_cause(data, cause):
    with pytest.raises(ScoringError, match=cause):
        scales_from_data(data)
