"""The overview, the ranking and a failure mode's page."""

import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from risk.projects.services import projects
from risk.rows.services import rows
from tests.support import MARKUP, add_member, add_row, page_client, rate, url, work

PUBLISHED = ("(4; 0.1, 0.1; 0.2, 0.2)", "p=0.0055", "(7; 1, 2; 2, 2)")


@pytest.mark.parametrize("levels", [[], [None], [(5, 5, 5)], [(5, 5, 5)] * 3, [(9, 4)]])
def test_no_rows_one_row_and_equal_rows_all_have_pages(cast, pages, project, levels):
    made = [add_row(cast.owner, levels=one) for one in levels]
    addresses = [url("overview", project), url("ranking", project), *(row.get_absolute_url() for row in made)]

    for _before_and_after_scoring in range(2):
        for address in addresses:
            for query in ("", "?stage=residual&all=1&page=9"):
                page = pages.get(address + query)
                assert page.status_code == 200
                assert not re.search(r"\bNaN\b", page.text)
        work()


def test_pages_say_when_scores_are_behind(cast, pages, project):
    add_row(cast.owner, levels=(5, 5, 5))
    assert 'data-current="false"' in pages.get(url("ranking", project)).text
    work()
    assert 'data-current="true"' in pages.get(url("ranking", project)).text


def test_a_rare_catastrophe_outside_the_top_is_still_on_the_overview(cast, pages, project):
    projects.update(cast.owner, {"top_n": 1})
    nuisance, catastrophe = add_row(cast.owner, "Rattle", (2, 10, 10)), add_row(cast.owner, "Fire", (10, 1, 2))
    work()
    page = pages.get(url("overview", project))

    assert [[entry["row"] for entry in page.context[part]] for part in ("top", "urgent")] == [[nuisance], [catastrophe]]
    assert "Low: it almost never happens, and detection is good, though severity is 10." in page.text
    levels = "Severity 10 (Hazardous), occurrence 1 (about 1 in 100,000), detection 2 (Very high)"
    assert levels in pages.get(catastrophe.get_absolute_url()).text
    assert "?severity=10&amp;occurrence=1" in page.text


def test_the_overview_says_when_its_top_cuts_through_a_tie(cast, pages, project):
    projects.update(cast.owner, {"top_n": 2})
    for levels in [(8, 8, 8), (5, 5, 5), (5, 5, 5), (5, 5, 5), (2, 2, 2)]:
        add_row(cast.owner, levels=levels)
    work()
    page = pages.get(url("overview", project)).text

    assert (">1</td>" in page, ">=2</td>" in page) == (True, True)
    assert "2 more rows have the same rank" in page


@pytest.mark.parametrize(
    ("method", "rival", "said"),
    [("tifn", (4, 8, 4), [True, True]), ("tifn", (2, 2, 2), [False, False]), ("rpn", (4, 8, 4), [False, False])],
)
def test_the_overview_says_why_the_highest_classic_rpn_is_not_first(cast, pages, project, method, rival, said):
    projects.update(cast.owner, {"main_method": method})
    add_row(cast.owner, levels=(8, 3, 8))
    add_row(cast.owner, levels=rival)
    work()
    page = pages.get(url("overview", project)).text

    assert ["#1</a> first, at 192." in page, "Here #2 leads, because it happens more often." in page] == said


def test_a_row_says_what_to_do_before_its_mathematics(cast, pages):
    row = add_row(cast.owner, levels=(9, 7, 7))
    add_row(cast.owner, levels=(2, 2, 2))
    add_row(cast.owner)
    work()
    page = pages.get(row.get_absolute_url()).text

    parts = ["rank 1 of 2", "What would lower its priority", "Add an action", "Who rated what", "step by step"]
    assert sorted(parts, key=page.index) == parts


def test_stylesheets_are_linked_in_the_head(cast, pages, project):
    projects.update(cast.owner, {"kind": "software"})
    row = add_row(cast.owner, levels=(9, 7, 7))
    work()

    for address in [url("projects"), url("overview", project), url("imports", project), row.get_absolute_url()]:
        assert "<link" not in pages.get(address).text.split("</head>")[1]


