from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django.utils.html import escape

from risk.accounts.services import members
from risk.actions.services import actions
from risk.projects.services import projects
from risk.ranking.services import robustness_tests
from risk.rows.services import items, rows
from risk.software import services as software
from tests.support import MARKUP, add_row, page_client, rate, url, work


@pytest.fixture
def row(cast):
    return add_row(cast.owner, levels=(8, 7, 6))


def act(cast, row, description="Fit a guard", **values):
    return actions.create(cast.owner, [{"failure_mode": row, "description": description, **values}])[0]


def text(client, address, **query):
    work()
    response = client.get(address, query)
    assert response.status_code == 200
    return response.content.decode()


def submit(client, address, **typed):
    """Post the page's form as a browser would, with these fields typed over."""
    form = client.get(address).context["form"]
    shown = {field.html_name: "" if field.value() is None else field.value() for field in form}
    return lambda: client.post(address, shown | {f"initial-{name}": value for name, value in shown.items()} | typed)


def test_an_action_is_added_and_the_page_returns_to_its_list(pages, cast, project, row):
    address = f"{url('new_action', project, row)}?next={url('actions_needed', project)}"
    response = submit(pages, address, description="Fit a guard", owner="expert", due="2031-05-04")()
    assert response.url == url("actions_needed", project)
    assert [(action.owner, str(action.due)) for action in project.actions.all()] == [(cast.expert, "2031-05-04")]


@pytest.mark.parametrize("elsewhere", ["https://example.com/", "//example.com/", "/\\example.com", "projects", "/a\nb"])
def test_the_way_back_never_leaves_the_site(pages, cast, project, row, elsewhere):
    response = pages.post(url("finish_action", project, act(cast, row)), {"next": elsewhere})
    assert response.url == f"{row.get_absolute_url()}#actions"


def test_members_who_share_a_name_can_be_told_apart(pages, cast, project, row):
    namesake = members.add_without_account(cast.owner, "expert")
    submit(pages, url("new_action", project, row), description="Fit a guard", owner="expert (2)")()
    assert project.actions.get().owner == namesake


def test_a_failed_save_keeps_what_was_typed(pages, project, row):
    response = submit(pages, url("new_action", project, row), description="Fit a guard", due="soon")()
    assert (response.status_code, list(response.context["form"].errors)) == (400, ["due"])
    assert "Fit a guard" in response.content.decode()


def test_a_save_leaves_others_edits_alone_and_shows_a_clash(pages, cast, project, row):
    action = act(cast, row, owner_name="Tooling\nPurchasing")
    harmless = submit(pages, action.get_absolute_url(), evidence="Ordered")
    clashing = submit(pages, action.get_absolute_url(), description="Fit a cover")
    actions.update(cast.facilitator, action, {"description": "Fit a shield"})
    assert harmless().status_code == 302
    assert "Fit a shield" in clashing().context["form"].errors["description"][0]
    action.refresh_from_db()
    assert (action.description, action.evidence, action.owner_name) == (
        "Fit a shield",
        "Ordered",
        "Tooling\nPurchasing",
    )


def test_an_actions_owner_can_report_on_it_but_not_rewrite_it(cast, project, row):
    action, theirs = act(cast, row, owner=cast.viewer), page_client(cast.viewer)
    submit(theirs, action.get_absolute_url(), status="in_progress", evidence="Ordered", description="Nothing")()
    action.refresh_from_db()
    assert (action.status, action.evidence, action.description) == ("in_progress", "Ordered", "Fit a guard")
    theirs.post(url("finish_action", project, action))
    assert project.actions.get().status == "done"


def test_nothing_can_be_reported_in_an_archived_project(cast, project, row):
    action, theirs = act(cast, row, owner=cast.expert), page_client(cast.expert)
    save = submit(theirs, action.get_absolute_url(), evidence="Ordered")
    projects.set_archived(cast.owner, True)
    assert "archived" in save().context["form"].non_field_errors()[0]
    assert "Mark done" not in text(theirs, url("actions", project))


def test_lists_mark_what_is_overdue_and_can_be_narrowed(pages, cast, project, row):
    act(cast, row, "Undated", owner=cast.owner)
    act(cast, row, "Late", owner=cast.owner, due=timezone.localdate() - timedelta(days=1))
    act(cast, row, "Finished", status="done")

    def shown(address, **query):
        return [action.description for action in pages.get(address, query).context["page"]]

    address = url("actions", project)
    assert shown(address) == shown(address, show="?", owner="x", q="\0") == ["Late", "Undated", "Finished"]
    assert shown(address, show="overdue") == shown(url("my_actions"), q="lat") == ["Late"]
    assert shown(address, owner="nobody") == shown(address, show="done") == ["Finished"]
    assert shown(address, owner=cast.owner.pk) == shown(url("my_actions")) == ["Late", "Undated"]
    assert text(pages, url("my_actions")).count('<span class="tag alert">Overdue') == 1


