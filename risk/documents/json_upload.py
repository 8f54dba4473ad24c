"""From an uploaded file to JSON data, within the limits on size.

A project's history and revisions have no limit, so its export may be far larger than any other upload. Such a file is
read in pieces. What it may unpack to grows with the archive, since real ids and times cannot be packed into nothing.
"""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import IO, Any

from django.utils.translation import gettext as _

from risk import limits
from risk.core import record_types, text_size
from risk.core.errors import Invalid, TooLarge
from risk.documents import file_format
from risk.documents.json_stream import JsonStream, Size, size_at_once
from risk.documents.spool import Records, Spool

# Checking a section holds the id of each of its records.
RECORDS = 5_000_000
CHUNK_BYTES = 2**20
_MEASURED_CHUNKS = 16
# The most that one byte of an export's archive may unpack to. One of varied text gives 7, 0.03 and 0.4.
_OF_A_PACKED_BYTE = Size(length=100, containers=1, values=20)
# Times the limit of other files: what an export may unpack to however well it packs, and what it may at all.
_ALWAYS, _AT_MOST = 5, 20

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_ENCODING_MARKS = b"\xef\xbb\xbf\xff\xfe\0"
_EXPORT = re.compile(rb'\s*\{\s*"format"\s*:\s*"%b"' % file_format.FORMAT.encode())
_SECTIONS = frozenset(section.name for section in record_types.IN_THE_FILE)


def looks_like_json(data: bytes) -> bool:
    if data.startswith(_GZIP):
        return True
    if data.startswith(_ZIP):
        try:
            return _only_json(zipfile.ZipFile(io.BytesIO(data))) is not None
        except _DAMAGE:
            return False
    start = data[:4096].translate(None, _ENCODING_MARKS + b" \t\r\n")
    return start.startswith((b'{"', b"{}"))


def _only_json(archive: zipfile.ZipFile) -> zipfile.ZipInfo | None:
    # macOS adds a folder of its own to every archive.
    parts = [part for part in archive.infolist() if not part.filename.startswith("__MACOSX/")]
    usual = len(parts) == 1 and parts[0].compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    return parts[0] if usual and parts[0].filename.lower().endswith(".json") else None


@contextmanager
def _opened(data: bytes) -> Iterator[IO[bytes] | gzip.GzipFile]:
    if data.startswith(_GZIP):
        yield gzip.GzipFile(fileobj=io.BytesIO(data))
        return
    if not data.startswith(_ZIP):
        yield io.BytesIO(data)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (part := _only_json(archive)) is None:
            raise Invalid.field("file", _("The archive must hold one .json file and nothing else."))
        yield archive.open(part)


def _chunks(data: bytes) -> Iterator[bytes]:
    try:
        with _opened(data) as stream:
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk
    except _DAMAGE as error:
        raise Invalid.field("file", _("The archive is damaged, cut short or protected by a password.")) from error


def is_export(data: bytes) -> bool:
    """Whether the file starts as our own do. Anyone can write that, so it earns room and no trust."""
    with suppress(Invalid, *_DAMAGE), _opened(data) as stream:
        return bool(_EXPORT.match(stream.read(256).translate(None, _ENCODING_MARKS)))
    return False


def upload_limit(data: bytes) -> int:
    return limits.EXPORT_BYTES if is_export(data) else limits.UPLOAD_BYTES


def unpacked_size(data: bytes) -> int:
    """As the file states it. A gzip file states only that of its last part, so its start is measured too."""
    if data.startswith(_GZIP):
        measured = 0
        with suppress(Invalid):
            measured = sum(map(len, islice(_chunks(data), _MEASURED_CHUNKS)))
        return max(len(data), measured, int.from_bytes(data[-4:], "little"))
    with suppress(*_DAMAGE):
        if data.startswith(_ZIP) and (part := _only_json(zipfile.ZipFile(io.BytesIO(data)))):
            return part.file_size
    return len(data)


def _most_unpacked(data: bytes) -> Size:
    usual = size_at_once()
    if not is_export(data):
        return usual
    length, containers, values = (len(data) * each for each in _OF_A_PACKED_BYTE)
    length = min(max(length, _ALWAYS * usual.length), _AT_MOST * usual.length)
    return Size(length, max(containers, usual.containers), max(values, usual.values))


def _check_size(data: bytes) -> None:
    """Counting is a hundred times quicker than parsing, so it comes first."""
    if len(data) > (limit := upload_limit(data)):
        message = _("The file is larger than the limit of %(limit)d MB.") % {"limit": limit >> 20}
        if data.startswith((_GZIP, _ZIP)):
            raise TooLarge(f"{message} {_('Whoever runs the server can import it with fmea import_project.')}")
        raise TooLarge(f"{message} {_('Put it in a zip archive and upload that.')}")
    most, size = _most_unpacked(data), Size()
    stated = unpacked_size(data) if data.startswith(_ZIP) else 0
    for chunk in _chunks(data):
        size = size.plus(chunk)
        if max(size.length, stated) > most.length:
            message = _("The file unpacks to more than the limit of %(limit)d MB.")
            raise TooLarge(message % {"limit": most.length >> 20})
        if size.containers > most.containers or size.values > most.values:
            message = _("The file holds more than the limit of %(objects)s objects or %(values)s values.")
            raise TooLarge(message % {"objects": f"{most.containers:,}", "values": f"{most.values:,}"})


def parse(data: bytes, *, is_limited: bool = True) -> Any:
    """A long section comes as a `Spool`, in a revision's contents too."""
    if is_limited:
        _check_size(data)
    stream = JsonStream(_chunks(data))
    parsed = _project(stream, _SECTIONS, RECORDS if is_limited else None)
    stream.end()
    return parsed


def _project(stream: JsonStream, sections: Collection[str], most: int | None) -> Any:
    if stream.peek() != "{":
        return stream.value()
    return {
        key: _section(stream, key, most) if key in sections and stream.peek() == "[" else stream.value()
        for key in stream.names()
    }


def _section(stream: JsonStream, name: str, most: int | None) -> Records:
    records, held, text = Spool(), stream.held, 0
    for _entry in stream.entries():
        if len(records) == most:
            message = _("%(section)s: a section holds at most %(limit)s records.")
            raise TooLarge(message % {"section": name, "limit": f"{most:,}"})
        start = stream.position
        record = _revision(stream, most) if name == record_types.REVISIONS.name else stream.value(is_kept=False)
        if most and name == record_types.ROWS.name and isinstance(record, dict) and record.get("state") != "deleted":
            # The exact count needs the whole file. This ends the reading of most that would fail it.
            text += text_size.of_values(record_types.ROWS, record)
            text_size.require_fit(text, "file")
        records.append(record, stream.position - start)
        del record
        stream.held = held
    return records.finished()


def _revision(stream: JsonStream, most: int | None) -> Any:
    if stream.peek() != "{":
        return stream.value()
    frozen = [section.name for section in record_types.ANALYSIS]
    return {key: _project(stream, frozen, most) if key == "contents" else stream.value() for key in stream.names()}
