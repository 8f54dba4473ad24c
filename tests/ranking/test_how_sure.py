import pytest

from risk.jobs.how_sure import KEPT
from risk.projects.services import projects
from risk.rows.services import rows
from tests.support import add_row, api_client, page_client, rate, url, work


@pytest.fixture
def disputed(cast):
    """The first row leads for all. The facilitator alone puts the second above the third."""
    first, second, third = (add_row(cast.owner, levels=levels) for levels in [(10, 10, 9), (5, 2, 5), (5, 5, 5)])
    for row, levels in [(first, (10, 10, 9)), (second, (5, 9, 5)), (third, (5, 5, 5))]:
        rate(cast.facilitator, row, *levels)
    return first, second, third


def start(api, project, **body):
    return api.post(url("api:how-sure-list", project), {"top": 2, "samples": 400, **body}, format="json")


def finish(api, project, **body):
    location = start(api, project, **body)["Location"]
    work()
    return location


def intervals(api, location):
    return api.get(f"{location}rows/").json()["results"]


def test_the_request_only_starts_the_test(api, project, disputed):
    started = start(api, project)
    waiting = api.get(started["Location"]).json()

    assert (started.status_code, waiting["status"], waiting["result"]) == (202, "queued", None)
    assert waiting["parameters"] == {"method": "tifn", "stage": "current", "top": 2, "samples": 400, "seed": 1}
    assert api.get(f"{started['Location']}rows/").status_code == 409


def test_each_row_gets_an_interval_and_a_chance(api, project, disputed):
    found = intervals(api, finish(api, project))

    assert [(row["number"], row["rank"], row["best"], row["worst"]) for row in found] == [
        (1, 1, 1, 1),
        (2, 2, 2, 3),
        (3, 3, 2, 3),
    ]
    # The second row falls behind only when both of its two draws miss the facilitator.
    assert [row["chance"] for row in found] == pytest.approx([1, 0.75, 0.25], abs=0.07)


def test_the_same_seed_gives_the_same_result(api, project, disputed):
    first, again, other = (intervals(api, finish(api, project, seed=seed)) for seed in (7, 7, 8))

    assert first == again != other


def test_the_expert_on_whom_the_top_depends_is_named(cast, api, project, disputed):
    assert api.get(finish(api, project)).json()["result"]["left_out"] == [
        {"member": cast.owner.pk, "entering": [], "leaving": []},
        {"member": cast.facilitator.pk, "entering": [disputed[2].pk], "leaving": [disputed[1].pk]},
    ]


def test_a_result_is_out_of_date_after_a_rating_but_not_after_a_renaming(cast, api, project, disputed):
    location = finish(api, project)
    projects.update(cast.owner, {"name": "Valve"})
    assert api.get(location).json()["result"]["current"]

    rate(cast.owner, disputed[0], 2)
    assert not api.get(location).json()["result"]["current"]


def test_the_ranking_has_the_intervals_of_its_own_method(api, project, disputed):
    finish(api, project)

    tested, other = (api.get(url("api:ranking", project), {"method": method}).json() for method in ("tifn", "rpn"))

    assert tested["results"][0]["rank_interval"] == {"best": 1, "worst": 1, "chance": 1, "from_team": False}
    assert (tested["how_sure"]["top"], tested["how_sure"]["current"]) == (2, True)
    assert (other["how_sure"], other["results"][0]["rank_interval"]) == (None, None)


def test_a_blind_expert_sees_intervals_only_of_rows_that_they_have_rated(cast, project, disputed):
    expert = api_client(cast.expert)
    rate(cast.expert, disputed[0], 10, 10, 9)
    location = finish(expert, project)

    ranking = expert.get(url("api:ranking", project)).json()["results"]

    assert [row["number"] for row in intervals(expert, location)] == [1]
    assert [row["rank_interval"] is None for row in ranking] == [False, True, True]
    assert expert.get(location).json()["result"] == {"current": True, "hidden": 2, "left_out": None, "outliers": None}


@pytest.fixture
def beneath_a_hidden_row(cast):
    """The owner alone has rated the first row. The expert has rated the two that rank below it."""
    add_row(cast.owner, levels=(10, 10, 10))
    for levels in [(7, 7, 7), (2, 2, 2)]:
        rate(cast.expert, add_row(cast.owner), *levels)