def test_the_pareto_chart_ends_at_the_whole_of_the_risk(cast, pages, project):
    projects.update(cast.owner, {"main_method": "rpn"})
    add_row(cast.owner, levels=(5, 5, 1))
    add_row(cast.owner, levels=(5, 5, 3))
    work()
    bars, share = pages.get(url("overview", project)).context["pareto"]["data"]

    assert (bars["x"], bars["y"], share["y"]) == (["#2", "#1"], [75, 25], [0.75, 1])


def test_the_ranking_names_the_classic_ties_that_the_tifn_separates(cast, pages, project):
    for levels in [(8, 1, 1), (2, 2, 2), (5, 4, 1), (5, 4, 1), (9, 9, 9)]:
        add_row(cast.owner, levels=levels)
    work()
    page = pages.get(url("ranking", project), {"method": "rpn"})

    assert "leaves 4 rows in 2 ties" in page.text
    assert [[entry["row"].number for entry in tie["entries"]] for tie in page.context["tie_examples"]] == [[2, 1]]
    assert [(entry["place"]["rank"], entry["place"]["tied"]) for entry in page.context["entries"][:2]] == [
        (1, False),
        (2, True),
    ]


def test_a_rows_page_works_the_published_example_through(cast, pages):
    row = add_row(cast.owner, levels=PUBLISHED)
    work()
    page = pages.get(row.get_absolute_url())
    kite, mu, nu, value = page.context["charts"]["tifn"]["data"]

    assert "<b>0.156228</b>" in page.text
    assert mu["x"][1:-1] == pytest.approx([0.154 - 0.0253, 0.154, 0.154, 0.154 + 0.04895])
    assert nu["x"][1:-1] == pytest.approx([0.154 - 0.0495, 0.154, 0.154, 0.154 + 0.0539])
    assert (kite["x"][0] + kite["x"][1] + kite["x"][2] + kite["x"][3]) / 4 == pytest.approx(value["x"][0])


def test_each_expert_is_drawn_under_the_pool_but_not_for_one_who_has_yet_to_rate(cast, pages):
    row = add_row(cast.owner, levels=(8, 4, 6))
    rate(cast.facilitator, row, 4, 4, 6)
    work()

    def names(client):
        return [trace["name"] for trace in client.get(row.get_absolute_url()).context["charts"]["severity"]["data"]]

    assert names(pages)[1:5] == ["owner μ", "owner ν", "facilitator μ", "facilitator ν"]
    assert names(page_client(cast.expert)) == ["kite", "μ, for", "ν, against"]


def test_users_text_stays_text_in_pages_and_charts(cast, pages, project):
    row = add_row(cast.owner, MARKUP, (8, 4, 6), cause=MARKUP, extra={MARKUP: MARKUP})
    rate(add_member(project, MARKUP), row, 5, 5, 5)
    work()
    overview, ranking, own = (
        pages.get(address) for address in (url("overview", project), url("ranking", project), row.get_absolute_url())
    )

    assert not any("<img src=x" in page.text for page in (overview, ranking, own))
    assert "<img" not in json.dumps([overview.context["pareto"], own.context["charts"]])


def test_a_deleted_row_can_be_restored_from_its_page(cast, pages, project):
    row = add_row(cast.owner)
    rows.delete(cast.owner, [row.pk])
    assert "has been deleted" in pages.get(row.get_absolute_url()).text

    assert "row has been deleted" not in pages.post(url("restore_row", project, row), follow=True).text


def test_the_preview_of_a_shape_names_its_fault(pages, project):
    answer = pages.get(url("rating_preview", project), {"detection": "[4, 5, 7, 6, 8, 9]"}).json()

    assert "out of order" in answer["fault"]


@pytest.mark.parametrize("name", ["overview", "ranking"])
def test_queries_do_not_grow_with_rows_or_experts(cast, pages, project, name):
    def queries(count):
        for number in range(count):
            row = add_row(cast.owner, levels=(8, 8, 8))
            rate(add_member(project, f"expert {count} {number}"), row, 3, 3, 3)
        work()
        pages.get(url(name, project))
        with CaptureQueriesContext(connection) as made:
            pages.get(url(name, project))
        return len(made)

    assert queries(2) == queries(12)
