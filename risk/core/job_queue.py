"""Starting long work, running it once, and sending again what a broker or a worker has lost."""

import logging
from datetime import timedelta
from importlib import import_module
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from risk.core import idempotency
from risk.core.errors import Refusal
from risk.models import Job, Member
from scoring import ScoringError, heartbeats
from scoring.broker import BACKLOG_PATIENCE, send_after_commit

TASK = "risk.tasks.run_job"
MAX_ATTEMPTS = 3
PRESUMED_LOST = timedelta(seconds=10)
KEPT_FILES = timedelta(days=1)

Status = Job.Status
logger = logging.getLogger(__name__)


class AttemptSuperseded(Exception):
    """The job was presumed lost and has been taken up again, or is deleted, so this attempt must store nothing."""


@transaction.atomic
def start(by: Member, kind: str, parameters: dict[str, Any]) -> Job:
    """Have `risk.jobs.KIND.run(job)` called by a worker. The caller has checked that `by` may ask for it."""
    idempotency.claim(by.project_id)
    job = by.project.jobs.create(
        member=by, kind=kind, parameters=parameters, project_version=by.project.version, sent_at=timezone.now()
    )
    send_after_commit(TASK, job.pk)
    return job


def finish(job: Job, result: dict[str, Any], file: bytes | None = None) -> None:
    """End the job. One that writes to the project calls this in the same transaction, so it takes effect once."""
    if not _this_attempt(job).update(status=Status.DONE, result=result, file=file, finished_at=timezone.now()):
        raise AttemptSuperseded


def run(job_id: int) -> None:
    waiting = Job.objects.filter(pk=job_id, status=Status.QUEUED)
    if not waiting.update(status=Status.RUNNING, attempts=F("attempts") + 1, sent_at=timezone.now()):
        return
    # Its project may be deleted at any moment, and the job with it.
    stored = Job.objects.filter(pk=job_id)
    if not (job := stored.select_related("member__project__run").first()):
        return
    job.project = job.member.project
    try:
        with heartbeats.beating(f"job:{job.pk}"):
            import_module(f"risk.jobs.{job.kind}").run(job)
    except AttemptSuperseded:
        pass
    except (Refusal, ScoringError) as refusal:
        _fail(job, str(refusal))
    except Exception as error:
        if not stored.exists():
            return
        logger.exception("Job %s failed.", job)
        _retry_or_fail(job, _("The server met an error (%(name)s).") % {"name": type(error).__name__})


def sweep(*, all_lost: bool = False, backlog: bool = False) -> None:
    now = timezone.now()
    unfinished = Job.objects.filter(status__in=[Status.QUEUED, Status.RUNNING])
    for job in unfinished if all_lost else unfinished.filter(sent_at__lt=now - PRESUMED_LOST):
        if job.status == Status.QUEUED:
            if not backlog or now - job.sent_at > BACKLOG_PATIENCE:
                Job.objects.filter(pk=job.pk).update(sent_at=now)
                send_after_commit(TASK, job.pk)
        elif not heartbeats.is_alive(f"job:{job.pk}"):
            _retry_or_fail(job, _("The worker stopped each time that it tried. It may be short of memory."))
    expired = Job.objects.filter(finished_at__lt=now - KEPT_FILES, file__isnull=False)
    if expired.exists():
        expired.delete()


def _this_attempt(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, status=Status.RUNNING, attempts=job.attempts)


def _fail(job: Job, reason: str) -> None:
    _this_attempt(job).update(status=Status.FAILED, error=reason, finished_at=timezone.now())


def _retry_or_fail(job: Job, reason: str) -> None:
    if job.attempts >= MAX_ATTEMPTS:
        _fail(job, reason)
    elif _this_attempt(job).update(status=Status.QUEUED, sent_at=timezone.now()):
        send_after_commit(TASK, job.pk)
