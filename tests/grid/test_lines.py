import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from risk.actions.services import actions
from risk.projects.services import projects
from risk.rows.services import items
from tests.support import MARKUP, add_row, api_client, rate, url, work


def line(member, row):
    work()
    [found] = api_client(member).get(url("api:worksheet", member.project), {"ids": row.pk}).json()["results"]
    return found


def test_a_rating_says_its_team_level_and_whose_ratings_stand(cast):
    row = add_row(cast.owner, levels=("8?", 4, 6))
    rate(cast.expert, row, 2)
    rate(cast.owner, row, 3, source="imported")
    rate(cast.facilitator, row, occurrence=9, source="agreed", rationale="Field data")

    current = line(cast.owner, row)["current"]

    assert current["severity"] == {
        "level": 5, "others": 1, "disagreement": True, "expert": "8?", "agreed": "", "imported": "3",
    }  # fmt: skip
    assert (current["occurrence"]["level"], current["agreed_reason"]) == (9, "Field data")
    assert current["scores"]["rpn"] == {"value": 270, "rank": 1}


def test_a_blind_expert_learns_only_that_someone_has_rated(cast):
    row = add_row(cast.owner, levels=(9, 8, 7))
    rate(cast.owner, row, 9, 2, 2, stage="residual")

    found = line(cast.expert, row)

    for stage in (found["current"], found["residual"]):
        assert stage["severity"] == {
            "level": None, "others": 1, "disagreement": False, "expert": "", "agreed": "", "imported": "",
        }  # fmt: skip
        assert (stage["hidden"], stage["urgent"], stage["action_priority"]) == (True, False, None)
        assert {score["value"] for score in stage["scores"].values()} == {None}
    assert not found["needs_action"]


def test_a_high_priority_row_is_flagged_until_it_has_an_action(cast):
    row = add_row(cast.owner, levels=(9, 8, 7))
    rate(cast.owner, row, 9, 2, 2, stage="residual")
    assert line(cast.owner, row)["needs_action"]

    actions.create(cast.owner, [{"failure_mode": row.pk, "description": "Add a guard"}])

    found = line(cast.owner, row)
    assert (found["needs_action"], found["actions"][0]["description"]) == (False, "Add a guard")
    assert (found["residual"]["scores"]["rpn"]["value"], found["residual"]["outlook"]) == (36, "expected")


def test_another_projects_rows_are_not_given_by_id(cast, api, project):
    foreign = add_row(projects.create(cast.outsider, {"name": "Other"}), "Secret")
    assert api.get(url("api:worksheet", project), {"ids": foreign.pk}).json()["results"] == []


def test_criticality_columns_come_with_fmeca_and_extra_ones_with_their_rows(cast, api, project):
    def shown():
        return [one["id"] for one in api.get(url("api:worksheet-columns", project)).json()["columns"] if one["shown"]]

    usual = shown()
    assert [name for name in usual if name in ("rpn", "tifn", "grey", "residual_rpn", "mode_ratio")] == ["rpn", "tifn"]
    projects.update(cast.owner, {"fmeca": True, "main_method": "grey"})
    add_row(cast.owner, extra={"Supplier": "Sealtec"})
    assert {"mode_ratio", "criticality", "grey", "extra.Supplier"} <= set(shown()) - set(usual)


def test_the_api_lists_the_columns_of_the_first_release_where_they_were(cast, api, project):
    add_row(cast.owner, extra={"Supplier": "Sealtec"})

    listed = [one["id"] for one in api.get(url("api:worksheet-columns", project)).json()["columns"]]

    texts = ["reference", "item", "function", "name", "effect", "cause"]
    assert listed[:11] == [*texts, "severity", "occurrence", "detection", "action_priority", "rpn"]
    assert listed[-2:] == ["extra.Supplier", "priority_rank"]


@pytest.mark.services
def test_the_pages_queries_do_not_grow_with_its_rows_and_text_stays_text(cast, pages, project):
    def queries_with(count):
        for number in range(count):
            item = items.create(cast.owner, {"name": f"{MARKUP} {count}.{number}"})
            row = add_row(cast.owner, MARKUP, (9, 8, 7), item=item)
            rate(cast.expert, row, 5, stage="residual")
            add_row(cast.expert)
        work()
        with CaptureQueriesContext(connection) as queries:
            assert MARKUP not in pages.get(url("worksheet", project)).text
        return len(queries)

    assert queries_with(1) == queries_with(8)
