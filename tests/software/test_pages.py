import pytest
from django.utils import timezone

from risk.projects.services import projects
from risk.software import services as software
from tests.support import add_row, page_client, url, work


@pytest.fixture
def row(cast):
    projects.update(cast.owner, {"software_risks": True, "top_n": 1})
    row = add_row(cast.owner, "Defects pile up", (3, 3, 3))
    software.update_plan(cast.owner, row.pk, {"metric": "Open defects", "threshold": 10, "contingency_plan": "Stop"})
    return row


def test_the_overview_shows_the_top_risks_steps_and_any_due_contingency(pages, cast, project, row):
    add_row(cast.owner, "Supplier is late", (8, 8, 8))
    software.add_reading(cast.owner, row.pk, {"value": 10.004})
    work()
    response = pages.get(url("overview", project))
    risks = response.context["risks"]
    assert [[risk.row.name for risk in risks[part]] for part in ("top", "due")] == [["Supplier is late"], [row.name]]
    assert "Open defects: 10.004" in response.content.decode()
    assert "State its impact" in response.content.decode()


def test_an_expert_records_readings_but_triggers_nothing(cast, project, row):
    theirs, address = page_client(cast.expert), url("software_risk", project, row)
    response = theirs.post(address, {"value": "12", "date": timezone.localdate()}, follow=True)
    line, threshold = response.context["chart"]["data"]
    assert (line["y"], line["marker"]["symbol"], threshold["y"]) == ([12], ["x"], [10])
    assert theirs.post(address, {"trigger_note": ""}).status_code == 403


def test_a_refused_reading_keeps_what_was_typed(pages, project, row):
    response = pages.post(
        url("software_risk", project, row), {"value": "12", "date": "2999-01-01", "note": "Counted twice"}
    )
    assert (response.status_code, list(response.context["reading_form"].errors)) == (400, ["date"])
    assert "Counted twice" in response.content.decode()


def test_a_second_trigger_says_who_was_first_and_keeps_the_note(pages, cast, project, row):
    software.trigger(cast.facilitator, row.pk)
    page = pages.post(url("software_risk", project, row), {"trigger_note": "Twelve are open"}).content.decode()
    assert "facilitator has triggered this contingency already" in page
    assert "Twelve are open" in page


def test_a_reading_is_deleted_and_a_contingency_stood_down(pages, cast, project, row):
    reading = software.add_reading(cast.owner, row.pk, {"value": 12})
    software.trigger(cast.owner, row.pk)
    assert pages.post(url("stand_down", project, row), follow=True).context["risk"].contingency == "due"
    assert pages.post(url("delete_reading", project, reading), follow=True).context["risk"].contingency == "ready"


@pytest.mark.parametrize(("ticked", "message"), [([], "Tick the risks"), (["asteroid"], "has no risk")])
def test_the_checklist_says_why_nothing_was_added(pages, project, row, ticked, message):
    assert message in pages.post(url("software_checklist", project), {"risks": ticked}).content.decode()
    assert project.failure_modes.count() == 1


@pytest.mark.parametrize("role", ["viewer", "expert", "owner"])
def test_a_blank_row_that_is_not_yet_scored_has_its_pages(cast, project, row, role):
    blank, theirs = add_row(cast.owner, ""), page_client(getattr(cast, role))
    for name in ("software_risk", "failure_mode"):
        assert "Name the risk" in theirs.get(url(name, project, blank)).content.decode()
