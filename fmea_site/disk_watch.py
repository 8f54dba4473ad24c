"""Whether there is room, for the readiness check and the sweep."""

import sqlite3
import tempfile
import time
from contextlib import closing, suppress

from django.db import DatabaseError, connection, transaction

from scoring import full_disk

# Between tries on PostgreSQL while nothing is wrong, for each makes and drops a table.
POSTGRESQL_SECONDS = 60


def full_folders() -> list[str]:
    """Of those that this process writes to."""
    full = []
    if (folder := full_disk.database_folder()) and not full_disk.has_room(folder):
        full.append(f"the data folder {folder}")
    if not full_disk.has_room(None):
        full.append(f"the temporary folder {tempfile.tempdir or '(TMPDIR)'}")
    return full


def is_well() -> bool:
    return not (full_disk.is_noted() or full_folders())


def complaint_about(error: Exception) -> str:
    """For a command that it has stopped. Empty unless a full disk caused it."""
    if not full_disk.is_cause_of(error):
        return ""
    # What the failed step had written may be gone again, and with it the sign of which disk it was.
    database = f"the data folder {folder}" if (folder := full_disk.database_folder()) else "PostgreSQL"
    places = " and of ".join(full_folders()) or (error.filename if isinstance(error, OSError) else database)
    return f"The disk of {places or 'the output'} is full, so this was not done. Make room, and run it again."


class Watch:
    _next_try = 0.0

    def database_has_room(self) -> bool:
        """Keeps a full disk noted for as long as it is."""
        if folder := full_disk.database_folder():
            if not (has_room := full_disk.has_room(folder)) or full_disk.is_noted():
                _shrink_log()
                has_room = full_disk.has_room(folder)
        else:
            has_room = self._postgresql_has_room()
        if not has_room:
            full_disk.note(f"no room in {folder or 'PostgreSQL'}")
        return has_room

    def _postgresql_has_room(self) -> bool:
        """Its disk cannot be seen from here."""
        if time.monotonic() < self._next_try and not full_disk.is_noted():
            return True
        self._next_try = time.monotonic() + POSTGRESQL_SECONDS
        rows = f"SELECT repeat('x', 1000) FROM generate_series(1, {full_disk.ROOM_BYTES // 1000})"
        try:
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute(f"CREATE TEMPORARY TABLE room ON COMMIT DROP AS {rows}")
        except DatabaseError as error:
            return not full_disk.is_cause_of(error)
        return True


def _shrink_log() -> None:
    """SQLite's log keeps the size that a failed transaction gave it, which is all the room that there was."""
    # On a connection that waits for nobody.
    with suppress(sqlite3.Error), closing(sqlite3.connect(connection.settings_dict["NAME"], timeout=0)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
