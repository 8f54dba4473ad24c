"""Temporary folders that a killed process does not leave behind for good.

Each is locked while it is in use, and whoever next makes one in the same place removes those that are not.
"""

import os
import shutil
import sqlite3
import stat
import tempfile
import weakref
from contextlib import closing, suppress
from pathlib import Path

from risk import file_locks

PREFIX = "kite-scratch-"
_LOCK = "in-use"


class Folder:
    """Private to this account. It is removed at the end of its `with`, by `remove`, or when nothing refers to it."""

    def __init__(self, place: Path | None = None) -> None:
        remove_abandoned(place)
        self.path, lock = _locked_folder(place)
        self.remove = weakref.finalize(self, _remove, self.path, lock)

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *error: object) -> None:
        self.remove()


def remove_abandoned(place: Path | None = None) -> None:
    """In the system's temporary folder, unless told."""
    with suppress(OSError):
        for path in Path(place or tempfile.gettempdir()).glob(f"{PREFIX}*"):
            with suppress(OSError, sqlite3.Error):
                if _is_own_folder(path) and (lock := file_locks.try_lock(path / _LOCK)):
                    _remove(path, lock)


def _locked_folder(place: Path | None) -> tuple[Path, sqlite3.Connection]:
    # Until it is locked, another process may take it for abandoned.
    while True:
        path = Path(tempfile.mkdtemp(prefix=PREFIX, dir=place))
        with suppress(FileNotFoundError):
            (path / _LOCK).touch()
        try:
            lock = file_locks.try_lock(path / _LOCK)
        except sqlite3.Error:
            if not (path / _LOCK).exists():
                continue
            # A file system without locks. Nobody can lock the folder there, so nobody removes it.
            return path, sqlite3.connect(":memory:", check_same_thread=False)
        if lock and (path / _LOCK).exists():
            return path, lock
        if lock:
            lock.close()


def _is_own_folder(path: Path) -> bool:
    """Anyone can put a link or a folder of that name into a shared place."""
    about = path.lstat()
    return stat.S_ISDIR(about.st_mode) and (not hasattr(os, "getuid") or about.st_uid == os.getuid())


def _remove(path: Path, lock: sqlite3.Connection) -> None:
    with closing(lock):
        shutil.rmtree(path, ignore_errors=True)
    # Windows deletes no file that is open.
    shutil.rmtree(path, ignore_errors=True)
