"""Starting long work, running it once and in turn, cancelling it, and sending again what has been lost."""

import logging
from datetime import timedelta
from importlib import import_module
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from risk import child_process
from risk.core import idempotency, waiting
from risk.core.errors import Conflict, Forbidden, Refusal
from risk.models import Job, Member, Role
from risk.models.jobs import JobCancelled
from scoring import ScoringError, full_disk, heartbeats, turns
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
    job.stop_if_cancelled()
    if not _this_attempt(job).update(status=Status.DONE, result=result, file=file, finished_at=timezone.now()):
        raise AttemptSuperseded


def wait_for(job: Job, seconds: float) -> None:
    """In a request, outside any transaction. It may return early, so look at the job and ask again."""
    # The signal is lost while Redis is down.
    waiting.until(lambda: bool(job.signal("tried")), min(seconds, 2))


def may_cancel(by: Member, job: Job) -> bool:
    return job.member_id == by.pk or by.is_at_least(Role.FACILITATOR)


def cancel(by: Member, job: Job) -> None:
    """Nothing of its work is stored. Cancelling it again changes nothing."""
    if not may_cancel(by, job):
        raise Forbidden(_("Only whoever started this, or a facilitator, can cancel it."))
    if not job.is_over:
        reason = _("%(name)s cancelled this.") % {"name": by.name}
        reason += f" {getattr(_module_of(job), 'AFTER_CANCELLING', _('Nothing of it was stored.'))}"
        # First, because on SQLite a job that is writing holds the lock that the rest needs.
        job.send_signal("cancelled", reason)
        with transaction.atomic():
            idempotency.claim(job.project_id)
            _fail(Job.objects.filter(pk=job.pk, finished_at=None), reason, cancelled=True)
    if not Job.objects.filter(pk=job.pk, cancelled=True).exists():
        raise Conflict(_("This had already ended, so it was not cancelled."))


def take_turn() -> None:
    """Run the oldest job of the user whose turn it is. Each job sends one task, so every job gets a turn."""
    queued = Job.objects.filter(status=Status.QUEUED).order_by("pk").values_list("pk", "member__user")
    while jobs := list(queued.all()):
        chosen = turns.next_user("jobs", [user for _pk, user in jobs])
        if run(next(pk for pk, user in jobs if user == chosen)):
            return


def run(job_id: int) -> bool:
    """False if it no longer waits, as when another worker has taken it."""
    queued = Job.objects.filter(pk=job_id, status=Status.QUEUED)
    if is_taken := bool(queued.update(status=Status.RUNNING, attempts=F("attempts") + 1, sent_at=timezone.now())):
        _attempt(job_id)
    return is_taken


def _attempt(job_id: int) -> None:
    # Its project may be deleted at any moment, and the job with it.
    stored = Job.objects.filter(pk=job_id)
    if not (job := stored.select_related("member__project__run").first()):
        return
    job.project = job.member.project
    checking = child_process.CHECK.set(job.stop_if_cancelled)
    try:
        with heartbeats.beating(f"job:{job.pk}"):
            job.stop_if_cancelled()
            _module_of(job).run(job)
    except AttemptSuperseded:
        pass
    except (JobCancelled, Refusal, ScoringError) as reason:
        _fail(_this_attempt(job), str(reason), cancelled=isinstance(reason, JobCancelled))
    except Exception as error:
        if full_disk.noticed(error):
            _set_aside(job)
            return
        if not stored.exists():
            return
        logger.exception("Job %s failed.", job)
        _retry_or_fail(job, _("The server met an error (%(name)s).") % {"name": type(error).__name__})
    finally:
        child_process.CHECK.reset(checking)
    job.send_signal("tried", True)


def sweep(*, all_lost: bool = False, backlog: bool = False) -> None:
    now = timezone.now()
    unfinished = Job.objects.filter(status__in=[Status.QUEUED, Status.RUNNING])
    for job in unfinished if all_lost else unfinished.filter(sent_at__lt=now - PRESUMED_LOST):
        if job.status == Status.QUEUED:
            if not backlog or now - job.sent_at > BACKLOG_PATIENCE:
                Job.objects.filter(pk=job.pk).update(sent_at=now)
                send_after_commit(TASK, job.pk)
        elif job.error or full_disk.is_set_aside(f"job:{job.pk}"):
            _try_for_room(job)
        elif not heartbeats.is_alive(f"job:{job.pk}"):
            _retry_or_fail(job, _("The worker stopped each time that it tried. It may be short of memory."))
    expired = Job.objects.filter(finished_at__lt=now - KEPT_FILES, file__isnull=False)
    if expired.exists():
        expired.delete()


def _module_of(job: Job) -> Any:
    """It has `run`, and `AFTER_CANCELLING` if there is more to say than that nothing was stored."""
    return import_module(f"risk.jobs.{job.kind}")


def _this_attempt(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, status=Status.RUNNING, attempts=job.attempts)


def _fail(jobs: QuerySet[Job], reason: str, *, cancelled: bool = False) -> None:
    jobs.update(status=Status.FAILED, error=reason, cancelled=cancelled, finished_at=timezone.now())


def _retry_or_fail(job: Job, reason: str) -> None:
    if job.attempts >= MAX_ATTEMPTS:
        _fail(_this_attempt(job), reason)
    elif _this_attempt(job).update(status=Status.QUEUED, sent_at=timezone.now()):
        send_after_commit(TASK, job.pk)


def _set_aside(job: Job) -> None:
    """It stays running, for in the queue it would take the turns of its user's smaller jobs."""
    full_disk.set_aside(f"job:{job.pk}")
    reason = _("The server's disk is full. This goes on by itself once there is room.")
    _this_attempt(job).update(error=reason, sent_at=timezone.now())


def _try_for_room(job: Job) -> None:
    """A try that found no room does not count."""
    full_disk.note(f"no room for the job {job}")
    anew = {"status": Status.QUEUED, "attempts": job.attempts - 1, "error": "", "sent_at": timezone.now()}
    if full_disk.is_due(job.created_at, job.sent_at) and _this_attempt(job).filter(sent_at=job.sent_at).update(**anew):
        full_disk.take_up(f"job:{job.pk}")
        send_after_commit(TASK, job.pk)
