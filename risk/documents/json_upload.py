"""From an uploaded file to JSON data, within the limits on size."""

import gzip
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from django.utils.translation import gettext as _

from risk import limits
from risk.core.errors import Invalid, TooLarge

# A parsed value takes far more memory than its few bytes of text, so a file's size alone bounds nothing.
CONTAINERS = 4_000_000
VALUES = 25_000_000

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_ENCODING_MARKS = b"\xef\xbb\xbf\xff\xfe\0"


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
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (part := _only_json(archive)) is None:
            raise Invalid.field("file", _("The archive must hold one .json file and nothing else."))
        yield archive.open(part)


def _unpacked(data: bytes) -> bytes:
    if len(data) > limits.UPLOAD_BYTES:
        message = _("The file is larger than the limit of %(limit)d MB. Put it in a zip archive and upload that.")
        raise TooLarge(message % {"limit": limits.UPLOAD_BYTES >> 20})
    if not data.startswith((_GZIP, _ZIP)):
        return data
    text = io.BytesIO()
    try:
        with _opened(data) as stream:
            while chunk := stream.read(2**20):
                if text.tell() + len(chunk) > limits.UNPACKED_BYTES:
                    message = _("The file unpacks to more than the limit of %(limit)d MB.")
                    raise TooLarge(message % {"limit": limits.UNPACKED_BYTES >> 20})
                text.write(chunk)
    except _DAMAGE as error:
        raise Invalid.field("file", _("The archive is damaged, cut short or protected by a password.")) from error
    return text.getvalue()


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for key, _value in pairs:
            if key in seen:
                message = _("The key %(key)s stands twice in one object. Keep one of them.")
                raise Invalid.field("file", message % {"key": json.dumps(key[:40])})
            seen.add(key)
    return found


def parse(data: bytes) -> Any:
    text = _unpacked(data)
    if text.count(b"{") + text.count(b"[") > CONTAINERS or text.count(b",") > VALUES:
        message = _("The file holds more than the limit of %(objects)s objects or %(values)s values.")
        raise TooLarge(message % {"objects": f"{CONTAINERS:,}", "values": f"{VALUES:,}"})
    try:
        return json.loads(text, object_pairs_hook=_once_each)
    except json.JSONDecodeError as error:
        fault = _("Line %(line)d, column %(column)d: this is not valid JSON. The file is damaged or cut short.")
        fault %= {"line": error.lineno, "column": error.colno}
    except UnicodeDecodeError as error:
        fault = _("Line %(line)d: this is not UTF-8 text. Save the file as UTF-8.")
        fault %= {"line": text.count(b"\n", 0, error.start) + 1}
    except RecursionError:
        fault = _("The JSON is nested too deeply.")
    except ValueError:
        fault = _("The file holds a number with thousands of digits.")
    raise Invalid.field("file", fault)
