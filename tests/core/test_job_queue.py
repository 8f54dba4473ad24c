import sys
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from risk.core import job_queue
from risk.core.errors import Invalid
from risk.models import Job
from scoring import heartbeats
from tests.support import work

pytestmark = pytest.mark.services


@pytest.fixture
def start(cast, monkeypatch):
    def start_job(run):
        monkeypatch.setitem(sys.modules, "risk.jobs.trial", SimpleNamespace(run=run))
        return job_queue.start(cast.owner, "trial", {})

    return start_job


def raising(error):
    def run(job):
        raise error

    return run


def test_a_job_delivered_twice_runs_once(start):
    calls = []
    job = start(lambda job: (calls.append(job), job_queue.finish(job, {"answer": 42})))

    job_queue.run(job.pk)
    job_queue.run(job.pk)

    assert (len(calls), Job.objects.get().result) == (1, {"answer": 42})


@pytest.mark.parametrize(
    ("error", "attempts", "shown"),
    [(Invalid("Cell B2 is odd."), 1, "Cell B2 is odd."), (KeyError("x"), 3, "The server met an error (KeyError).")],
)
def test_a_job_that_fails_ends_with_its_reason(start, error, attempts, shown):
    start(raising(error))

    work()

    assert Job.objects.values_list("status", "attempts", "error").get() == ("failed", attempts, shown)


def test_a_silent_job_is_taken_up_again_and_its_first_attempt_can_no_longer_finish(start):
    job = start(lambda job: None)
    Job.objects.update(status="running", attempts=1, sent_at=timezone.now() - timedelta(minutes=1))
    job.refresh_from_db()

    job_queue.sweep()

    assert Job.objects.get().status == "queued"
    with pytest.raises(job_queue.AttemptSuperseded):
        job_queue.finish(job, {})


def test_a_long_job_that_gives_signs_of_life_is_left_alone(start):
    job = start(lambda job: None)
    Job.objects.update(status="running", attempts=1, sent_at=timezone.now() - timedelta(minutes=1))
    heartbeats.beat(f"job:{job.pk}")

    job_queue.sweep()

    assert Job.objects.get().status == "running"
