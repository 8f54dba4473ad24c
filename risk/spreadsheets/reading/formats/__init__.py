"""From a file's bytes to its sheets. The contents decide the format; the name is only a hint."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from risk import limits
from risk.spreadsheets.reading import text_limit
from risk.spreadsheets.reading.formats import (
    archives,
    delimited,
    encodings,
    excel,
    hidden,
    markdown,
    markup,
    ods,
    own_exports,
    struck,
)
from risk.spreadsheets.reading.formats.documents import web_archive, word
from risk.spreadsheets.reading.options import ReadOptions
from risk.spreadsheets.reading.result import ReadError
from risk.spreadsheets.reading.sheet import Sheet

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# The first record of an xls file without the compound file around it, as Excel 2 to 4 and some generators write.
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00.[\x00-\x06][\x05\x10]\x00", re.S)
_DATA = re.compile(r"\s*(?:<\?xml|<!doctype|\{\s*\"|\[\s*\{)", re.I)
_REMEDY = "Save the worksheet as xlsx, xls, ods, CSV or TSV, or as a table in Word, HTML or Markdown."
_COPY = "Copy its table into a spreadsheet or a Word document, and upload that."
_SAVE_AS_DOCX = "Open it in Word or LibreOffice, and save it as .docx."
_PDF = "The file is a PDF, which holds no cells. Upload the spreadsheet or the Word document that it was made from."
_POWERPOINT = f"The file is a PowerPoint presentation. {_COPY}"
# By the name of a stream in the compound file, or the start of a path in the archive.
_OTHER_COMPOUNDS = {
    "WordDocument": f"The file is in Word's old format (.doc). {_SAVE_AS_DOCX}",
    "PowerPoint Document": _POWERPOINT,
    "EncryptedPackage": archives.LOCKED,
}
_OTHER_ARCHIVES = {
    "ppt/": _POWERPOINT,
    "Index/": "The file is from Apple's Numbers or Pages. Export it from there to Excel or Word.",
}


@dataclass
class Book:
    """`guessed_encoding` is true where nothing in the file says which legacy code page it is in."""

    format: str
    sheets: list[Sheet]
    encoding: str = ""
    delimiter: str = ""
    guessed_encoding: bool = False


def load(data: bytes, filename: str, options: ReadOptions) -> Book:
    if len(data) > (limit := upload_limit(data)):
        raise ReadError(f"The file is larger than the limit of {limit >> 20} MB. Split it in several.")
    book = _load(data, PurePath(filename).suffix.lower(), options)
    if text_limit.passes_limit(row for sheet in book.sheets for row in sheet.rows):
        raise Sheet("").error(text_limit.TOO_MUCH_TEXT)
    is_only = sum(bool(sheet.rows) for sheet in book.sheets) == 1
    book.sheets = [struck.leave_out(sheet, is_only=is_only) for sheet in book.sheets]
    for sheet in book.sheets:
        hidden.report(sheet)
    return book


def upload_limit(data: bytes) -> int:
    """How large this file may be."""
    return limits.EXPORT_BYTES if len(data) > limits.UPLOAD_BYTES and is_export(data) else limits.UPLOAD_BYTES


def is_export(data: bytes) -> bool:
    """Whether it is one of our own xlsx or CSV exports, at a glance."""
    if not data.startswith(_ZIP):
        header = data[: own_exports.HEAD_BYTES].partition(b"\n")[0]
        return own_exports.starts_export(header) and not header.startswith((_COMPOUND, b"<"))
    try:
        return excel.export_sheet(data) is not None
    except ReadError:
        return False


def _load(data: bytes, suffix: str, options: ReadOptions) -> Book:
    if data.startswith(_ZIP):
        return _load_archive(data, options)
    if len(data) > limits.UPLOAD_BYTES:
        # Only an export is this large, and no other reader is bounded for that.
        return _load_text(data, suffix, options, is_csv=True)
    if data.startswith(_COMPOUND) or _BARE_XLS.match(data):
        return _load_xls(data)
    if data[:1024].lstrip().startswith(b"%PDF"):
        raise ReadError(_PDF)
    if data.startswith(b"{\\rtf"):
        raise ReadError(f"The file is in Rich Text Format (RTF). {_SAVE_AS_DOCX}")
    if web_archive.is_web_archive(data):
        sheets, encoding, guessed = markup.read_archive(data, options.encoding)
        return Book("html", sheets, encoding, "", guessed)
    return _load_text(data, suffix, options)


def _load_xls(data: bytes) -> Book:
    try:
        return Book("xls", excel.read_xls(data))
    except ReadError as error:
        for stream, refusal in _OTHER_COMPOUNDS.items() if str(error) == archives.DAMAGED else ():
            if stream.encode("utf-16-le") in data:
                raise ReadError(refusal) from error
        raise


def _load_archive(data: bytes, options: ReadOptions) -> Book:
    sizes = archives.sizes(data)
    is_large = len(data) > limits.UPLOAD_BYTES or sum(sizes.values()) > limits.UNPACKED_BYTES // 4
    if is_large and (name := excel.export_sheet(data)):
        sheets = excel.read_large_export(data, options.sheet or name)
        if options.sheet or any(own_exports.is_export(sheet) or sheet.problem for sheet in sheets):
            return Book("xlsx", sheets)
    for start, refusal in _OTHER_ARCHIVES.items():
        if any(path.startswith(start) for path in sizes):
            raise ReadError(refusal)
    parts = archives.unpack(data)
    if "content.xml" in parts:
        return Book("ods", ods.read_ods(parts["content.xml"], parts.get("styles.xml", b"")))
    if body := word.body_path(parts):
        return Book("docx", [word.read_word(parts[body], parts.get("word/styles.xml", b""))])
    if any(name.lower().endswith(("workbook.xml", "workbook.bin")) for name in parts):
        return Book("xlsx", excel.read_xlsx(data, parts))
    raise ReadError(f"The file is a zip archive, but not a spreadsheet or a Word document. {_REMEDY}")


def _load_text(data: bytes, suffix: str, options: ReadOptions, *, is_csv: bool = False) -> Book:
    text, encoding, guessed = encodings.decode(data, options.encoding, markup.declared_encoding(data))
    if not text and data.startswith(b"\0"):
        raise ReadError("The file holds nothing but NUL bytes, as after a crash or a failed copy. Use another copy.")
    if not text or text.isspace():
        raise ReadError("The file is empty. Choose one with a header row and at least one failure mode.")
    if text.count("\0") > (0 if guessed else len(text) // 100):
        if encodings.is_plain(text):
            line = text.count("\n", 0, text.index("\0")) + 1
            raise ReadError(
                f"Line {line} has a NUL byte, which is no part of any text. Remove those, or export the file again."
            )
        raise ReadError(f"The file is neither a spreadsheet nor text, or it is damaged. {_REMEDY}")
    text = text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
    if not is_csv and (found := _read_document(text, suffix, options)):
        return Book(*found, encoding, "", guessed)
    sheet, delimiter = delimited.read_delimited(text, options.delimiter)
    return Book("csv", [sheet], encoding, delimiter, guessed)


def _read_document(text: str, suffix: str, options: ReadOptions) -> tuple[str, list[Sheet]] | None:
    """The format and the sheets of any text that is not CSV."""
    if markup.is_whole_page(text):
        return "html", [markup.read_page(text)]
    if found := markup.read_xml(text):
        return found
    is_markdown = suffix in (".md", ".markdown")
    if not options.delimiter and markdown.holds_table(text, expected=is_markdown):
        return "markdown", [markdown.read_markdown(text)]
    if markup.holds_table(text, expected=is_markdown or suffix in (".html", ".htm")):
        return "html", [markup.read_page(text)]
    if _DATA.match(text):
        raise ReadError(f"The file is XML or JSON, not a spreadsheet. {_REMEDY}")
    return None
