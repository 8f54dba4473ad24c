"""MHTML: the pages of a web page or a workbook in one file, as the parts of a mail.

Only a flat list of parts is needed. Python's mail parser has no bound on their nesting, nor on the time for a header.
"""

import binascii
import re
from collections.abc import Iterator

from risk.spreadsheets.reading.formats.archives import DAMAGED
from risk.spreadsheets.reading.result import ReadError

_HEAD_BYTES = 8192
_MOST_PARTS = 2_000
_VERSION = re.compile(rb"^MIME-Version:", re.I | re.M)
_HEADER_LINE = re.compile(rb"(?:\xef\xbb\xbf)?\s*[\w-]+:")
_BOUNDARY = re.compile(rb'boundary="?([^"\r\n;]{1,200})', re.I)
_BLANK_LINE = re.compile(rb"\r?\n\r?\n")
_KIND = re.compile(rb"content-type:\s*text/(html|css)")
_CHARSET = re.compile(rb'charset="?([\w-]{1,40})')
_SHEET_NAME = re.compile(r"<x:ExcelWorksheet>\s*<x:Name>([^<]{1,200})</x:Name>")


def is_web_archive(data: bytes) -> bool:
    return bool(_HEADER_LINE.match(data[:200]) and _VERSION.search(data[:_HEAD_BYTES]))


def parts_of(data: bytes) -> Iterator[tuple[str, bytes, str]]:
    """Each page and style sheet: "html" or "css", its bytes, and the encoding that it declares."""
    boundary = _BOUNDARY.search(data[:_HEAD_BYTES])
    for part in data.split(b"\n--" + boundary[1], _MOST_PARTS) if boundary else [data]:
        if not (blank := _BLANK_LINE.search(part, 0, _HEAD_BYTES)):
            continue
        head, body = part[: blank.start()].lower(), part[blank.end() :]
        if kind := _KIND.search(head):
            charset = _CHARSET.search(head)
            yield kind[1].decode(), _decoded(body, head), charset[1].decode() if charset else ""


def sheet_names(page: str) -> list[str]:
    """As Excel lists them on a workbook's first page."""
    return _SHEET_NAME.findall(page)


def _decoded(body: bytes, head: bytes) -> bytes:
    try:
        if b"quoted-printable" in head:
            return binascii.a2b_qp(body)
        return binascii.a2b_base64(body) if b"base64" in head else body
    except binascii.Error as error:
        raise ReadError(DAMAGED) from error
