"""A form that is sent after someone else has changed what it rests on says what really happened."""

import html

import pytest

from risk.accounts.services import members, merging_members
from risk.actions.services import actions, adopting
from risk.models.software import SoftwareRisk
from risk.projects.services import projects
from risk.rows.services import items, rows
from risk.software import services as software
from tests.actions.test_pages import act, submit
from tests.fmeca.test_page import as_shown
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


def member_line(one, **typed):
    shown = {"role": one.role, "weight": "1"}
    started = {f"initial-{one.pk}-{name}": value for name, value in shown.items()}
    return started | {f"{one.pk}-{name}": value for name, value in (shown | typed).items()}


def test_a_weight_for_a_member_who_was_merged_away_is_refused_and_the_other_lines_stay(cast, pages, project):
    guest = members.add_without_account(cast.owner, "Guest")
    merging_members.merge(cast.owner, guest.pk, cast.expert.pk)
    lines = member_line(guest, weight="3") | member_line(cast.expert, weight="2")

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


def test_a_figure_that_another_save_only_copied_to_a_new_cause_is_no_clash(cast, pages, project, modes):
    leaks, address = f"mode{modes[0].pk}", url("criticality", project)
    rows.update(cast.owner, [rows.Edit(modes[0].pk, {"effect_probability": 0.75, "operating_time": 1000})])
    table = as_shown(pages.get(address))
    page_client(cast.facilitator).post(address, table | {f"{leaks}-operating_time": "5"})

    assert pages.post(address, table | {f"{leaks}-effect_probability": "0.1"}).status_code == 302
    assert list(project.failure_modes.values_list("effect_probability", "operating_time"))[:2] == [(0.1, 5)] * 2


def test_figures_for_a_worksheet_that_was_emptied_meanwhile_are_said_to_be_unsaved(cast, pages, project, modes):
    address = url("criticality", project)
    typed = as_shown(pages.get(address)) | {f"mode{modes[0].pk}-operating_time": "5"}
    rows.delete(cast.facilitator, [row.pk for row in modes])

    assert "your figures were not saved" in said(pages.post(address, typed))


@pytest.mark.parametrize("mine", ["threshold", "metric"])
def test_a_threshold_and_a_metric_from_two_editors_do_not_merge(cast, pages, project, mine):
    projects.update(cast.owner, {"software_risks": True})
    row, edits = add_row(cast.owner), {"threshold": 3, "metric": "Overspend"}
    software.update_plan(cast.owner, row.pk, {"metric": "Delay", "threshold": 10})
    address = url("risk_plan", project, row)
    save = submit(pages, address, **{mine: edits.pop(mine)})
    software.update_plan(cast.facilitator, row.pk, edits)

    form = save().context["form"]

    assert "meanwhile" in form.errors[mine][0]
    assert pages.post(address, form.data).status_code == 302
    assert list(SoftwareRisk.objects.values_list("metric", "threshold")) == [("Overspend", 3)]


def test_a_role_for_a_member_who_was_removed_is_refused_and_the_other_lines_stay(cast, pages, project):
    members.remove(cast.owner, cast.expert.pk)
    lines = member_line(cast.expert, role="owner") | member_line(cast.viewer, weight="2")

    refused = pages.post(url("change_members", project), lines)

    assert "expert has been removed meanwhile" in said(refused)
    assert f'name="{cast.expert.pk}-role"' not in refused.text
    assert refused.context["active"][-1].typed["weight"]["value"] == "2"
    assert project.members.get(pk=cast.expert.pk).role == "expert"


def test_a_conversion_tells_of_ratings_that_its_preview_lacked(cast, pages, project):
    address = url("scale_preset", project)
    previewed = {"top": 5, "version": pages.get(address, {"top": 5}).context["preview"]["version"]}
    add_row(cast.facilitator, levels=(9, 9, 9))

    assert "1 rating was given after your preview" in pages.post(address, previewed, follow=True).text
