"""Who may sweep a database: one server without Redis, or any number of schedulers with it.

Without Redis, signs of life stay in one process's memory. Any other sweep would take that process's work for lost,
start it again, and in the end call it failed.
"""

import _thread
import os
import socket
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import psycopg
from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from risk import file_locks
from risk.models.advisory_locks import AdvisoryLock

# For a process that has just been killed, whose lock the system is still taking back.
WAIT_SECONDS = 2
RENEW_SECONDS = 1
# PostgreSQL then ends the session of a machine that has lost its power or its network.
SILENCE_SECONDS = 30

_KEY = AdvisoryLock.SWEEPING.value
_LONGEST_SESSION_NAME = 63


class _FolderLock:
    place = "data folder"

    def __init__(self, *, shared: bool) -> None:
        self.shared, self.note = shared, settings.DATA_DIR / "server"
        self.held: sqlite3.Connection | None = None

    def take(self, name: str) -> bool:
        try:
            self.held = self.held or file_locks.try_lock(self.note.with_suffix(".lock"), shared=self.shared)
        except sqlite3.Error as error:
            raise CommandError(f"Cannot lock {self.note}.lock: {error}. Check the folder's owner and room.") from error
        if self.held:
            with suppress(OSError):
                self.note.write_text(name, "utf-8")
        return bool(self.held)

    def holder(self) -> str:
        with suppress(OSError, ValueError):
            return str(self.note.read_text("utf-8"))
        return ""

    def close(self) -> None:
        if self.held:
            self.held.close()


class _DatabaseLock:
    """An advisory lock, on a connection of its own, whose name says who has it."""

    place = "database"

    def __init__(self, *, shared: bool) -> None:
        self.function = "pg_try_advisory_lock_shared" if shared else "pg_try_advisory_lock"
        self.parameters = {"tcp_user_timeout": SILENCE_SECONDS * 1000, **connection.get_connection_params()}
        self.session: psycopg.Connection[Any] | None = None
        self.is_held = False

    def take(self, name: str) -> bool:
        if not self.session or self.session.closed:
            self.is_held = False
            self.session = psycopg.connect(**self.parameters, autocommit=True)
            self.session.execute(f"SET idle_session_timeout = '{SILENCE_SECONDS}s'")
        self.session.execute("SELECT set_config('application_name', %s, false)", [name])
        self.is_held = self.is_held or self.session.execute(f"SELECT {self.function}({_KEY})").fetchone() == (True,)
        return self.is_held

    def holder(self) -> str:
        query = f"""
            SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
            WHERE locktype = 'advisory' AND objid = {_KEY} AND granted AND datname = current_database()
        """
        found = self.session and self.session.execute(query).fetchone()
        return str(found[0]) if found else ""

    def close(self) -> None:
        if self.session:
            self.session.close()


@contextmanager
def held() -> Iterator[Callable[[str], None]]:
    """Gives a function by which a server adds its address, for the message that refuses the next one."""
    kind = _FolderLock if connection.vendor == "sqlite" else _DatabaseLock
    lock, name = kind(shared=bool(settings.REDIS_URL)), _name("scheduler" if settings.REDIS_URL else "starting")
    stop, turn, usurper = threading.Event(), threading.Lock(), ""

    def add_address(address: str) -> None:
        nonlocal name
        with turn, suppress(psycopg.Error):
            name = _name(address)
            lock.take(name)

    def renew() -> None:
        """PostgreSQL forgets its locks when it restarts, and another server may then come first."""
        nonlocal usurper
        while not stop.wait(RENEW_SECONDS):
            # Our own name is that of a broken session which PostgreSQL has yet to notice.
            with turn, suppress(psycopg.Error):
                if not stop.is_set() and not lock.take(name) and (holder := lock.holder()) not in ("", name):
                    usurper = holder
                    return _thread.interrupt_main()
        return None

    with closing(lock):
        deadline = time.monotonic() + WAIT_SECONDS
        with connection.wrap_database_errors:
            while not lock.take(name):
                if time.monotonic() > deadline:
                    raise CommandError(_refusal(lock.place, lock.holder()))
                time.sleep(0.1)
        if kind is _DatabaseLock:
            threading.Thread(target=renew, name="sweep lock", daemon=True).start()
        try:
            yield add_address
        finally:
            stop.set()
            if usurper:
                raise CommandError(f"Stopped, for the database was away meanwhile. {_refusal(lock.place, usurper)}")


def _name(what: str) -> str:
    name = f"{os.getpid()} {what} {socket.gethostname()}"
    # As PostgreSQL would keep it.
    return name.encode("ascii", "replace").decode()[:_LONGEST_SESSION_NAME]


def _refusal(place: str, holder: str) -> str:
    process, what, machine = [*holder.split(" ", 2), "", ""][:3]
    who = f" (process {process} on {machine})" if machine else ""
    if what == "scheduler":
        return f"This {place} is in use with Redis, by `fmea scheduler`{who}. Set the same REDIS_URL here."
    address = f", at {what}/" if "://" in what else ""
    return (
        f"Kite FMEA is already running on this {place}{address}{who}, without Redis. Use that one, or stop it first. "
        f"To run several processes on one {place}, give them all the same REDIS_URL."
    )
