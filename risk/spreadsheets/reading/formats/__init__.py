"""From a file's bytes to its sheets. The contents decide the format; the name is only a hint."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from risk import limits
from risk.spreadsheets.reading.formats import archives, delimited, encodings, excel, markdown, ods
from risk.spreadsheets.reading.options import ReadOptions
from risk.spreadsheets.reading.result import ReadError
from risk.spreadsheets.reading.sheet import Sheet

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(r"\s*(?:<\?xml|<!doctype|<html|<table|<meta|MIME-Version:|\{\\rtf|\{\s*\"|\[\s*\{)", re.I)
_REMEDY = "Save the worksheet as xlsx, xls, ods, CSV, TSV or a Markdown table."


@dataclass
class Book:
    """`guessed_encoding` is true where nothing in the file says which legacy code page it is in."""

    format: str
    sheets: list[Sheet]
    encoding: str = ""
    delimiter: str = ""
    guessed_encoding: bool = False


def load(data: bytes, filename: str, options: ReadOptions) -> Book:
    if len(data) > limits.UPLOAD_BYTES:
        raise ReadError(f"The file is larger than the limit of {limits.UPLOAD_BYTES >> 20} MB. Split it in several.")
    if data.startswith(_ZIP):
        return _load_archive(archives.unpack(data), data)
    if data.startswith(_COMPOUND):
        return Book("xls", excel.read_xls(data))
    if data.startswith(b"%PDF"):
        raise ReadError(f"The file is a PDF, which holds no cells. {_REMEDY}")
    return _load_text(data, PurePath(filename).suffix.lower(), options)


def _load_archive(parts: dict[str, bytes], data: bytes) -> Book:
    if "content.xml" in parts:
        return Book("ods", ods.read_ods(parts["content.xml"]))
    if any(name.lower().endswith(("workbook.xml", "workbook.bin")) for name in parts):
        return Book("xlsx", excel.read_xlsx(data, parts))
    raise ReadError(f"The file is a zip archive, but not a spreadsheet. {_REMEDY}")


def _load_text(data: bytes, suffix: str, options: ReadOptions) -> Book:
    text, encoding, guessed = encodings.decode(data, options.encoding)
    if not text.strip():
        raise ReadError("The file is empty. Choose one with a header row and at least one failure mode.")
    if text.count("\0") > (0 if guessed else len(text) // 100):
        raise ReadError(f"The file is neither a spreadsheet nor text, or it is damaged. {_REMEDY}")
    text = text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
    if not options.delimiter and markdown.holds_table(text, expected=suffix in (".md", ".markdown")):
        return Book("markdown", [markdown.read_markdown(text)], encoding, "", guessed)
    if _MARKUP.match(text):
        raise ReadError(f"The file is a web page, XML or JSON, not a spreadsheet. {_REMEDY}")
    sheet, delimiter = delimited.read_delimited(text, options.delimiter)
    return Book("csv", [sheet], encoding, delimiter, guessed)