def figures(api, location):
    return [(row["number"], row["rank"], row["best"], row["worst"], row["chance"]) for row in intervals(api, location)]


@pytest.mark.parametrize("method", ["tifn", "fuzzy_topsis"])
def test_a_blind_experts_ranks_and_chances_do_not_count_a_hidden_row(cast, api, project, beneath_a_hidden_row, method):
    location = finish(api, project, top=1, method=method)

    assert figures(api_client(cast.expert), location) == [(2, 1, 1, 1, 1), (3, 2, 2, 2, 0)]
    assert figures(api, location) == [(1, 1, 1, 1, 1), (2, 2, 2, 2, 0), (3, 3, 3, 3, 0)]


def test_a_test_without_room_for_a_blind_experts_figures_asks_them_to_run_it(
    cast, api, project, beneath_a_hidden_row, monkeypatch
):
    monkeypatch.setattr("risk.jobs.how_sure.MOST_VIEWED_ROWS", 1)
    expert = api_client(cast.expert)

    assert figures(expert, finish(api, project, top=1)) == []
    assert "Run it again" in page_client(cast.expert).get(url("how_sure", project)).text
    assert figures(expert, finish(expert, project, top=1)) == [(2, 1, 1, 1, 1), (3, 2, 2, 2, 0)]


def test_a_blind_expert_who_has_rated_every_row_sees_all(cast, project, disputed):
    expert = api_client(cast.expert)
    for row in disputed:
        rate(cast.expert, row, 5, 5, 5)

    assert len(expert.get(finish(expert, project)).json()["result"]["left_out"]) == 3


def test_asking_again_joins_the_running_test_and_asking_otherwise_is_refused(api, project, disputed):
    assert start(api, project).json()["id"] == start(api, project).json()["id"]
    assert start(api, project, seed=2).status_code == 409


def test_with_nothing_ranked_the_test_fails_and_says_why(api, project):
    failed = api.get(finish(api, project)).json()

    assert (failed["status"], failed["result"]) == ("failed", None)
    assert "Rate some rows first" in failed["error"]


@pytest.mark.parametrize("body", [{"method": "loudest"}, {"method": "criticality"}, {"samples": 5}, {"seed": -1}])
def test_bad_parameters_are_refused_by_field(cast, api, project, body):
    projects.update(cast.owner, {"fmeca": True})

    assert start(api, project, **body).json()["fields"].keys() == body.keys()


def test_only_the_latest_tests_are_kept(cast, api, project):
    add_row(cast.owner, levels=(8, 4, 6))
    for seed in range(KEPT + 1):
        finish(api, project, seed=seed, samples=100)

    kept = api.get(url("api:how-sure-list", project)).json()["results"]

    assert [test["parameters"]["seed"] for test in kept] == list(range(KEPT, 0, -1))


def test_the_smallest_drop_that_lowers_each_high_priority(cast, api, project):
    added = [add_row(cast.owner, levels=levels) for levels in [(9, 8, 7), (7, 5, 8), (5, 5, 5), (10, 10, 10)]]
    rows.delete(cast.owner, [added[-1].pk])
    work()

    found = api.get(url("api:priority-drops", project)).json()

    assert found["current"]
    assert [row["drops"] for row in found["results"]] == [
        {"occurrence": {"level": 1, "by": 7, "action_priority": "L"}, "detection": None},
        {
            "occurrence": {"level": 3, "by": 2, "action_priority": "M"},
            "detection": {"level": 6, "by": 2, "action_priority": "M"},
        },
    ]


@pytest.mark.parametrize("method", ["weighted_topsis", "fwgm", "grey", "rules", "mamdani", "exposure"])
def test_any_method_can_be_the_main_one_and_be_tested(cast, api, project, disputed, method):
    projects.update(cast.owner, {"main_method": method})
    finish(api, project, samples=100)

    ranking = api.get(url("api:ranking", project)).json()

    assert ranking["method"] == method
    assert (ranking["results"][0]["number"], ranking["results"][0]["rank_interval"]["chance"]) == (1, 1)
