"""What a command checks and does before it starts."""

from argparse import ArgumentTypeError
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DEFAULT_DB_ALIAS, connection

from fmea_site import backups, schema_state
from risk import scratch
from risk.models.advisory_locks import AdvisoryLock


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 1 <= int(text) <= 256):
        raise ArgumentTypeError("give a number from 1 to 256")
    return int(text)


def require_redis(what: str) -> None:
    if not settings.REDIS_URL:
        raise CommandError(f"{what} needs REDIS_URL. Without Redis, one `fmea serve` does all the work itself.")


def remove_leftovers() -> None:
    """The temporary folders of processes that were killed."""
    for place in (None, settings.DATA_DIR, backups.own_folder()):
        scratch.remove_abandoned(place)


def require_migrated() -> None:
    _refuse_later_release()
    if schema_state.is_behind(DEFAULT_DB_ALIAS):
        raise CommandError("The database is not up to date. Run `fmea migrate` first.")


def migrate(say: Callable[[str], object]) -> None:
    with _alone():
        _refuse_later_release()
        if schema_state.is_behind(DEFAULT_DB_ALIAS):
            if connection.vendor == "sqlite" and schema_state.applied(DEFAULT_DB_ALIAS):
                backup = backups.back_up(backups.dated_path("before-upgrade"))
                say(f"Upgrading the database. It is backed up in {backup}")
            call_command("migrate", interactive=False, verbosity=0)


def _refuse_later_release() -> None:
    if schema_state.is_from_a_later_release(DEFAULT_DB_ALIAS):
        raise CommandError("The database belongs to a later release of Kite FMEA. Install that release.")


@contextmanager
def _alone() -> Iterator[None]:
    """Servers that start together on one PostgreSQL take turns."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [AdvisoryLock.MIGRATING.value])
    try:
        yield
    finally:
        connection.close()
