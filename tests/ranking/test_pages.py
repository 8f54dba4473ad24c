import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest_django.asserts import assertContains, assertNotContains

from risk.projects.services import projects, rule_base
from risk.ranking.services import robustness_tests
from risk.rows.services import rows
from tests.support import MARKUP, add_member, add_row, page_client, rate, url, work

PAGES = ["compare", "how_sure", "priority_drops", "rules", "rule_table", "checks", "ranking"]
FORM = {"method": "tifn", "stage": "current", "top": 1, "samples": 100, "seed": 1}


def add_disputed(cast, name="Seal leaks"):
    """Two high-priority rows, of which the first leads only thanks to the facilitator."""
    added = [add_row(cast.owner, name, (9, occurrence, 7), effect=name) for occurrence in (4, 7)]
    rate(cast.facilitator, added[0], 7, 10, 7)
    rate(cast.facilitator, added[1], 9, 7, 7)
    robustness_tests.start(cast.owner, top=1, samples=100)
    work()
    return added


@pytest.mark.parametrize("name", ["compare", "how_sure", "priority_drops", "checks"])
def test_an_empty_project_is_told_what_to_do(pages, project, name):
    work()

    assertContains(pages.get(url(name, project)), "Import a spreadsheet")


def test_users_text_stays_text(cast, pages, project):
    rule_base.edit(cast.owner, [{"index": index, "advice": MARKUP} for index in range(125)])
    rate(add_member(project, "<b>bold</b>"), add_row(cast.owner), 2, 2, 2)
    row, _other = add_disputed(cast, MARKUP)

    for address in [*(url(name, project) for name in PAGES if name != "rule_table"), row.get_absolute_url()]:
        page = pages.get(address)
        assertContains(page, "&lt;b&gt;bold")
        assertNotContains(page, "<b>bold")
        assertNotContains(page, r"\u003Cb\u003Ebold")


def test_query_counts_do_not_grow_with_rows(cast, pages, project):
    def counts():
        add_disputed(cast)
        for name in ["compare", "how_sure", "priority_drops", "checks"]:
            pages.get(url(name, project))
            with CaptureQueriesContext(connection) as queries:
                pages.get(url(name, project))
            yield name, len(queries)

    few = dict(counts())
    for level in range(1, 11):
        add_row(cast.owner, levels=(9, level, 10), effect="Seal leaks")
    many = dict(counts())

    # With more rows the methods begin to differ, and those rows take one query.
    assert many == few | {"compare": pytest.approx(few["compare"], abs=1)}


@pytest.mark.parametrize(
    "query", [{"top": "x", "method": "loudest", "detection": 99, "page": -1}, {"stage": "residual"}]
)
def test_an_odd_address_or_a_short_scale_still_gives_a_page(cast, pages, project, query):
    projects.update(cast.owner, {"scales": {"top": 3}})
    add_row(cast.owner, levels=(3, 2, 1))
    work()

    assert [pages.get(url(name, project), query).status_code for name in PAGES] == [200] * len(PAGES)


def test_a_short_sheet_is_compared_on_its_upper_half(cast, pages, project):
    for level in range(2, 8):
        add_row(cast.owner, levels=(level, level, level))
    work()

    assertContains(pages.get(url("compare", project)), "In the top 3 by every method")
    assertContains(pages.get(url("compare", project), {"top": 6}), "has room for every ranked row")
    assertContains(pages.get(url("compare", project), {"method": "rpn"}), "Nothing to compare")


def test_a_started_test_shows_its_progress_and_a_second_keeps_what_was_typed(cast, pages, project):
    add_row(cast.owner, levels=(8, 4, 6))
    work()
    assertContains(pages.post(url("how_sure", project), FORM, follow=True), "<progress")

    refused = pages.post(url("how_sure", project), FORM | {"seed": 4711})

    assertContains(refused, "Another test")
    assertContains(refused, 'value="4711"')


def test_a_failed_test_says_why(cast, pages, project):
    add_row(cast.owner, levels=(8, 4, 6))
    pages.post(url("how_sure", project), FORM | {"stage": "residual"})
    work()

    assertContains(pages.get(url("how_sure", project)), "No row has a rank by this method at this stage")


def test_the_page_names_the_expert_on_whom_the_top_depends_but_not_to_a_blind_one(cast, pages, project):
    add_disputed(cast)
    named = '<th scope="row">facilitator</th>'

    assertContains(pages.get(url("how_sure", project)), named)
    blind = page_client(cast.expert).get(url("how_sure", project))
    assertContains(blind, "2 rows are left out until you have rated them")
    assertNotContains(blind, named)
    assertNotContains(blind, "Seal leaks")


def test_intervals_stand_beside_the_ranking_and_on_a_rows_page_but_not_for_a_blind_expert(cast, pages, project):
    row, _other = add_disputed(cast)

    for address in (url("ranking", project), row.get_absolute_url()):
        assertContains(pages.get(address), "1–2")
        assertNotContains(page_client(cast.expert).get(address), "1–2")


def test_old_intervals_are_marked_and_outlive_a_deleted_row(cast, pages, project):
    row, _other = add_disputed(cast)
    rows.delete(cast.owner, [row.pk])
    work()

    assertContains(pages.get(url("ranking", project)), "from before the latest changes")
    assertContains(pages.get(url("how_sure", project)), "have changed since this test")


def test_a_rows_page_explains_its_rules_and_what_would_lower_its_priority(cast, pages):
    row = add_row(cast.owner, levels=(10, 10, 4))
    rule_base.edit(cast.owner, [{"index": 122, "advice": "Redesign the seal"}])
    work()

    page = pages.get(row.get_absolute_url())

    assertContains(page, "Severity very high, occurrence very high, detection rating low")
    assertContains(page, "67%")
    assertContains(page, "Redesign the seal")
    assertContains(page, "From 10 to <strong>3</strong> gives")
    assertContains(page, "No drop is enough")
    assertNotContains(page_client(cast.expert).get(row.get_absolute_url()), "Redesign the seal")


def test_a_long_list_of_findings_goes_on_in_pages(cast, pages, project):
    added = rows.create(cast.owner, [{"name": f"Leak {number}"} for number in range(51)])
    work()

    assertContains(pages.get(url("checks", project)), "See all 51")
    last = pages.get(url("check", project, "no_cause"), {"page": 2})
    assertContains(last, f'href="{added[-1].get_absolute_url()}"')
    assertNotContains(last, f'href="{added[0].get_absolute_url()}"')
    assert pages.get(url("check", project, "spelling")).status_code == 404


@pytest.mark.parametrize("name", ["compare", "priority_drops", "checks"])
def test_a_blind_expert_is_told_of_the_row_that_is_left_out(cast, project, name):
    add_disputed(cast)
    add_row(cast.owner, "Shaft cracks", (10, 10, 1), effect="Stops", cause="Fatigue")
    work()

    assertContains(page_client(cast.owner).get(url(name, project)), "Shaft cracks")
    blind = page_client(cast.expert).get(url(name, project))
    assertContains(blind, "One row is left out until you have rated it")
    assertNotContains(blind, "Shaft cracks")
