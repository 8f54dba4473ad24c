"""Keeping stored scores current: many edits lead to one run, and an older run never replaces a newer one."""

import logging
import time
import uuid
from datetime import timedelta
from functools import lru_cache

from django.apps import apps
from django.db import connection, transaction
from django.db.models import F, Min, Q
from django.utils import timezone

from scoring import full_disk, heartbeats, storage, turns
from scoring.broker import BACKLOG_PATIENCE, send_after_commit
from scoring.errors import ScoringError
from scoring.methods import METHODS
from scoring.models import Run, StageScores
from scoring.numbers import Ints
from scoring.scores import Scores, score_panel

TASK = "scoring.tasks.rescore"
MAX_ATTEMPTS = 4
# A run waits for a pause in the edits, but not for ever.
QUIET = timedelta(seconds=0.12)
LONGEST_WAIT = timedelta(seconds=1.5)
# A task not heard of for this long, doubled with each attempt, is sent again.
PRESUMED_LOST = timedelta(seconds=5)

BEHIND = Q(scored__lt=F("owed")) | ~Q(layout=storage.LAYOUT)
_KILLED = "The worker stopped each time that it tried. It may be short of memory."
_NO_ROOM = "The disk is full."

logger = logging.getLogger(__name__)


def is_current(run: Run) -> bool:
    return run.scored >= run.owed and run.layout == storage.LAYOUT


def has_failed(run: Run) -> bool:
    return not is_current(run) and run.attempts >= MAX_ATTEMPTS and bool(run.error)


def request_rescore(project_id: int, version: int, user_id: int | None = None) -> None:
    """Record, in the transaction of a write, that scores must reach this version of the project."""
    changes = {"owed": version, "changed_at": timezone.now(), "asked_by": user_id, "attempts": 0, "error": ""}
    if not Run.objects.filter(pk=project_id).update(**changes):
        Run.objects.update_or_create(project_id=project_id, defaults=changes)
    _send_unless_on_its_way(project_id)


def _send_unless_on_its_way(project_id: int) -> None:
    if Run.objects.filter(BEHIND, pk=project_id, sent_at=None).update(sent_at=timezone.now(), is_queued=True):
        send_after_commit(TASK, project_id)


def take_turn() -> int | None:
    """Take out of the queue the project that has waited longest, of the user whose turn it is."""
    queued = Run.objects.filter(is_queued=True)
    by_user = queued.values_list("asked_by").annotate(since=Min("sent_at")).order_by("since")
    while users := [user for user, _since in by_user.all()]:
        own = queued.filter(asked_by=turns.next_user("scores", users))
        project_id = own.order_by("sent_at").values_list("pk", flat=True).first()
        if project_id and queued.filter(pk=project_id).update(is_queued=False):
            return project_id
    return None


def wait_for_quiet(project_id: int) -> None:
    give_up = timezone.now() + LONGEST_WAIT
    changes = Run.objects.filter(BEHIND, pk=project_id).values_list("changed_at", flat=True)
    while (changed_at := changes.first()) and (wait := min(changed_at + QUIET, give_up) - timezone.now()) > timedelta():
        time.sleep(wait.total_seconds())


def rescore(project_id: int) -> None:
    """Bring one project's scores up to date. Safe to repeat, and to run twice at once."""
    due = Run.objects.filter(BEHIND, pk=project_id, attempts__lt=MAX_ATTEMPTS)
    # Counted before the work, so that a run that kills its worker is not retried for ever either.
    if not due.update(attempts=F("attempts") + 1, sent_at=timezone.now(), is_queued=False):
        return
    # The version is read before the ratings, so the scores are never older than they claim.
    owed = Run.objects.filter(pk=project_id).values_list("owed", flat=True)
    if (version := owed.first()) is None:
        return
    full_disk.take_up(f"run:{project_id}")
    try:
        with heartbeats.beating(f"run:{project_id}"):
            store(project_id, version, compute(project_id))
    except Exception as error:
        if full_disk.noticed(error):
            full_disk.set_aside(f"run:{project_id}")
            Run.objects.filter(pk=project_id).update(attempts=0, error=_NO_ROOM, sent_at=timezone.now())
            return
        if not owed.exists():
            return  # The project was deleted meanwhile.
        logger.exception("Scoring project %s failed.", project_id)
        reason = str(error) if isinstance(error, ScoringError) else f"The server met an error ({type(error).__name__})."
        Run.objects.filter(pk=project_id, owed=version).update(error=reason)


def compute(project_id: int) -> dict[str, bytes]:
    project = apps.get_model("risk.Project").objects.get(pk=project_id)
    settings = project.scoring_settings()
    row_ids, panels = project.panels()
    return {stage: storage.pack(row_ids, score_panel(panel, settings, METHODS)) for stage, panel in panels.items()}