def test_a_flag_shows_until_a_reason_is_recorded(pages, project, row):
    def flagged():
        return [">No action<" in text(pages, address) for address in (url("ranking", project), row.get_absolute_url())]

    assert flagged() == [True, True]
    assert "Row needs an action" in text(pages, url("overview", project))
    submit(pages, url("no_action", project, row), no_action_reason="Replaced next year")()
    assert flagged() == [False, False]
    assert "No row is waiting" in text(pages, url("actions_needed", project))


def test_every_page_with_a_residual_score_says_whether_it_is_earned(pages, cast, project, row):
    action = act(cast, row)
    rate(cast.owner, row, 9, 6, 5, stage="residual")
    robustness_tests.start(cast.owner, stage="residual", top=1, samples=100)
    names = ["ranking", "residual_risk", "compare", "how_sure", "priority_drops"]
    addresses = [*(url(name, project) for name in names), row.get_absolute_url()]

    def outlooks():
        shown = [text(pages, address, stage="residual") for address in addresses]
        return {(">Expected<" in page, ">Achieved<" in page) for page in shown}

    assert outlooks() == {(True, False)}
    actions.update(cast.owner, action, {"status": "done"})
    assert outlooks() == {(False, True)}


def test_the_rows_chart_overlays_both_tifn_rpns(pages, cast, row):
    rate(cast.owner, row, 8, 3, 2, stage="residual")
    work()
    traces = pages.get(row.get_absolute_url()).context["stages"]["chart"]["data"]
    peaks = {trace["legendgroup"]: trace["x"][2] for trace in traces if trace["showlegend"]}
    assert peaks == {"Before": pytest.approx(8 * 0.01 * 6), "After, expected": pytest.approx(8 * 5e-4 * 2)}


def test_empty_pages_say_what_to_do(pages, project):
    assert "No actions yet" in text(pages, url("actions", project))
    assert "No residual ratings yet" in text(pages, url("residual_risk", project))
    assert "Nothing is waiting for you" in text(pages, url("my_actions"))


def fill(cast, count, words):
    """Rows with something of every kind, and the addresses of the pages that show them."""
    projects.update(cast.owner, {"fmeca": True, "software_risks": True})
    for _ in range(count):
        item = items.create(cast.owner, {"name": f"{words} {cast.project.items.count()}", "failure_rate": 1e-6})
        row = add_row(cast.owner, words, (8, 7, 6), item=item, cause=words, severity_class="I", mission_phase=words)
        add_row(cast.owner, words, (9, 7, 6))
        rate(cast.owner, row, 8, 3, 2, stage="residual")
        rows.update(cast.owner, [rows.Edit(row.pk, {"no_action_reason": words})])
        act(cast, row, words, owner=cast.owner)
        action = act(cast, row, words, owner=words, evidence=words)
        texts = dict.fromkeys(("metric", "contingency_plan", "cost_impact"), words)
        software.update_plan(cast.owner, row.pk, {**texts, "unit": words[:40], "threshold": 1})
        software.add_reading(cast.owner, row.pk, {"value": 2, "note": words})
    lists = ("actions", "actions_needed", "residual_risk", "software_risks", "criticality", "overview")
    of_row = ("failure_mode", "software_risk", "risk_plan", "no_action", "new_action")
    project = cast.project
    return [
        url("my_actions"),
        action.get_absolute_url(),
        *(url(name, project) for name in lists),
        *(url(name, project, row) for name in of_row),
    ]


def test_users_text_stays_text(pages, cast):
    for address in fill(cast, 1, MARKUP):
        page = text(pages, address)
        assert escape(MARKUP) in page, address
        assert "<img src=x" not in page, address
        assert "\\u003Cimg" not in page, address


def test_queries_do_not_grow_with_rows(pages, cast):
    def queries(addresses):
        work()
        counts = []
        for address in addresses:
            pages.get(address)
            with CaptureQueriesContext(connection) as made:
                pages.get(address)
            counts.append(len(made))
        return counts

    assert queries(fill(cast, 1, "Few")) == queries(fill(cast, 4, "More"))
