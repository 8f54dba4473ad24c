"""Text files that are made of tags: web pages, and spreadsheets in XML."""

import re

from risk.spreadsheets.reading.formats import encodings, excel_xml, ods
from risk.spreadsheets.reading.formats.documents import web_archive, web_page
from risk.spreadsheets.reading.formats.documents.html_tokens import unescape
from risk.spreadsheets.reading.result import ReadError
from risk.spreadsheets.reading.sheet import MAX_CELLS, Sheet, size_problem

_HEAD = 20_000
_DECLARED = re.compile(rb"""<(?:meta[^<>]{0,200}charset|\?xml[^<>]{0,100}encoding)\s*=\s*["']?([\w-]{1,40})""", re.I)
_PAGE = re.compile(
    r"\s*+(?:<\?xml[^>]*+>\s*+|<!--.{0,2000}?-->\s*+){0,5}+<(?:!doctype html|html|head|body|meta)\b", re.I | re.S
)
_TABLE = re.compile(r"<table[\s>]", re.I)
_TABLE_ON_A_LINE = re.compile(r"^[ \t]*+<table[\s>]", re.I | re.M)
_MARKDOWN_HEADING = re.compile(r"^(#{1,6}) +(.*)", re.M)
_MOST_CSS = 200_000
_MOST_PAGES = 200


def declared_encoding(data: bytes) -> str:
    found = _DECLARED.search(data, 0, _HEAD)
    return found[1].decode() if found else ""


def is_whole_page(text: str) -> bool:
    return bool(_PAGE.match(text[:_HEAD]))


def holds_table(text: str, *, expected: bool) -> bool:
    """Where tags are not expected, they must come first: a cell of a CSV file may quote a table."""
    if expected or text[:_HEAD].lstrip().startswith("<"):
        return bool(_TABLE.search(text))
    return bool(_TABLE_ON_A_LINE.search(text[:_HEAD].split('"')[0] + " "))


def read_xml(text: str) -> tuple[str, list[Sheet]] | None:
    """The format and the sheets, if the text is a spreadsheet in XML."""
    head = text[:_HEAD].lstrip()
    if head.startswith("<") and excel_xml.NAMESPACE in head and re.search(r"<(?:ss:)?Workbook\b", head):
        return "xml", excel_xml.read_excel_xml(text)
    if head.startswith("<") and "<office:document" in head:
        return "ods", ods.read_ods(text.lstrip())
    return None


def read_page(text: str) -> Sheet:
    if not is_whole_page(text):
        # Markdown has no merged cells, so its authors write such tables in HTML.
        text = _MARKDOWN_HEADING.sub(lambda found: f"<h{len(found[1])}>{found[2]}</h{len(found[1])}>", text)
    sheet = web_page.read_web_page(text)
    if not sheet.rows and not sheet.problem:
        raise web_page.no_table(text)
    return sheet


def read_archive(data: bytes, chosen: str | None) -> tuple[list[Sheet], str, bool]:
    """The sheets of an MHTML file, their encoding, and whether that is a guess."""
    pages, styles, encoding, guessed = [], "", "", False
    for kind, content, charset in web_archive.parts_of(data):
        if kind == "css":
            styles = (styles + content.decode("latin-1"))[:_MOST_CSS]
        else:
            text, encoding, is_guess = encodings.decode(content, chosen, declared_encoding(content) or charset)
            pages.append(text.replace("\0", ""))
            guessed |= is_guess
    names = list(map(unescape, web_archive.sheet_names(pages[0]))) if pages else []
    # The first page of a workbook is the frame, whose script writes the tabs.
    tabled = [page for page in (pages[1:] if names and pages[1:] else pages) if _TABLE.search(page)]
    if len(tabled) > _MOST_PAGES:
        raise ReadError(f"The file has more than {_MOST_PAGES} pages. Copy the worksheet alone into a new file.")
    if len(names) < len(tabled):
        names = [f"Page {number}" if tabled[1:] else "" for number in range(1, len(tabled) + 1)]
    sheets, cells = [], 0
    for page, name in zip(tabled, names, strict=False):
        sheets.append(sheet := web_page.read_web_page(f"<style>{styles}</style>{page}", name))
        if (cells := cells + len(sheet.rows) * len(sheet.positions)) > 2 * MAX_CELLS:
            raise sheet.error(size_problem(cells, 1))
    if not any(sheet.rows or sheet.problem for sheet in sheets):
        raise web_page.no_table("")
    return sheets, encoding, guessed
