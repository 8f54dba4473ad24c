"""The rows of a sheet as SpreadsheetML. Only `safe` uses this.

XlsxWriter writes the rest of a workbook, but takes ten times as long as this over each cell. A cell here is a text,
a number or blank: there is no way to write a formula.
"""

import io
import math
import re
import shutil
import tempfile
import zipfile
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import IO

from xlsxwriter.utility import xl_col_to_name

_MOST_ROWS = 2**20
_MOST_UTF16_UNITS = 2**15 - 1
_USUAL_HEIGHT = 15
_CHUNK = 2**20
# The quick level's file is a fifth larger, which only matters where it nears the limit for uploading it again.
_QUICK_LEVEL, _TIGHT_LEVEL, _MOST_QUICK_BYTES = 2, 5, 128 * 2**20
# What XML cannot hold is spelled _xHHHH_, and so is the underscore of a text that looks like that.
_CONTROLS = "\x00-\x08\x0b-\x1f\ufffe\uffff"
_TO_SPELL = re.compile(f"[{_CONTROLS}]|_(?=x[0-9a-fA-F]{{4}}[_{_CONTROLS}])")
# Stands for the number of the row. No text has it, since it is one of those.
_ROW = "\0"
_DIMENSION = re.compile(rb"<dimension [^>]*/>")
_SHEET_DATA = re.compile(rb"<sheetData/>|<sheetData>.*</sheetData>", re.S)


def cell_start(column: int, style: int) -> str:
    """Of a cell in any row. `style` is the number of one of the workbook's formats."""
    return f'<c r="{xl_col_to_name(column)}{_ROW}" s="{style}"'


def text_cell(start: str, text: str) -> str:
    if not text:
        return f"{start}/>"
    if 2 * len(text) > _MOST_UTF16_UNITS:
        text = _fitted(text)
    if "_x" in text or not text.isprintable():
        text = _TO_SPELL.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    space = "" if text == text.strip() else ' xml:space="preserve"'
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return f'{start} t="inlineStr"><is><t{space}>{text}</t></is></c>'


def number_cell(start: str, number: float) -> str:
    if not math.isfinite(number):
        raise ValueError(f"A spreadsheet cannot hold the number {number}.")
    return f"{start}><v>{number:.16G}</v></c>"


def date_cell(start: str, day: date) -> str:
    days = day.toordinal() - date(1899, 12, 31).toordinal()
    # Excel counts a 29 February 1900.
    return number_cell(start, days + (days >= 60))


def _fitted(text: str) -> str:
    return text.encode("utf-16-le")[: 2 * _MOST_UTF16_UNITS].decode("utf-16-le", "ignore")


@lru_cache
def _height(points: float) -> str:
    in_whole_pixels = int(points * 4 / 3 + 0.5) * 0.75
    return "" if in_whole_pixels == _USUAL_HEIGHT else f' ht="{in_whole_pixels:g}" customHeight="1"'


class SheetRows:
    """Kept in a temporary file until the workbook is put together."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=_CHUNK // 8)  # noqa: SIM115
        self._rows = self._columns = 1

    def add(self, row: int, cells: Sequence[str], height: float | None) -> None:
        """`row` counts from 0. `cells` has one for each column, or "" where there is none."""
        if row >= _MOST_ROWS or not (height or any(cells)):
            return
        self._rows, self._columns = row + 1, max(self._columns, len(cells))
        xml = f'<row r="{_ROW}"{_height(height or _USUAL_HEIGHT)}>{"".join(cells)}</row>'
        self._file.write(xml.replace(_ROW, str(row + 1)).encode())

    @property
    def size(self) -> int:
        return self._file.tell()

    def write_sheet(self, empty_sheet: bytes, part: IO[bytes]) -> None:
        before, after = _SHEET_DATA.split(empty_sheet)
        corner = f"{xl_col_to_name(self._columns - 1)}{self._rows}"
        part.write(_DIMENSION.sub(f'<dimension ref="A1:{corner}"/>'.encode(), before) + b"<sheetData>")
        with self._file as rows:
            rows.seek(0)
            shutil.copyfileobj(rows, part, _CHUNK)
        part.write(b"</sheetData>" + after)


def with_rows(empty_workbook: IO[bytes], sheets: Sequence[SheetRows]) -> bytes:
    """A workbook from XlsxWriter, with these as the rows of its sheets."""
    rows = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1)}
    filled = io.BytesIO()
    level = _QUICK_LEVEL if sum(sheet.size for sheet in sheets) <= _MOST_QUICK_BYTES else _TIGHT_LEVEL
    with (
        zipfile.ZipFile(empty_workbook) as source,
        zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w") as part:
                if name in rows:
                    rows[name].write_sheet(source.read(name), part)
                else:
                    part.write(source.read(name))
    return filled.getvalue()
