"""A database that may not grow, and a small file system that is really full. Neither takes the machine's room."""

import os
import sqlite3
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from django.core.signals import request_started
from django.db import connection

from tests.serving import FMEA

# More than fits into what is left of a page of the database.
LONG_TEXT = " ".join(["The seal hardens and leaks."] * 320)

_GROWING = ("risk_change", "risk_job", "risk_import", "scoring_stagescores", "django_session")


@contextmanager
def database_that_cannot_grow():
    """SQLite has a limit for this. PostgreSQL has none, so there triggers raise its error. Needs real commits."""
    with _sqlite_at_its_limit() if connection.vendor == "sqlite" else _postgresql_refusing():
        yield


@contextmanager
def _sqlite_at_its_limit():
    """The limit belongs to a connection, and a live server has one for each of a browser's."""
    limited = set()

    def limit(**_signal):
        connection.cursor().execute("PRAGMA max_page_count = 1")  # That is, as many as it has.
        limited.add(connection.connection)

    connection.cursor().execute("VACUUM")
    limit()
    request_started.connect(limit)
    try:
        yield
    finally:
        request_started.disconnect(limit)
        for each in list(limited):
            with suppress(sqlite3.ProgrammingError):  # It is closed.
                each.execute(f"PRAGMA max_page_count = {2**30}")


@contextmanager
def _postgresql_refusing():
    body = "BEGIN RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device'; END"
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $${body}$$")
        for table in _GROWING:
            cursor.execute(f"CREATE TRIGGER no_room BEFORE INSERT ON {table} EXECUTE FUNCTION no_room()")
    try:
        yield
    finally:
        connection.cursor().execute("DROP FUNCTION no_room CASCADE")


class SmallDisk:
    """Mounted at `path` for the commands that run `inside` it. Other processes of its account find it at `view`."""

    def __init__(self, path, pid, account):
        self.account = account
        self.path, self.view = path, Path(f"/proc/{pid}/root{path}")
        self.inside = ("nsenter", "--target", str(pid), "--user", "--mount", "--preserve-credentials")
        self.fmea = (*self.inside, *FMEA)

    def fill(self, leave=0):
        self.free()
        about = os.statvfs(self.view)
        assert about.f_blocks * about.f_frsize <= 100 * 2**20, "This is not the small disk."
        size = about.f_bavail * about.f_frsize - leave
        command = ["sh", "-c", f'head -c {size} /dev/zero > "$0"', self.view / "filler"]
        subprocess.run(command, capture_output=True, **self.account)

    def free(self):
        with suppress(FileNotFoundError):
            (self.view / "filler").unlink()


@contextmanager
def small_disk(path, megabytes, **account):
    """In memory, and in a namespace of its own, which needs no privilege. `account` is for `subprocess`."""
    path.mkdir(exist_ok=True)
    script = f'mount -t tmpfs -o size={megabytes}m,mode=700 none "$0" && echo mounted && read until_closed'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    try:
        holder = subprocess.Popen(
            ["unshare", "--map-root-user", "--mount", "sh", "-c", script, path], **pipes, **account
        )
    except FileNotFoundError:
        pytest.skip("Needs Linux's unshare.")
    with holder:
        if not holder.stdout.readline():
            pytest.skip("This system lets no user mount a file system.")
        yield SmallDisk(path, holder.pid, account)
