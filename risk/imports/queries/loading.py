"""From an upload's bytes and options to its rows."""

import io
import zipfile
from contextlib import suppress
from dataclasses import replace
from typing import Any

from risk import limits
from risk.documents import json_upload
from risk.imports.queries import corrections
from risk.models import Project
from risk.models.imports import Import
from risk.spreadsheets.own import stamps
from risk.spreadsheets.own.reading import read_own
from risk.spreadsheets.own.rows import Incoming, Upload
from risk.spreadsheets.reading import ReadError, ReadOptions, Worksheet, formats
from risk.spreadsheets.reading.reader import read_book

# Up to these sizes a file is read while its sender waits. Both are about 10,000 rows.
_QUICK_BYTES = 2 * 2**20
_QUICK_UNPACKED_BYTES = 8 * 2**20
_READER_OPTIONS = ("sheet", "top", "encoding", "delimiter", "day_first", "columns", "reversed")


def upload_limit(data: bytes) -> int:
    """Our own exports may be larger than other files."""
    if len(data) <= limits.UPLOAD_BYTES:
        return limits.UPLOAD_BYTES
    return max(json_upload.upload_limit(data), formats.upload_limit(data))


def is_big(data: bytes) -> bool:
    """An archive past the limit is not: it is refused at a glance."""
    if json_upload.is_export(data):
        return json_upload.unpacked_size(data) > _QUICK_BYTES
    if data.startswith(b"\x1f\x8b"):
        return max(len(data), int.from_bytes(data[-4:], "little")) > _QUICK_BYTES
    if not data.startswith(b"PK\x03\x04"):
        return len(data) > _QUICK_BYTES
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
        return False
    return unpacked > _QUICK_UNPACKED_BYTES and (unpacked <= limits.UNPACKED_BYTES or formats.is_export(data))


def reader_options(upload: Import) -> dict[str, Any]:
    return {name: upload.options[name] for name in _READER_OPTIONS if name in upload.options}


def load(data: bytes, upload: Import, project: Project, remembered: dict[str, Any] | None = None) -> Upload:
    """Raises ReadError. `remembered` stands for the choices made for earlier files, which are otherwise looked up."""
    chosen = ReadOptions(scales=project.scales, **reader_options(upload))
    book = formats.load(data, upload.filename, chosen)
    if own := read_own(book, chosen):
        own.stamp = stamps.stamp_of(data)
        return own
    if remembered is None:
        sheet = corrections.remembered_sheet([one.name for one in book.sheets], upload, project)
        worksheet, corrected = _read_as_corrected(book, replace(chosen, **sheet), upload, project)
        remembered = sheet | corrected
    else:
        worksheet = read_book(book, replace(chosen, **remembered))
    roles = [column.role for column in worksheet.columns]
    rows = [Incoming.of(row, roles) for row in worksheet.rows]
    worksheet.rows = []
    return Upload("worksheet", worksheet, rows, is_untyped=worksheet.format == "csv", remembered=remembered)


def _read_as_corrected(
    book: formats.Book, chosen: ReadOptions, upload: Import, project: Project
) -> tuple[Worksheet, dict[str, Any]]:
    """With the corrections that an earlier file with these headers was given, unless they do not fit this one."""

    def corrected(first: Worksheet | None) -> tuple[Worksheet, dict[str, Any]] | None:
        if first and (found := corrections.remembered(first, upload, project)):
            with suppress(ReadError):
                worksheet = read_book(book, replace(chosen, **found.options))
                worksheet.warnings.insert(0, found.notice)
                return worksheet, found.options
        return None

    try:
        worksheet = read_book(book, chosen)
    except ReadError as error:
        if read := corrected(error.worksheet):
            return read
        raise
    return corrected(worksheet) or (worksheet, {})
