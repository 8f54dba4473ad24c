from datetime import timedelta

import pytest
from django.utils import timezone

from risk.actions.services import actions
from risk.projects.services import projects
from risk.rows.services import rows
from risk.software.queries import checklist
from tests.support import add_row, api_client, rate, url, work

WATCHED = {"metric": "Open defects", "threshold": 10, "contingency_plan": "Stop feature work"}


@pytest.fixture
def row(cast):
    projects.update(cast.owner, {"software_risks": True})
    return add_row(cast.owner, "Defects pile up")


def risk(api, row):
    work()
    return api.get(url("api:software-risk-detail", row.project_id, row)).json()


def plan(api, row, **values):
    return api.patch(url("api:software-risk-detail", row.project_id, row), values)


def read(api, row, value, days_ago=0):
    body = {"failure_mode": row.pk, "value": value, "date": timezone.localdate() - timedelta(days=days_ago)}
    return api.post(url("api:reading-list", row.project_id), body)


def trigger(api, row, **body):
    return api.post(url("api:software-risk-trigger", row.project_id, row), body)


def names(api, row, **query):
    work()
    return [one["name"] for one in api.get(url("api:software-risk-list", row.project_id), query).json()["results"]]


def test_a_software_project_starts_with_the_software_scales(api):
    scales = api.post(url("api:project-list"), {"name": "Portal", "kind": "software"}).json()["scales"]
    assert scales["severity"]["levels"][3]["name"] == "Marginal"


def test_each_step_leads_to_the_next(api, cast, row):
    def next_step():
        return risk(api, row)["next_step"]["key"]

    assert next_step() == "analyse"
    rate(cast.owner, row, 7, 5, 4)
    assert risk(api, row)["next_step"]["advice"] == "State its impact on cost, schedule or quality"
    plan(api, row, schedule_impact="Three weeks")
    assert next_step() == "aversion"
    plan(api, row, response="control")
    assert next_step() == "mitigation"
    [action] = actions.create(cast.owner, [{"failure_mode": row, "description": "Review every change"}])
    plan(api, row, contingency_plan="Stop feature work")
    assert next_step() == "recovery"
    plan(api, row, contingency_trigger="Any open defect", metric="Open defects")
    assert next_step() == "metrics"
    plan(api, row, threshold=0)
    assert next_step() == "track"
    read(api, row, 0)
    assert next_step() == "mitigate"
    actions.update(cast.owner, action, {"status": "done"})
    assert [step["state"] for step in risk(api, row)["steps"]] == ["done"] * 9 + ["not_needed"]
    read(api, row, 1)
    assert risk(api, row)["next_step"] == {
        "number": 10,
        "key": "contingency",
        "state": "due",
        "advice": "Trigger the contingency plan",
    }
    assert [step["state"] for step in trigger(api, row).json()["steps"]] == ["done"] * 10


def test_an_assumed_risk_needs_no_mitigation(api, row):
    steps = plan(api, row, response="assume").json()["steps"]
    assert [step["key"] for step in steps if step["state"] == "not_needed"] == ["mitigation", "mitigate", "contingency"]


@pytest.mark.parametrize(
    ("direction", "value", "due"),
    [
        ("above", 9, False),
        ("above", 10, False),
        ("above", 10.001, True),
        ("below", 10, False),
        ("below", -1, True),
        ("below", 11, False),
    ],
)
def test_a_reading_past_the_threshold_makes_the_contingency_due(api, row, direction, value, due):
    plan(api, row, **WATCHED, direction=direction)
    assert read(api, row, value).json()["past_threshold"] == due
    assert risk(api, row)["contingency"] == ("due" if due else "ready")
    assert names(api, row, contingency="due") == ([row.name] if due else [])


def test_the_latest_reading_by_date_decides(api, project, row):
    plan(api, row, **WATCHED)
    read(api, row, 12, days_ago=2)
    read(api, row, 3, days_ago=9)
    assert risk(api, row)["contingency"] == "due"
    recovered = read(api, row, 8).json()
    assert (risk(api, row)["contingency"], names(api, row, contingency="due")) == ("ready", [])
    api.delete(url("api:reading-detail", project, recovered["id"]))
    assert risk(api, row)["contingency"] == "due"
    assert plan(api, row, threshold=20).json()["contingency"] == "ready"


def test_a_trigger_is_recorded_once_and_can_be_stood_down(api, cast, project, row):
    assert trigger(api, row).status_code == 409
    plan(api, row, **WATCHED)
    read(api, row, 12)
    triggered = trigger(api_client(cast.facilitator), row, note="Twelve are open").json()
    assert (triggered["contingency"], triggered["triggered_by"]) == ("triggered", "facilitator")
    assert (names(api, row, contingency="due"), names(api, row, contingency="triggered")) == ([], [row.name])
    assert trigger(api, row).status_code == 409
    assert list(plan(api, row, contingency_plan="").json()["fields"]) == ["contingency_plan"]
    stand_down = url("api:software-risk-stand-down", project, row)
    assert [api.post(stand_down).status_code for _ in range(2)] == [200, 409]
    assert list(row.changes.values_list("verb", flat=True)[:4]) == ["stood down", "triggered", "recorded", "changed"]


def test_a_reading_needs_a_metric_a_number_and_a_past_date(api, row):
    assert read(api, row, 1).status_code == 409
    plan(api, row, **WATCHED)
    assert [list(read(api, row, value).json()["fields"]) for value in ("many", "nan", "inf", None)] == [["value"]] * 4
    assert list(read(api, row, 1, days_ago=-2).json()["fields"]) == ["date"]
    today = api.post(url("api:reading-list", row.project_id), {"failure_mode": row.pk, "value": 1}).json()["date"]
    assert today == str(timezone.localdate())


def test_two_first_edits_of_a_plan_conflict_only_on_the_same_field(api, row):
    version = risk(api, row)["version"]
    assert plan(api, row, response="avoid", version=version).status_code == 200
    assert plan(api, row, cost_impact="High", version=version).status_code == 200
    assert plan(api, row, response="assume", version=version).status_code == 409


def test_risks_are_listed_most_urgent_first_without_deleted_ones(api, cast, row):
    add_row(cast.owner, "Small", (2, 2, 2))
    add_row(cast.owner, "Large", (8, 8, 8))
    plan(api, row, **WATCHED)
    read(api, row, 12)
    assert names(api, row) == ["Large", "Small", row.name]
    rows.delete(cast.owner, [row.pk])
    assert (names(api, row), names(api, row, contingency="due")) == (["Large", "Small"], [])


def test_the_checklist_adds_each_risk_once_with_its_metric(api, project, row):
    address, keys = url("api:software-checklist-list", project), list(checklist.common_risks())
    [first] = api.post(address, {"risks": ["key_person", "key_person"]}).json()["ids"]
    assert (
        api.get(url("api:software-risk-detail", project, first)).json()["metric"]
        == "Critical parts that only one person knows"
    )
    assert [one["key"] for one in api.get(address).json()["results"] if one["added"]] == ["key_person"]
    assert len(api.post(address, {"risks": keys}).json()["ids"]) == len(keys) - 1
    assert api.post(address, {"risks": ["asteroid"]}).status_code == 400


def test_a_design_project_has_none_of_it_until_asked(api, cast):
    row = add_row(cast.owner)
    assert plan(api, row, response="avoid").status_code == 409
