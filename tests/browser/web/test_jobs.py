from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from risk.core import job_queue
from tests.support import add_row, rate


@pytest.fixture(autouse=True)
def _jobs_stay_waiting(monkeypatch):
    """A server's first sweep sends a task for every job that waits."""
    monkeypatch.setattr(job_queue, "take_turn", lambda: None)


def test_a_waiting_job_can_be_stopped_by_a_facilitator_and_everyone_who_follows_it_is_told(cast, visit):
    rate(cast.expert, add_row(cast.owner), 8, 4, 6)
    parameters = {"method": "rpn", "stage": "current", "top": 10, "samples": 1000, "seed": 1}
    # No task is sent for it, so it waits as if behind others.
    later = timezone.now() + timedelta(hours=1)
    cast.project.jobs.create(
        member=cast.owner, kind="how_sure", parameters=parameters, project_version=1, sent_at=later
    )
    expert, facilitator = (
        visit(one, reverse("how_sure", args=[cast.project.pk])) for one in (cast.expert, cast.facilitator)
    )

    expect(expert.get_by_text("Waiting for its turn.")).to_be_visible()
    expect(expert.get_by_role("button", name="Stop")).to_have_count(0)
    facilitator.get_by_role("button", name="Stop").click()

    for page in (expert, facilitator):
        expect(page.get_by_text(f"{cast.facilitator.name} cancelled this.")).to_be_visible()
        expect(page.get_by_role("button", name="Test the ranking")).to_be_visible()


def test_a_stopped_export_is_named(cast, visit):
    later = timezone.now() + timedelta(hours=1)
    parameters = {"order": {"kind": "pdf"}}
    cast.project.jobs.create(member=cast.owner, kind="export", parameters=parameters, project_version=1, sent_at=later)
    page = visit(cast.owner, reverse("exports", args=[cast.project.pk]))

    page.get_by_role("button", name="Stop").click()

    expect(page.get_by_text("cancelled this.")).to_contain_text("Writing the PDF file")
