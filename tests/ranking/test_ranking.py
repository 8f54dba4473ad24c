import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support import add_member, add_row, rate, url, work


def ranking(api, project, **query):
    work()
    return api.get(url("api:ranking", project), query).json()["results"]


def test_the_request_never_scores_and_says_so(cast, api, project):
    row = add_row(cast.owner, levels=(8, 4, 6))
    work()
    rate(cast.owner, row, 2)

    behind = api.get(url("api:ranking", project)).json()

    assert (behind["current"], behind["results"][0]["severity"]) == (False, 8)
    assert ranking(api, project)[0]["severity"] == 2


def test_a_row_without_detection_is_unranked_rather_than_zero(cast, api, project):
    add_row(cast.owner, "Partly rated", (9, 4))
    add_row(cast.owner, "Rated", (1, 1, 1))

    rated, partly = ranking(api, project, method="rpn")

    assert rated["scores"]["rpn"] == {"value": 1, "rank": 1}
    assert (partly["scores"]["rpn"], partly["urgent"]) == ({"value": None, "rank": None}, True)


def test_ties_are_listed_by_severity_then_occurrence(cast, api, project):
    for levels in [(2, 10, 10), (10, 2, 10), (10, 10, 2)]:
        add_row(cast.owner, levels=levels)

    assert [(row["number"], row["scores"]["rpn"]["rank"]) for row in ranking(api, project, method="rpn")] == [
        (3, 1),
        (2, 1),
        (1, 1),
    ]


def test_the_residual_stage_is_scored_apart(cast, api, project):
    row = add_row(cast.owner, levels=(8, 4, 6))
    assert ranking(api, project, stage="residual")[0]["severity"] is None

    rate(cast.owner, row, 8, 2, 2, stage="residual")
    assert [ranking(api, project, stage=stage)[0]["scores"]["rpn"]["value"] for stage in ("current", "residual")] == [
        192,
        32,
    ]


def test_an_unknown_method_is_refused_by_name(api, project):
    assert "loudest" in api.get(url("api:ranking", project), {"method": "loudest"}).json()["fields"]["method"][0]


def test_the_ranking_is_paged(cast, api, project):
    for level in (1, 2, 3):
        add_row(cast.owner, levels=(level, 5, 5))
    work()

    first = api.get(url("api:ranking", project), {"page_size": 2}).json()

    assert (first["count"], [row["severity"] for row in api.get(first["next"]).json()["results"]]) == (3, [1])


def test_the_overview_and_the_calculation_give_the_pages_figures(cast, api, project):
    row = add_row(cast.owner, levels=("(4; 0.1, 0.1; 0.2, 0.2)", "p=0.0055", "(7; 1, 2; 2, 2)"))
    assert api.get(url("api:calculation", project, row)).status_code == 409
    work()

    assert sum(api.get(url("api:calculation", project, row)).json()["kite"]) / 4 == pytest.approx(0.156228, abs=1e-6)
    assert api.get(url("api:overview", project)).json()["matrix"] == [
        {"severity": 4, "occurrence": 6, "rows": 1, "action_priority": "M"}
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["api:ranking", "api:assessment-list", "api:failure-mode-list"])
def test_queries_do_not_grow_with_rows_or_experts(cast, api, project, name):
    def queries(count):
        for number in range(count):
            rate(add_member(project, f"expert {count} {number}"), add_row(cast.owner), 3, 3, 3)
        work()
        with CaptureQueriesContext(connection) as made:
            api.get(url(name, project))
        return len(made)

    assert queries(1) == queries(10)