@transaction.atomic
def store(project_id: int, version: int, packed: dict[str, bytes]) -> None:
    older = Run.objects.filter(Q(scored__lt=version) | ~Q(layout=storage.LAYOUT), pk=project_id, scored__lte=version)
    # A run is ahead of what is owed only if a backup was restored while it worked.
    if older.filter(owed__gte=version).update(
        scored=version, layout=storage.LAYOUT, sent_at=None, attempts=0, error=""
    ):
        StageScores.objects.filter(run_id=project_id).delete()
        for stage, data in packed.items():
            _insert(project_id, stage, data)
        _send_unless_on_its_way(project_id)


def _insert(project_id: int, stage: str, data: bytes) -> None:
    if connection.vendor != "postgresql":
        StageScores.objects.create(run_id=project_id, stage=stage, key=uuid.uuid4(), packed=data)
        return
    # Django would spell the megabytes out in hexadecimal, which takes longer than computing them.
    statement = f"COPY {StageScores._meta.db_table} (run_id, stage, key, packed) FROM STDIN (FORMAT BINARY)"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types(["bigint", "text", "uuid", "bytea"])
        copy.write_row([project_id, stage, uuid.uuid4(), data])


def load(run: Run, stage: str) -> tuple[Ints, Scores] | None:
    """The latest row ids and scores of a stage, or None if it has none."""
    if run.layout != storage.LAYOUT:
        return None
    while key := _key_of(run, stage):
        try:
            return _unpacked(key)
        except StageScores.DoesNotExist:
            continue  # A newer run replaced it between the two queries.
    return None


def _key_of(run: Run, stage: str) -> uuid.UUID | None:
    """In plain SQL, as every page asks, and the ORM takes longer than the database."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT key FROM {StageScores._meta.db_table} WHERE run_id = %s AND stage = %s", [run.pk, stage]
        )
        found = cursor.fetchone()
    return uuid.UUID(str(found[0])) if found else None


@lru_cache(maxsize=8)
def _unpacked(key: uuid.UUID) -> tuple[Ints, Scores]:
    if connection.vendor != "postgresql":
        return storage.unpack(bytes(StageScores.objects.values_list("packed", flat=True).get(key=key)))
    # As in `_insert`. With DEBUG, Django's `copy` takes no parameters.
    query = f"COPY (SELECT packed FROM {StageScores._meta.db_table} WHERE key = '{key.hex}') TO STDOUT (FORMAT BINARY)"
    with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(query) as copy:
        copy.set_types(["bytea"])
        found = list(copy.rows())
    if not found:
        raise StageScores.DoesNotExist
    return storage.unpack(bytes(found[0][0]))


def reset_failed_runs() -> None:
    """Try failed runs again, as a new release may have mended them. Not one that could kill the server again."""
    Run.objects.exclude(error__in=["", _KILLED]).update(attempts=0, error="", sent_at=None)


def sweep(*, all_lost: bool = False, backlog: bool = False) -> None:
    """Send again whatever is owed and has not been heard of, for brokers lose tasks when they are killed.

    With a `backlog`, a task is most likely still waiting, and a second would only lengthen the queue.
    """
    now = timezone.now()
    for project_id, version in apps.get_model("risk.Project").objects.filter(run=None).values_list("pk", "version"):
        Run.objects.get_or_create(project_id=project_id, defaults={"owed": version})
    if emptied := list(Run.objects.filter(~BEHIND, stages=None).values_list("pk", flat=True)):
        Run.objects.filter(pk__in=emptied).update(layout="")
    for run in Run.objects.filter(BEHIND).exclude(~Q(error=""), attempts__gte=MAX_ATTEMPTS):
        if run.error == _NO_ROOM or full_disk.is_set_aside(f"run:{run.pk}"):
            _try_for_room(run)
            continue
        patience = BACKLOG_PATIENCE if backlog else PRESUMED_LOST * 2**run.attempts
        if not (all_lost or run.sent_at is None or now - run.sent_at > patience):
            continue
        if run.sent_at and run.attempts and heartbeats.is_alive(f"run:{run.pk}"):
            continue
        unchanged = Run.objects.filter(pk=run.pk, sent_at=run.sent_at, attempts=run.attempts)
        if run.attempts >= MAX_ATTEMPTS:
            unchanged.update(error=_KILLED)
        elif unchanged.update(sent_at=now, is_queued=True):
            send_after_commit(TASK, run.pk)


def _try_for_room(run: Run) -> None:
    """A try that found no room does not count."""
    full_disk.note(f"no room for the {run}")
    unchanged = Run.objects.filter(pk=run.pk, sent_at=run.sent_at)
    anew = {"attempts": 0, "error": "", "sent_at": timezone.now(), "is_queued": True}
    if full_disk.is_due(run.changed_at, run.sent_at) and unchanged.update(**anew):
        full_disk.take_up(f"run:{run.pk}")
        send_after_commit(TASK, run.pk)
