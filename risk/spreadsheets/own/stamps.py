"""A mark that tells one download of a workbook from another.

It is a document property, which spreadsheet programs keep. In a cell it would make two exports of one project differ.
"""

import io
import re
import secrets
import time
import zipfile
import zlib
from datetime import UTC, datetime

PROPERTY = "Kite file"

_STAMP = re.compile(rb"\bkite-[0-9a-f]{16}\b")
_PARTS = ("docProps/custom.xml", "meta.xml")
_LONGEST_PART = 2**16


def new_stamp() -> str:
    """The time in microseconds, and a random tail."""
    return f"kite-{time.time_ns() // 1000:014x}{secrets.token_hex(1)}"


def time_of(stamp: str) -> datetime | None:
    return datetime.fromtimestamp(int(stamp[5:-2], 16) / 1e6, UTC) if stamp else None


def stamp_of(data: bytes) -> str:
    """Of an xlsx or ods file, or "" if it has none."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for name in set(_PARTS).intersection(archive.namelist()):
                with archive.open(name) as part:
                    if found := _STAMP.search(part.read(_LONGEST_PART)):
                        return found[0].decode()
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError):
        pass
    return ""
