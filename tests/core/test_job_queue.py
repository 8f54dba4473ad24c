import sys
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import transaction
from django.utils import timezone

from risk import child_process
from risk.core import job_queue
from risk.core.errors import Invalid
from risk.models import Job
from risk.models.jobs import JobCancelled
from risk.tasks import run_job
from scoring import heartbeats
from tests.support import add_row, api_client, work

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


def test_users_take_turns_however_many_jobs_one_of_them_has_waiting(cast, monkeypatch):
    done = []
    trial = SimpleNamespace(run=lambda job: (done.append(job.parameters["name"]), job_queue.finish(job, {})))
    monkeypatch.setitem(sys.modules, "risk.jobs.trial", trial)
    tests = [job_queue.start(cast.owner, "trial", {"name": f"test {number}"}) for number in range(4)]
    run_job(tests[0].pk)
    reports = [job_queue.start(cast.viewer, "trial", {"name": f"PDF {number}"}) for number in range(2)]

    for job in tests[1:] + reports:
        run_job(job.pk)

    assert done == ["test 0", "PDF 0", "test 1", "PDF 1", "test 2", "test 3"]


def cancel(member, job):
    return api_client(member).post(f"/api/v1/projects/{job.project_id}/jobs/{job.pk}/cancel/")


def test_a_cancelled_job_never_starts_and_ends_as_failed_for_those_who_poll(cast, start):
    job = start(raising(AssertionError()))

    answers = [cancel(cast.owner, job).json() for _again in range(2)]
    work()

    assert answers[0] == answers[1]
    assert (answers[0]["status"], answers[0]["cancelled"], Job.objects.get().attempts) == ("failed", True, 0)
    assert answers[0]["error"] == f"{cast.owner.name} cancelled this. Nothing of it was stored."


@pytest.mark.parametrize("next_step", [lambda job: job.report(0.5), lambda job: job_queue.finish(job, {})])
def test_a_job_that_is_cancelled_at_work_stops_and_stores_nothing(cast, start, next_step):
    @transaction.atomic
    def run(job):
        add_row(cast.owner)
        job_queue.cancel(cast.owner, job)
        next_step(job)

    start(run)
    work()

    assert Job.objects.values_list("status", "cancelled", "attempts").get() == ("failed", True, 1)
    assert not cast.project.failure_modes.exists()


def test_cancelling_ends_the_process_that_a_job_waits_for(cast, start, tmp_path):
    (endless := tmp_path / "endless.py").write_text("import time; time.sleep(600)")

    def run(job):
        job_queue.cancel(cast.owner, job)
        try:
            child_process.run(str(endless), data=b"", timeout=60)
        except JobCancelled:
            met.append("cancelled")

    met = []
    start(run)
    work()

    assert met == ["cancelled"]
    assert child_process.run(str(endless.with_name("missing.py")), data=b"").returncode == 1


def test_ones_own_job_can_be_cancelled_and_another_members_only_by_a_facilitator(cast):
    own, other = (job_queue.start(cast.viewer, "export", {}) for _ in range(2))

    answers = [cancel(cast.viewer, own), cancel(cast.expert, other), cancel(cast.facilitator, other)]

    assert [answer.status_code for answer in answers] == [200, 403, 200]


def test_cancelling_a_job_that_has_ended_says_so_and_keeps_its_result(cast, start):
    job = start(lambda job: job_queue.finish(job, {"answer": 42}))
    work()

    answer = cancel(cast.owner, job)

    assert (answer.status_code, answer.json()["detail"]) == (409, "This had already ended, so it was not cancelled.")
    assert Job.objects.values_list("status", "result").get() == ("done", {"answer": 42})
