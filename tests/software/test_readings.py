import io
from datetime import timedelta

import openpyxl
import pytest
from django.apps import apps
from django.utils import timezone

from risk.actions.services import actions, adopting
from risk.documents.snapshot import Snapshot
from risk.exports.report import tables
from risk.migrations import _follow_up_of_1_0_0
from risk.models.software import Reading
from risk.projects.services import projects
from risk.revisions.services import copies
from risk.rows.services import rows
from risk.software import services as software
from risk.software.queries import checklist
from tests.documents import whole
from tests.support import add_row, api_client, fresh, rate, url, work

KEY = next(iter(checklist.common_risks()))


@pytest.fixture
def row(cast):
    projects.update(cast.owner, {"software_risks": True})
    row = add_row(cast.owner, "Slips", (5, 5, 5))
    plan = {"metric": "Open defects", "unit": "count", "threshold": 50, "contingency_plan": "Cut scope"}
    software.update_plan(cast.owner, row.pk, plan)
    software.add_reading(cast.owner, row.pk, {"value": 40})
    return row


def is_due(member):
    """By the risk itself, by the list of those due, and in the report, which must all agree."""
    work()
    api, address = api_client(member), url("api:software-risk-list", member.project_id)
    verdicts = {
        api.get(address).json()["results"][0]["contingency"] == "due",
        api.get(address, {"contingency": "due"}).json()["count"] == 1,
        "Contingency due" in str(tables.software_risks(Snapshot.of(fresh(member)))),
    }
    [verdict] = verdicts
    return verdict


def replan(api, row, **body):
    assert api.patch(url("api:software-risk-detail", row.project_id, row), body).status_code == 200


@pytest.mark.parametrize("change", [{"metric": "Days late"}, {"unit": "per week"}])
def test_readings_stay_with_what_they_measured(api, pages, cast, row, change):
    replan(api, row, threshold=5, **change)

    assert not is_due(cast.owner)
    [reading] = api.get(url("api:reading-list", cast.project)).json()["results"]
    assert [reading[name] for name in ("metric", "unit", "current", "past_threshold")] == [
        *("Open defects", "count", False, False)
    ]
    page = pages.get(url("software_risk", cast.project, row)).text
    assert "No readings yet" in page
    assert "Open defects (count)" in page.partition('id="set-apart"')[2]
    book = openpyxl.load_workbook(io.BytesIO(api.get(url("api:export", cast.project, "xlsx")).getvalue()))
    assert 40 not in list(book["Software risks"].values)[-1]

    replan(api, row, metric="open DEFECTS", unit="count")

    assert is_due(cast.owner)


def test_a_metric_that_is_only_reworded_keeps_its_readings(api, pages, cast, row):
    replan(api, row, metric="Defects open", threshold=5, keep_readings=True)
    assert is_due(cast.owner)

    address = url("risk_plan", cast.project, row)
    shown = {name: value for name, value in pages.get(address).context["form"].initial.items() if value is not None}
    form = shown | {f"initial-{name}": value for name, value in shown.items()}
    pages.post(address, form | {"unit": "defects", "keep_readings": "on"})

    assert list(Reading.objects.values_list("metric", "unit")) == [("Defects open", "defects")]


def test_readings_that_had_no_unit_take_the_first_one_named(api, cast, row):
    replan(api, row, metric="Days late", unit="")
    software.add_reading(cast.owner, row.pk, {"value": 60})

    replan(api, row, unit="days")

    assert is_due(cast.owner)


def test_a_reading_typed_for_a_metric_that_has_changed_meanwhile_is_not_filed_under_the_new_one(api, pages, cast, row):
    replan(api, row, metric="Days late")
    typed = {"value": 44, "date": timezone.localdate(), "metric": "Open defects", "unit": "count"}

    page = pages.post(url("software_risk", cast.project, row), typed)

    assert "The metric is now &quot;Days late (count)&quot;" in page.text
    assert 'value="44"' in page.text
    assert api.post(url("api:reading-list", cast.project), typed | {"failure_mode": row.pk}).status_code == 409
    assert Reading.objects.count() == 1


@pytest.mark.parametrize(
    ("recorded", "due"),
    [([(1, 10), (0, 90)], True), ([(0, 10), (1, 90)], True), ([(0, 90), (1, 10)], False), ([(-1, 90)], False)],
)
def test_a_reading_dated_tomorrow_outranks_none_recorded_after_it(cast, row, recorded, due):
    for days, value in recorded:
        software.add_reading(cast.owner, row.pk, {"value": value, "date": timezone.localdate() + timedelta(days)})

    assert is_due(cast.owner) == due


def test_a_plan_that_was_rewritten_meanwhile_is_not_triggered_unread(api, pages, cast, row):
    seen = cast.project.risk_plans.get().version
    replan(api, row, contingency_plan="Cancel the release")

    page = pages.post(url("software_risk", cast.project, row), {"trigger_note": "Late", "version": seen})

    assert "Someone else changed this" in page.text
    assert cast.project.risk_plans.get().triggered_at is None


def test_the_first_releases_readings_get_their_metric_from_the_history(api, cast, row):
    replan(api, row, metric="Days late", unit="days", threshold=5)
    software.add_reading(cast.owner, row.pk, {"value": 2, "date": timezone.localdate() - timedelta(2)})
    Reading.objects.update(metric="", unit="", recorded_on=None)

    moved = whole.imported(cast.outsider, whole.exported(cast.owner))
    _follow_up_of_1_0_0.complete_follow_up(apps, cast.project.pk)

    for member in (cast.owner, moved):
        stored = Reading.objects.filter(risk__project=member.project_id).values_list("value", "metric", "unit")
        assert list(stored) == [(2, "Days late", "days"), (40, "Open defects", "count")]
        assert not is_due(member)


@pytest.mark.parametrize(("residual", "state"), [((8, 8, 8), "to_do"), ((2, 2, 2), "not_needed")])
def test_a_spent_action_mitigates_nothing_in_the_next_round(api, cast, row, residual, state):
    actions.create(cast.owner, [{"failure_mode": row, "description": "Review", "status": "done"}])
    rate(cast.owner, row, *residual, stage="residual")
    adopting.adopt_residual(cast.owner, row.pk)
    work()

    steps = api.get(url("api:software-risk-detail", cast.project, row)).json()["steps"]

    assert [step["state"] for step in steps if step["key"] in ("mitigation", "mitigate")] == [state, state]


@pytest.mark.parametrize("is_old", [False, True])
def test_a_renamed_risk_of_the_checklist_is_not_offered_again_until_it_is_deleted(cast, row, is_old):
    [added] = software.add_from_checklist(cast.owner, [KEY])
    rows.update(cast.owner, [rows.Edit(added.pk, {"name": "In our own words"})])
    if is_old:
        cast.project.risk_plans.update(checklist_key="")
        _follow_up_of_1_0_0.complete_follow_up(apps, cast.project.pk)

    def add(member):
        answer = api_client(member).post(url("api:software-checklist-list", member.project_id), {"risks": [KEY]})
        return len(answer.json()["ids"])

    assert (add(cast.owner), add(copies.start(fresh(cast.owner), copies.CopyOptions("Copy")))) == (0, 0)
    rows.delete(cast.owner, [added.pk])
    assert add(cast.owner) == 1
