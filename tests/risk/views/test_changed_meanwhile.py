"""A form that is sent after someone else has changed what it rests on says what really happened."""

import html

import pytest

from risk.services import actions, adopting, items, members, merging_members, projects, rows, software
from tests.risk.views.test_actions import act, submit
from tests.risk.views.test_criticality import as_shown
from tests.support import add_row, page_client, rate, url


@pytest.fixture
def row(cast):
    return add_row(cast.owner, levels=(8, 7, 6))


def said(response):
    return html.unescape(response.text)


def test_an_actions_owner_who_was_demoted_is_not_told_that_the_description_is_saved(cast, project, row):
    action = act(cast, row, owner=cast.facilitator)
    client, address = page_client(cast.facilitator), url("action", project, action)
    edit = submit(client, address, description="Fit a cover", evidence="Report 3")
    report = submit(client, address, evidence="Report 3")
    members.update(cast.owner, cast.facilitator.pk, {"role": "viewer"})

    refused = edit()
    assert (refused.status_code, project.actions.get().evidence) == (400, "")
    assert all(text in said(refused) for text in ("no longer a facilitator", '"Fit a cover"', "Report 3"))
    assert report().status_code == 302
    assert list(project.actions.values_list("description", "evidence")) == [("Fit a guard", "Report 3")]


@pytest.mark.parametrize(("theirs", "yours"), [("Supplier", "expert"), ("expert", "Supplier"), ("expert", "viewer")])
def test_a_clash_of_owners_names_both_beside_the_field(cast, pages, project, row, theirs, yours):
    action = act(cast, row)
    save = submit(pages, url("action", project, action), owner=yours)
    actions.update(cast.facilitator, action, {"owner": theirs})

    errors = save().context["form"].errors
    assert errors["owner"] == [f'Someone else changed this to "{theirs}" while you changed it to "{yours}".']
    assert len(errors["__all__"]) == 1


def test_the_second_to_make_a_residual_rating_current_hears_that_it_is(cast, pages, project, row):
    act(cast, row, status="done")
    rate(cast.owner, row, 8, 2, 2, stage="residual")
    address = url("adopt_residual", project, row)
    seen = pages.get(address).context["adoption"].fingerprint
    adopting.adopt_residual(cast.facilitator, row.pk)

    assert "has been made current already" in said(pages.post(address, {"seen": seen}, follow=True))


def test_a_weight_for_a_member_who_was_merged_away_is_refused_and_the_other_lines_stay(cast, pages, project):
    guest = members.add_without_account(cast.owner, "Guest")
    merging_members.merge(cast.owner, guest.pk, cast.expert.pk)
    lines = {}
    for one, weight in ((guest, "3"), (cast.expert, "2")):
        lines |= {f"{one.pk}-role": "expert", f"initial-{one.pk}-role": "expert"}
        lines |= {f"{one.pk}-weight": weight, f"initial-{one.pk}-weight": "1"}

    refused = pages.post(url("change_members", project), lines)
    assert "Guest has been merged into expert meanwhile" in said(refused)
    assert [line.typed["weight"]["value"] for line in refused.context["active"] if line.subject == cast.expert] == ["2"]
    assert set(project.members.values_list("weight", flat=True)) == {1}
    assert pages.post(url("change_members", project), lines | {f"{guest.pk}-weight": "1"}).status_code == 302
    assert project.members.get(pk=cast.expert.pk).weight == 2


def test_a_clash_on_a_plan_says_once_that_nothing_was_saved(cast, pages, project, row):
    projects.update(cast.owner, {"software_risks": True})
    software.update_plan(cast.owner, row.pk, {"metric": "Backlog"})
    save = submit(pages, url("risk_plan", project, row), threshold="12")
    software.update_plan(cast.facilitator, row.pk, {"threshold": 10})

    page = said(save())
    assert page.lower().count("nothing was saved") == 1
    assert 'changed this to "10" while you changed it to "12"' in page


def test_a_clash_names_a_choice_as_the_form_does(cast, pages, project, row):
    action = act(cast, row)
    save = submit(pages, url("action", project, action), status="in_progress")
    actions.update(cast.facilitator, action, {"status": "not_implemented"})

    assert 'changed this to "Not implemented" while you changed it to "In progress"' in said(save())


@pytest.fixture
def modes(cast):
    """The first two rows are causes of one mode."""
    projects.update(cast.owner, {"fmeca": True})
    pump = items.create(cast.owner, {"name": "Pump"})
    return [add_row(cast.owner, name, item=pump) for name in ("Leaks", "Leaks", "Seizes")]


def test_refused_figures_come_back_beside_todays_and_the_clash_is_in_its_cell(cast, pages, project, modes):
    leaks, seizes, address = f"mode{modes[0].pk}", f"mode{modes[2].pk}", url("criticality", project)
    table = as_shown(pages.get(address))
    theirs = {f"{leaks}-mode_ratio": "0.25", f"{leaks}-operating_time": "0", f"{seizes}-operating_time": "70"}
    page_client(cast.facilitator).post(address, table | theirs)

    refused = pages.post(address, table | {f"{leaks}-mode_ratio": "0.5"})
    again = as_shown(refused)
    assert [again[name] for name in theirs] == ["0.5", "0", "70"]
    assert [list(form.errors) for _mode, form in refused.context["groups"][0]["lines"]] == [["mode_ratio"], []]
    assert pages.post(address, again).status_code == 302
    assert list(project.failure_modes.values_list("mode_ratio", "operating_time")) == [(0.5, 0), (0.5, 0), (None, 70)]


def test_figures_outlast_a_deleted_cause_and_a_deleted_mode_is_named(cast, pages, project, modes):
    address = url("criticality", project)
    typed = as_shown(pages.get(address)) | {f"mode{modes[0].pk}-operating_time": "5"}
    rows.delete(cast.facilitator, [modes[0].pk, modes[2].pk])

    refused = pages.post(address, typed | {f"mode{modes[2].pk}-operating_time": "9"})
    assert "#3 Seizes has been deleted meanwhile" in said(refused)
    assert pages.post(address, as_shown(refused)).status_code == 302
    assert list(project.failure_modes.live().values_list("operating_time", flat=True)) == [5]
