import numpy as np
import pytest

from scoring import METHODS, Numbers, ScoringError, Settings, default_scales
from scoring.aggregation import AGGREGATIONS
from scoring.methods.registry import VIEWS
from scoring.panel import Panel, Source
from scoring.robustness import absences, rank_spread
from scoring.sampling import Quantiles, Sampler
from scoring.scales import FACTORS
from scoring.scores import run_method, score_panel

SETTINGS = Settings()


def panel_of(*assessments, **more):
    """From `(row, severity, occurrence, detection)`. A whole number is a level with no doubt at all."""
    row, *columns = zip(*assessments, strict=True)
    typed = [[f"({x}; 0, 0; 0, 0)" if isinstance(x, int) else x for x in column] for column in columns]
    return Panel.parse(dict(zip(FACTORS, typed, strict=True)), default_scales(), row=row, **more)


def many_draws(*experts, aggregation="mean", weight=1, source=Source.EXPERT):
    """One team of 4,000 rows that are all rated alike."""
    weight, source = (np.resize(values, 4000 * len(experts)) for values in (weight, source))
    panel = panel_of(*((row, *ratings) for row in range(4000) for ratings in experts), weight=weight, source=source)
    return Sampler(panel, aggregation, VIEWS, seed=0).draw()


def test_a_quantile_has_its_share_of_the_area_under_one_minus_nu_to_its_left():
    number, shares = Numbers.of([1, 2, 3, 4, 5, 8]), np.linspace(0, 1, 21)
    grid = np.linspace(1, 8, 70_001)
    area = np.cumsum(1 - number.non_membership(grid))
    points = Quantiles.of([number]).at(np.zeros(21, int), shares)
    assert np.interp(points, grid, area / area[-1]) == pytest.approx(shares, abs=1e-4)


def test_experts_are_drawn_by_weight_with_replacement():
    levels = many_draws((2, 5, 5), (6, 5, 5), weight=[3, 1]).severity.level
    assert [np.mean(levels == level) for level in (2, 4, 6)] == pytest.approx([9 / 16, 6 / 16, 1 / 16], abs=0.025)


def test_an_expert_is_drawn_with_all_three_ratings():
    team = many_draws((2, 2, 8), (8, 8, 2))
    assert set(zip(*(pooled.level for pooled in team), strict=True)) == {(2, 2, 8), (5, 5, 5), (8, 8, 2)}


def test_a_factor_that_one_expert_skipped_is_drawn_from_the_others():
    assert set(many_draws((2, 2, None), (8, 8, 3)).detection.level) == {3}


def test_an_agreed_rating_is_the_only_one_drawn():
    team = many_draws((2, 2, 2), (7, None, None), source=[Source.EXPERT, Source.AGREED])
    assert (set(team.severity.level), set(team.occurrence.level)) == ({7}, {2})


def test_the_projects_aggregation_pools_the_draws():
    assert np.mean(many_draws((2, 5, 5), (6, 5, 5), aggregation="worst").severity.level == 6) == pytest.approx(
        0.75, abs=0.025
    )


def test_every_view_follows_the_draw():
    team = many_draws(("6?", "p=(0.5; 0.3, 0.3; 0.3, 0.3)", 5))
    assert team.severity.level_view.middle.std() == pytest.approx(2 / 6**0.5, rel=0.05)
    assert ((team.severity.level >= 7) == (team.severity.term_view.middle == 0.85)).all()
    assert (team.probability.middle.mean(), team.probability.middle.std()) == pytest.approx(
        (0.5, 0.3 / 6**0.5), rel=0.05
    )


DOUBTED = panel_of(*((row, f"{row + 2}?", f"{row + level}?", f"{7 - row}??") for row in range(6) for level in (1, 4)))


@pytest.mark.parametrize("method", METHODS)
def test_a_method_reads_no_view_that_it_does_not_declare(method):
    some, every = (Sampler(DOUBTED, "mean", views, seed=3).draw() for views in (METHODS[method].views, VIEWS))
    np.testing.assert_array_equal(run_method(method, some, SETTINGS).values, run_method(method, every, SETTINGS).values)


@pytest.mark.parametrize("aggregation", AGGREGATIONS)
@pytest.mark.parametrize("method", ["rpn", "tifn", "fuzzy_topsis"])
def test_without_doubt_or_disagreement_the_ranking_is_certain(aggregation, method):
    panel = panel_of((0, 3, 3, 3), (1, 9, 9, 9), (1, 9, 9, 9), (2, 5, 5, None), (3, 5, 5, 5))
    spread = rank_spread(panel, Settings(aggregation=aggregation), method, top=2, samples=100)
    assert spread.best.tolist() == spread.worst.tolist() == score_panel(panel, SETTINGS)[method].ranks.tolist()
    np.testing.assert_array_equal(spread.chance, [0, 1, np.nan, 1])


def test_two_rows_rated_alike_have_an_even_chance():
    spread = rank_spread(panel_of((0, "5?", "5", "5"), (1, "5?", "5", "5")), SETTINGS, "tifn", top=1, samples=400)
    assert spread.chance == pytest.approx([0.5, 0.5], abs=0.07)
    assert (spread.best.tolist(), spread.worst.tolist()) == ([1, 1], [2, 2])


def test_the_interval_is_the_5th_to_95th_percentile_of_the_sampled_ranks():
    sampler = Sampler(DOUBTED, "mean", VIEWS, seed=7)
    ranks = [run_method("tifn", sampler.draw(), SETTINGS).ranks for _ in range(230)]
    spread = rank_spread(DOUBTED, SETTINGS, "tifn", samples=230, seed=7)
    assert spread.best.tolist() == np.percentile(ranks, 5, axis=0, method="inverted_cdf").tolist()
    assert spread.worst.tolist() == np.percentile(ranks, 95, axis=0, method="inverted_cdf").tolist()


def test_the_same_seed_gives_the_same_result_and_another_does_not():
    first, again, other = (rank_spread(DOUBTED, SETTINGS, "tifn", top=2, samples=100, seed=seed) for seed in (1, 1, 2))
    assert first.chance.tolist() == again.chance.tolist() != other.chance.tolist()


def test_progress_is_reported_to_the_end():
    reports = []
    rank_spread(DOUBTED, SETTINGS, "rpn", samples=120, progress=lambda *report: reports.append(report))
    assert reports == [(50, 120), (100, 120), (120, 120)]


@pytest.mark.parametrize("size", [0, 2])
def test_a_sheet_without_ratings_has_no_spread(size):
    panel = Panel.parse(dict.fromkeys(FACTORS, ()), default_scales(), size=size)
    assert rank_spread(panel, SETTINGS, "tifn", samples=100).best.tolist() == [0] * size
    assert absences(panel, SETTINGS, "tifn") == []


def test_leaving_out_the_one_alarmed_expert_changes_the_top():
    rows = [(0, 10, 10, 10), (0, 4, 4, 4), (0, 4, 4, 4), (1, 5, 5, 5), (1, 5, 5, 5), (1, 5, 5, 5)]
    found = absences(panel_of(*rows, expert=[7, 8, 9] * 2), SETTINGS, "rpn", top=1)
    changes = [(one.expert, one.entering.tolist(), one.leaving.tolist()) for one in found]
    assert changes == [(7, [1], [0]), (8, [], []), (9, [], [])]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"method": "magic"}, '"magic"'), ({"top": 0}, "at least one"), ({"samples": 5}, "100"), ({"seed": -1}, "seed")],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(ScoringError, match=cause):
        rank_spread(DOUBTED, SETTINGS, **{"method": "tifn"} | arguments)
