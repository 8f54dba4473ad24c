"""The database has no room: every channel names the cause, and work waits without using up its attempts."""

import sys
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.cache import cache
from django.db import OperationalError, connection
from django.utils import timezone

from risk.core import job_queue, scoreboard
from risk.models import Job, Receipt
from scoring import broker, full_disk, runs
from scoring.models import Run
from tests.full_disks import LONG_TEXT, database_that_cannot_grow
from tests.support import add_row, fresh, scored, url, work

pytestmark = [pytest.mark.services, pytest.mark.django_db(transaction=True)]

FULL = "disk is full"


@pytest.fixture(autouse=True)
def _no_tasks(monkeypatch):
    """These tests commit, and do a worker's part themselves."""
    monkeypatch.setattr(broker, "_paused_until", float("inf"))


def later(model):
    model.objects.update(sent_at=timezone.now() - timedelta(hours=1))


def test_the_api_answers_507_and_the_same_request_is_stored_once_there_is_room(api, project, client):
    def send():
        row = {"name": "Seal leaks", "effect": LONG_TEXT}
        return api.post(url("api:failure-mode-list", project), row, headers={"Idempotency-Key": "one"})

    assert client.get("/readyz").json()["disk"] is True
    with database_that_cannot_grow():
        refused = send()

    assert (refused.status_code, refused.json()["code"], FULL in refused.json()["detail"]) == (507, "disk_full", True)
    assert (client.get("/readyz").json()["disk"], project.failure_modes.count()) == (False, 0)
    assert (send().status_code, send().status_code, project.failure_modes.get().effect) == (201, 201, LONG_TEXT)


def test_a_form_comes_back_with_the_cause_and_what_was_typed(pages, cast):
    row = add_row(cast.owner)

    with database_that_cannot_grow():
        page = pages.post(url("add_comment", cast.project, row), {"text": LONG_TEXT}).text

    assert (FULL in page, f"{LONG_TEXT}</textarea>" in page) == (True, True)


def test_a_write_that_took_the_last_room_is_still_acknowledged(api, project):
    def no_room_for_the_answer(execute, sql, *rest):
        if sql.startswith(f'UPDATE "{Receipt._meta.db_table}"'):
            raise OperationalError from OSError(28, "No space left on device")
        return execute(sql, *rest)

    with connection.execute_wrapper(no_room_for_the_answer):
        answer = api.post(url("api:failure-mode-list", project), {"name": "A"}, headers={"Idempotency-Key": "one"})

    assert (answer.status_code, project.failure_modes.count(), full_disk.is_noted()) == (201, 1, True)


def test_scores_say_why_they_are_behind_and_catch_up_after_any_number_of_tries(cast, api, pages):
    api.post(url("api:failure-mode-list", cast.project), [{"name": f"Mode {number}"} for number in range(300)])
    row = add_row(cast.owner, levels=(8, 4, 6))

    with database_that_cannot_grow():
        for _try in range(runs.MAX_ATTEMPTS + 1):
            runs.rescore(cast.project.pk)
            assert FULL in scoreboard.status(fresh(cast.owner).project).error
            later(Run)
            runs.sweep()
            assert Run.objects.get().is_queued
        assert "catch up by themselves" in pages.get(cast.project.get_absolute_url()).text

    assert scored(cast.owner, row)["scores"]["rpn"]["value"] == 192
    assert scoreboard.status(fresh(cast.owner).project).error == ""


@pytest.fixture
def job(cast, monkeypatch):
    def run(job):
        add_row(cast.owner, effect=LONG_TEXT)
        job_queue.finish(job, {})

    monkeypatch.setitem(sys.modules, "risk.jobs.trial", SimpleNamespace(run=run))
    return job_queue.start(cast.owner, "trial", {})


def test_a_job_says_why_it_waits_and_is_done_once_after_any_number_of_tries(job, api, project):
    with database_that_cannot_grow():
        for _try in range(job_queue.MAX_ATTEMPTS + 1):
            assert job_queue.run(job.pk)
            state = api.get(url("api:job-detail", project, job)).json()
            assert (state["status"], FULL in state["error"]) == ("running", True)
            job_queue.sweep(all_lost=True)
            assert not job_queue.run(job.pk)  # Not before a pause.
            cache.clear()  # As in a restart.
            later(Job)
            job_queue.sweep()
    work()

    job.refresh_from_db()
    assert (job.status, job.error, job.attempts, project.failure_modes.count()) == ("done", "", 1, 1)


def test_so_is_one_on_its_last_attempt_for_which_not_even_the_reason_could_be_stored(job):
    Job.objects.update(attempts=job_queue.MAX_ATTEMPTS - 1)
    with database_that_cannot_grow():
        job_queue.run(job.pk)
    Job.objects.update(error="")

    later(Job)
    job_queue.sweep()
    work()

    assert Job.objects.get().status == "done"


def test_another_fault_of_the_database_is_not_blamed_on_the_disk():
    with pytest.raises(Exception, match="nowhere") as fault:
        connection.cursor().execute("SELECT 1 FROM nowhere")

    assert (full_disk.noticed(fault.value), full_disk.is_noted()) == (False, False)
