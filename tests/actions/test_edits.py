from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from risk.actions.services import actions, adopting
from risk.models.actions import Action
from risk.revisions.services import copies
from risk.rows.services import rows
from tests.documents import whole
from tests.support import add_row, fresh, url, work


def in_days(days):
    return (timezone.localdate() + timedelta(days=days)).isoformat()


@pytest.fixture
def row(cast):
    return add_row(cast.owner, prevention_control="None", detection_control="Visual check")


def act(cast, row, description="Fit a guard", **values):
    return actions.create(cast.owner, [{"failure_mode": row, "description": description, **values}])[0]


def patch(api, action, **body):
    return api.patch(url("api:action-detail", action.project_id, action), body, format="json")


def controls(row):
    row.refresh_from_db()
    return row.prevention_control, row.detection_control


@pytest.mark.parametrize(("status", "days"), [("open", 0), ("not_implemented", -3), ("done", 3), ("done", 2000)])
def test_a_completion_date_that_cannot_be_true_is_refused_by_name(api, pages, cast, row, status, days):
    action, given = act(cast, row), {"status": status, "completed": in_days(days)}
    new = {"failure_mode": row.pk, "description": "New", **given}

    for answer in (api.post(url("api:action-list", cast.project), new), patch(api, action, **given)):
        assert (answer.status_code, list(answer.json()["fields"])) == (400, ["completed"])
    form = {"description": "Fit a guard", "initial-description": "Fit a guard", "version": 1, **given}
    page = pages.post(action.get_absolute_url(), form)
    assert (page.status_code, list(page.context["form"].errors)) == (400, ["completed"])
    assert list(row.actions.values_list("status", "completed")) == [("open", None)]


def test_it_may_be_tomorrow_where_the_writer_is(api, cast, row):
    assert patch(api, act(cast, row), status="done", completed=in_days(1)).json()["completed"] == in_days(1)


def test_a_client_that_sends_back_all_it_read_can_reopen_an_action(api, cast, row):
    action = act(cast, row)
    read = patch(api, action, status="done").json()

    assert patch(api, action, **read | {"status": "open"}).json()["completed"] is None


def test_an_impossible_date_on_record_stays_through_edits_copies_and_files(api, cast, row):
    action = act(cast, row)
    row.actions.update(completed=in_days(900))
    read = api.get(url("api:action-detail", cast.project, action)).json()

    assert patch(api, action, **read | {"evidence": "Report 3"}).status_code == 200
    copy = copies.start(fresh(cast.owner), copies.CopyOptions("Copy"))
    for member in (cast.owner, copy, whole.imported(cast.outsider, whole.exported(cast.owner))):
        assert member.project.actions.get().completed.isoformat() == in_days(900)
    assert patch(api, action, status="done").json()["completed"] == in_days(0)


def test_a_control_takes_the_place_of_none_and_follows_its_action(api, cast, row):
    guard = adopting.adopt_action(cast.owner, act(cast, row, status="done"), "prevention")
    adopting.adopt_action(cast.owner, act(cast, row, "Train\nfitters", status="done"), "prevention")
    assert controls(row) == ("Fit a guard\nTrain\nfitters", "Visual check")

    patch(api, guard, description="Fit a steel guard")
    assert controls(row) == ("Fit a steel guard\nTrain\nfitters", "Visual check")

    patch(api, guard, description="Guard sensor", kind="detection")
    assert controls(row) == ("Train\nfitters", "Visual check\nGuard sensor")


def test_a_control_that_was_reworded_or_that_another_action_shares_stays(api, cast, row):
    first, second = (adopting.adopt_action(cast.owner, act(cast, row, status="done"), "prevention") for _twice in "12")

    patch(api, first, description="Fit a cover")
    assert controls(row)[0] == "Fit a guard\nFit a cover"

    rows.update(cast.owner, [rows.Edit(row.pk, {"prevention_control": "Guard and cover"})])
    patch(api, second, description="Fit two guards")
    assert controls(row)[0] == "Guard and cover"


@pytest.mark.parametrize(
    ("button", "status", "theirs"),
    [
        ("finish_action", "open", {"status": "not_implemented"}),
        ("finish_action", "open", {"description": "Fit a cover"}),
        ("delete_action", "open", {"evidence": "Report 3"}),
        ("adopt_action", "done", {"description": "Fit a cover"}),
    ],
)
def test_a_button_on_a_stale_page_does_nothing_and_says_why(pages, cast, row, button, status, theirs):
    action = act(cast, row, status=status, kind="prevention")
    assert 'name="version" value="1"' in pages.get(action.get_absolute_url()).text
    actions.update(cast.facilitator, action, theirs)
    stored = list(Action.objects.values())

    answer = pages.post(url(button, cast.project, action), {"version": 1}, follow=True)

    assert "Someone else changed this" in answer.text
    assert list(Action.objects.values()) == stored


def test_an_owner_who_is_no_member_is_in_the_filter_once_in_any_letter_case(api, pages, cast, row):
    theirs = [act(cast, row, owner=name) for name in ("Test lab", "TEST  LAB")]
    act(cast, row, owner="Supplier")
    address = url("actions", cast.project)

    assert pages.get(address).text.count('<option value="name:test lab"') == 1
    assert list(pages.get(address, {"owner": "name:test lab"}).context["page"]) == theirs
    assert api.get(url("api:action-list", cast.project), {"owner_name": "test lab"}).json()["count"] == 2


def test_a_sheet_kept_elsewhere_comes_in_with_the_dates_that_it_has(api, cast):
    lines = [
        "Failure mode,Severity,Recommended action,Status,Target date,Actual completion date",
        f"Leaks,8,Fit a guard,Open,,{in_days(900)}",
    ]
    file = SimpleUploadedFile("sheet.csv", "\n".join(lines).encode())

    upload = api.post(url("api:import-list", cast.project), {"file": file}, format="multipart").json()
    work()
    api.post(url("api:import-confirm", cast.project, upload["id"]))
    work()

    assert [(one.status, one.completed.isoformat()) for one in cast.project.actions.all()] == [("open", in_days(900))]
