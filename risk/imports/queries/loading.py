"""From an upload's bytes and options to its rows."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

from risk import limits
from risk.models import Project
from risk.spreadsheets.own.reading import read_own
from risk.spreadsheets.own.rows import Incoming, Upload
from risk.spreadsheets.reading import ReadOptions, formats
from risk.spreadsheets.reading.reader import read_book

# Up to these sizes a file is read while its sender waits. Both are about 10,000 rows.
_QUICK_BYTES = 2 * 2**20
_QUICK_UNPACKED_BYTES = 8 * 2**20
_READER_OPTIONS = ("sheet", "top", "encoding", "delimiter", "day_first", "columns")


def is_big(data: bytes) -> bool:
    """An archive past the limit is not: it is refused at a glance."""
    if data.startswith(b"\x1f\x8b"):
        return max(len(data), int.from_bytes(data[-4:], "little")) > _QUICK_BYTES
    if not data.startswith(b"PK\x03\x04"):
        return len(data) > _QUICK_BYTES
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
        return False
    return _QUICK_UNPACKED_BYTES < unpacked <= limits.UNPACKED_BYTES


def load(data: bytes, filename: str, options: Mapping[str, Any], project: Project) -> Upload:
    """Raises ReadError."""
    chosen = ReadOptions(scales=project.scales, **{name: options[name] for name in _READER_OPTIONS if name in options})
    book = formats.load(data, filename, chosen)
    if own := read_own(book, chosen):
        return own
    worksheet = read_book(book, chosen)
    rows = [Incoming.of(row, worksheet.columns if row.number else ()) for row in worksheet.rows]
    worksheet.rows = []
    return Upload("worksheet", worksheet, rows)
