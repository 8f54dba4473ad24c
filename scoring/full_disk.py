"""Telling a full disk from other faults, and keeping work waiting until there is room."""

import errno
import logging
import os
import sqlite3
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from django.core.cache import cache
from django.db import connection
from django.utils import timezone

# Less than this counts as no room.
ROOM_BYTES = 256 * 1024
# How long the disk counts as full after the last sign of it.
NOTED_SECONDS = 15
SHORTEST_PAUSE = timedelta(seconds=5)
LONGEST_PAUSE = timedelta(minutes=2)

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_POSTGRESQL_DISK_FULL = "53100"
# What SQLite says of a quota, or when it cannot make its log or the log's index.
_SQLITE_MAYBE = (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
_NOTED = "disk-full"
_SET_ASIDE_SECONDS = 30 * 24 * 3600

logger = logging.getLogger(__name__)


def is_cause_of(error: BaseException | None, folder: Path | None = None) -> bool:
    """`folder` is that of the SQLite file which was being written, if not the installation's."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        code = (getattr(error, "sqlite_errorcode", None) or 0) & 0xFF
        if code == sqlite3.SQLITE_FULL or getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL:
            return True
        if code in _SQLITE_MAYBE and (place := folder or database_folder()) and not has_room(place):
            return True
        # Python looks for a temporary folder by writing to each.
        if isinstance(error, OSError) and (error.errno in _NO_ROOM or "No usable temporary directory" in str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False


def database_folder() -> Path | None:
    return Path(connection.settings_dict["NAME"]).parent if connection.vendor == "sqlite" else None


def has_room(folder: Path | None) -> bool:
    """None is the temporary folder. It tries, for the free space that a disk reports knows of no quota."""
    try:
        with tempfile.TemporaryFile(dir=folder) as trial:
            trial.write(os.urandom(ROOM_BYTES))
    except OSError as error:
        return not is_cause_of(error)
    return True


def note(cause: object) -> None:
    """Tell every process, and the log once."""
    if not is_noted():
        logger.error("A disk is full: %s. Make room; whatever waits for it then goes on by itself.", cause)
    cache.set(_NOTED, True, NOTED_SECONDS)


def is_noted() -> bool:
    return bool(cache.get(_NOTED))


def noticed(error: BaseException | None) -> bool:
    """Whether a full disk caused it, which is then noted."""
    if is_full := is_cause_of(error):
        note(error)
    return is_full


def set_aside(work: str) -> None:
    """In the cache, because the database may have no room even for this."""
    cache.set(f"no-room:{work}", True, _SET_ASIDE_SECONDS)


def is_set_aside(work: str) -> bool:
    return bool(cache.get(f"no-room:{work}"))


def take_up(work: str) -> None:
    cache.delete(f"no-room:{work}")


def is_due(asked_at: datetime | None, tried_at: datetime | None) -> bool:
    """Whether to try again. The pauses grow, for work that is too big for the room fills the disk at each try."""
    if not (asked_at and tried_at):
        return True
    return timezone.now() - tried_at > min(max((tried_at - asked_at) / 2, SHORTEST_PAUSE), LONGEST_PAUSE)
