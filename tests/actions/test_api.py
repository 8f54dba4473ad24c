from datetime import timedelta

import pytest
from django.utils import timezone

from risk.accounts.services import members
from risk.actions.services import actions
from risk.models import Role
from risk.projects.services import projects
from risk.rows.services import rows
from tests.support import add_member, add_row, api_client, url, work


@pytest.fixture
def row(cast):
    return add_row(cast.owner, levels=(8, 7, 6))


def add(api, row, description="Fit a guard", **values):
    body = {"failure_mode": row.pk, "description": description, **values}
    return api.post(url("api:action-list", row.project_id), body)


def change(api, action, **values):
    return api.patch(url("api:action-detail", action["project"], action["id"]), values)


def listed(api, address, **query):
    return [action["description"] for action in api.get(address, query).json()["results"]]


def in_days(days):
    return str(timezone.localdate() + timedelta(days=days))


def test_a_row_and_a_description_are_enough(api, row):
    response = add(api, row)
    assert response.status_code == 201
    expected = {"failure_mode": row.pk, "status": "open", "kind": "", "owner": None, "due": None, "overdue": False}
    assert expected.items() <= response.json().items()


def test_an_owner_is_a_member_or_anyone_by_name(api, cast, row):
    def owner(**given):
        action = add(api, row, **given).json()
        return action["owner"], action["owner_name"], action["owner_label"]

    assert owner(owner=cast.expert.pk) == (cast.expert.pk, "", "expert")
    assert owner(owner_name="EXPERT") == (cast.expert.pk, "", "expert")
    assert owner(owner_name="Purchasing") == (None, "Purchasing", "Purchasing")
    members.add_without_account(cast.owner, "expert")
    assert owner(owner_name="expert") == (None, "expert", "expert")


def test_a_new_owner_replaces_the_old_one_of_either_sort(api, cast, row):
    action = add(api, row, owner_name="Purchasing").json()
    assert change(api, action, owner=cast.expert.pk).json()["owner_name"] == ""
    assert change(api, action, owner_name="Tooling").json()["owner"] is None
    assert change(api, action, owner=None).json()["owner_label"] == ""


def test_an_action_can_be_sent_back_as_it_was_read_even_after_its_owner_left(api, cast, row):
    action = add(api, row, owner=cast.expert.pk).json()
    members.remove(cast.owner, cast.expert.pk)
    assert change(api, action, **action).json() == action
    assert "owner" in add(api, row, owner=cast.expert.pk).json()["fields"]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"description": "  "}, "description"),
        ({"description": "x" * 10_001}, "description"),
        ({"description": "a\0b"}, "description"),
        ({"status": "closed"}, "status"),
        ({"due": "next week"}, "due"),
        ({"owner": 2**62}, "owner"),
        ({"failure_mode": 2**62}, "failure_mode"),
    ],
)
def test_bad_input_is_refused_by_field(api, project, row, values, field):
    response = add(api, row, **values)
    assert (response.status_code, list(response.json()["fields"])) == (400, [field])
    assert not project.actions.exists()


def test_rows_and_members_of_another_project_are_unknown(api, cast, row):
    stranger = projects.create(cast.outsider, {"name": "Other"})
    assert list(add(api, row, failure_mode=add_row(stranger).pk).json()["fields"]) == ["failure_mode"]
    assert list(add(api, row, owner=stranger.pk).json()["fields"]) == ["owner"]


def test_a_list_is_stored_whole_or_not_at_all(api, project, row):
    entries = [{"failure_mode": row.pk, "description": "One"}, {"failure_mode": row.pk + 99, "description": "Two"}]
    assert list(api.post(url("api:action-list", project), entries).json()["fields"]) == ["1.failure_mode"]
    assert not project.actions.exists()


def test_an_action_stays_on_its_row(api, cast, row):
    assert change(api, add(api, row).json(), failure_mode=add_row(cast.owner).pk).status_code == 400


def test_only_unfinished_work_past_its_date_is_overdue(api, project, row):
    add(api, row, "late", due=in_days(-1), status="decision_pending")
    add(api, row, "today", due=in_days(0))
    add(api, row, "undated")
    add(api, row, "done", due=in_days(-9), status="done")
    add(api, row, "dropped", due=in_days(-9), status="not_implemented")
    address = url("api:action-list", project)
    assert [action["overdue"] for action in api.get(address).json()["results"]] == [True, False, False, False, False]
    assert listed(api, address, overdue="true") == ["late"]
    assert listed(api, address, overdue="false") == ["today", "undated", "done", "dropped"]
    assert listed(api, address, to_do="true") == ["late", "today", "undated"]
    assert listed(api, address, q="DROP") == ["dropped"]


