"""A lock on a file, which ends with its process however that ends.

It is SQLite's, for that works alike on every system, between threads too, and no child process inherits it.
"""

import sqlite3
from pathlib import Path


def try_lock(path: Path, *, shared: bool = False) -> sqlite3.Connection | None:
    """Held until it is closed. None if another holds it. The file stays empty, so a full disk is no obstacle."""
    lock = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
    try:
        lock.execute("PRAGMA journal_mode=OFF")
        lock.execute("BEGIN" if shared else "BEGIN EXCLUSIVE")
        lock.execute("SELECT 1 FROM sqlite_master").fetchall()
    except sqlite3.Error as error:
        lock.close()
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
            return None
        raise
    return lock
