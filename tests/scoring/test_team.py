import numpy as np
import pytest
from hypothesis import given

from scoring import ScoringError, Settings, default_scales, score
from scoring.aggregation import AGGREGATIONS
from scoring.panel import Panel, Source
from scoring.team import pool
from tests.scoring.strategies import rows, seeded


def one_row(occurrence, aggregation="mean", **more):
    blank = [None] * len(occurrence)
    ratings = {"severity": blank, "occurrence": occurrence, "detection": blank}
    return pool(Panel.parse(ratings, default_scales(), row=0, **more), aggregation)


@pytest.mark.parametrize(
    ("aggregation", "points"),
    [
        ("mean", [4] * 6),
        ("geometric", [128**0.25] * 6),
        ("median", [3] * 6),
        ("worst", [8] * 6),
        ("envelope", [2, 4, 4, 4, 4, 8]),
    ],
)
def test_pooling_three_experts_of_whom_one_counts_double(aggregation, points):
    assert one_row([8, 2, 4], aggregation, weight=[1, 2, 1]).occurrence.level_view.points[0] == pytest.approx(points)


@pytest.mark.parametrize(
    ("levels", "weight", "median"),
    [([9, 1, 4], 1, 4), ([9, 1, 4, 2], 1, 3), ([9, 1, 4], [3, 1, 1], 9), ([9, 1, 4], [0.3, 0.1, 0.2], 6.5)],
)
def test_the_weighted_median(levels, weight, median):
    assert one_row(levels, "median", weight=weight).occurrence.level_view.middle[0] == median


def test_each_view_is_pooled_by_itself():
    team = one_row([1, 10])
    assert team.occurrence.level[0] == 6
    assert team.probability.middle[0] == pytest.approx((1e-5 + 0.1) / 2)
    assert team.occurrence.term_view.middle[0] == pytest.approx((0.15 + 1) / 2)


def test_weights_are_shared_among_those_who_rated():
    assert one_row([2, None, 8], weight=[1, 50, 2]).occurrence.level_view.middle[0] == pytest.approx(6)


@pytest.mark.parametrize(
    ("levels", "level"), [([1, 4, 6, 9], 9), ([1, 4, 6, None], 5), ([1, "", " ", None], 1), ([None] * 4, 0)]
)
def test_agreed_counts_before_experts_and_experts_before_imported(levels, level):
    team = one_row(levels, source=[Source.IMPORTED, Source.EXPERT, Source.EXPERT, Source.AGREED])
    assert team.occurrence.level[0] == level


def test_agreeing_settles_a_disagreement_and_keeps_the_experts_range():
    assert one_row([2, 8]).disagrees("occurrence")[0]
    team = one_row([2, 8, 7], source=[Source.EXPERT, Source.EXPERT, Source.AGREED])
    assert not team.disagrees("occurrence")[0]
    assert (team.occurrence.lowest[0], team.occurrence.highest[0], team.occurrence.raters[0]) == (2, 8, 2)


@pytest.mark.parametrize("aggregation", AGGREGATIONS)
@seeded
@given(row=rows)
def test_experts_who_say_the_same_score_as_one(aggregation, row):
    alone = score(*([rating] for rating in row))
    settings = Settings(aggregation=aggregation)
    three = score(*([rating] * 3 for rating in row), row=0, weight=[1, 2, 4], settings=settings)
    assert three["tifn"].values == pytest.approx(alone["tifn"].values)


@pytest.mark.parametrize("aggregation", AGGREGATIONS)
def test_a_large_shuffled_panel_pools_each_row_as_if_it_stood_alone(aggregation):
    random = np.random.default_rng(1)
    row = random.permutation(np.repeat(np.arange(9000), random.choice([1, 4, 4, 7], 9000)))
    levels, weight = random.integers(1, 11, (3, len(row))), random.integers(1, 4, len(row))
    settings = Settings(aggregation=aggregation)
    whole = score(*levels, row=row, weight=weight, settings=settings)["tifn"].values
    for index in range(0, 9000, 750):
        alone = score(*levels[:, row == index], row=0, weight=weight[row == index], settings=settings)
        assert whole[index] == pytest.approx(alone["tifn"].values[0])


@pytest.mark.parametrize("weight", [0, -1, float("nan"), float("inf")])
def test_an_experts_weight_must_be_above_zero(weight):
    with pytest.raises(ScoringError, match="above zero"):
        one_row([5], weight=weight)


def test_weights_whose_sum_would_overflow_are_refused_as_too_large():
    with pytest.raises(ScoringError, match="too large"):
        score([5, 6], [5, 5], [5, 5], row=[0, 0], weight=[1e308, 1e308])