def test_finishing_dates_an_action_and_reopening_takes_the_date_away(api, row):
    action = add(api, row).json()
    assert change(api, action, status="done").json()["completed"] == in_days(0)
    assert change(api, action, status="in_progress").json()["completed"] is None
    assert change(api, action, status="done", completed=in_days(-3)).json()["completed"] == in_days(-3)


@pytest.mark.parametrize("role", ["viewer", "expert"])
def test_an_actions_owner_reports_progress_and_nothing_else(api, cast, row, role):
    member = getattr(cast, role)
    own, others = add(api, row, owner=member.pk).json(), add(api, row).json()
    theirs = api_client(member)
    assert change(theirs, own, status="done", evidence="Report 12").json()["evidence"] == "Report 12"
    assert change(theirs, own, due=in_days(30)).status_code == 403
    assert change(theirs, own, owner=None).status_code == 403
    assert change(theirs, others, status="done").status_code == 403


def test_only_edits_of_the_same_field_conflict(api, row):
    action = add(api, row).json()
    change(api, action, due=in_days(5), version=action["version"])
    assert change(api, action, evidence="Ordered", version=action["version"]).status_code == 200
    stale = change(api, action, due=in_days(9), version=action["version"])
    assert (stale.status_code, stale.json()["conflicts"][0]["theirs"]) == (409, in_days(5))


def test_the_history_of_the_row_keeps_an_action_after_it_is_deleted(api, project, row):
    action = add(api, row).json()
    change(api, action, status="in_progress")
    assert api.delete(url("api:action-detail", project, action["id"])).status_code == 204
    assert list(row.changes.filter(entity="action").values_list("verb", "before", "after")) == [
        ("deleted", {"description": "Fit a guard", "status": "in_progress"}, {}),
        ("changed", {"status": "open"}, {"status": "in_progress"}),
        ("added", {}, {"description": "Fit a guard"}),
    ]


def test_actions_leave_and_return_with_their_row(api, cast, project, row):
    add(api, row)
    rows.delete(cast.owner, [row.pk])
    assert listed(api, url("api:action-list", project)) == []
    rows.restore(cast.owner, [row.pk])
    assert listed(api, url("api:action-list", project)) == ["Fit a guard"]


def test_my_actions_are_mine_in_every_project_that_i_still_work_in(api, cast, row):
    add(api, row, "here", owner=cast.expert.pk, due=in_days(9))
    add(api, row, "another's", owner=cast.viewer.pk)
    add(api, row, "finished", owner=cast.expert.pk, due=in_days(-9), status="done")
    for name in ("there", "left", "archived"):
        owner = projects.create(cast.outsider, {"name": name})
        member = members.add(owner, "expert", Role.VIEWER)
        actions.create(
            owner, [{"failure_mode": add_row(owner), "description": name, "owner": member, "due": in_days(1)}]
        )
        if name == "left":
            members.remove(owner, member.pk)
        projects.set_archived(owner, name == "archived")
    assert listed(api_client(cast.expert), url("api:my-actions")) == ["there", "here", "finished"]


def needing(api, project):
    work()
    return [row["name"] for row in api.get(url("api:action-needed", project)).json()["results"]]


def test_high_priority_and_urgent_rows_are_flagged_until_answered(api, cast, project):
    high, urgent = add_row(cast.owner, "High", (8, 8, 8)), add_row(cast.owner, "Urgent", (10, 1, 1))
    add_row(cast.owner, "Medium", (6, 6, 6))
    assert needing(api, project) == ["High", "Urgent"]
    action = add(api, high).json()
    assert needing(api, project) == ["Urgent"]
    rows.update(cast.owner, [rows.Edit(urgent.pk, {"no_action_reason": "Designed out"})])
    assert needing(api, project) == []
    change(api, action, status="not_implemented")
    assert needing(api, project) == ["High"]


def test_a_flag_does_not_give_a_lone_experts_rating_away(cast, project):
    add_row(cast.owner, "High", (8, 8, 8))
    assert needing(api_client(add_member(project, "second expert")), project) == []
