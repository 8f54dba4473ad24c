"""The one way to write a spreadsheet. Text is always written as text, so nothing becomes a formula or a link."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import xlsxwriter

from risk.exports.workbooks.footer import footer
from risk.exports.workbooks.heights import count_lines, height_of
from risk.exports.workbooks.styles import STYLES
from risk.spreadsheets.csv_text import guard
from risk.spreadsheets.own import stamps

Value = str | int | float | date | None

A3, A4 = 8, 9


class Styled(NamedTuple):
    """A value that has a style of its own instead of its column's."""

    value: Value
    style: str


def csv_bytes(lines: Iterable[Sequence[Value | Styled]]) -> bytes:
    """UTF-8 with a byte order mark, without which Excel assumes a legacy code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    for line in lines:
        values = (cell.value if isinstance(cell, Styled) else cell for cell in line)
        writer.writerow([guard(value) if isinstance(value, str) else value for value in values])
    return text.getvalue().encode("utf-8-sig")


class Workbook:
    """Holds one row at a time in memory, so each sheet is written from the top down."""

    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"constant_memory": True})
        self._title = "".join(letter if letter.isprintable() else " " for letter in title)
        self._book.set_properties({"title": self._title, "comments": "Exported from Kite FMEA"})
        self._book.set_custom_property(stamps.PROPERTY, stamps.new_stamp())
        self._formats = {name: self._book.add_format(properties) for name, properties in STYLES.items()}

    def sheet(self, name: str, paper: int = A4) -> "Sheet":
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(paper)
        sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(2)
        sheet.set_footer(footer(self._title))
        return Sheet(sheet, self._formats)

    def close(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()


class Sheet:
    """`row` is the next row to be written, from 0."""

    def __init__(self, sheet: Any, formats: Mapping[str, Any]) -> None:
        self._sheet, self._formats = sheet, formats
        self._styles: list[str] = []
        self._widths: list[float] = []
        self.row = 0

    def set_columns(self, columns: Iterable[tuple[float, str]]) -> None:
        """Each column's width and style. One with no width is hidden."""
        for index, (width, style) in enumerate(columns):
            self._sheet.set_column(index, index, width or 12, self._formats[style], {"hidden": not width})
            self._styles.append(style)
            self._widths.append(width)

    def add(self, cells: Iterable[Value | Styled], height: float | None = None) -> None:
        """A row, as tall as its texts need unless told."""
        lines = 1
        for column, cell in enumerate(cells):
            if cell is None or cell == "":
                continue
            value, style = cell if isinstance(cell, Styled) else (cell, self._styles[column])
            self._write(column, value, style)
            if isinstance(value, str) and (width := self._widths[column]) and (len(value) > width or "\n" in value):
                lines = max(lines, count_lines(value, width))
        if height or lines > 1:
            self._sheet.set_row(self.row, height or height_of(lines))
        self.row += 1

    def add_spans(self, spans: Iterable[tuple[int, int, Styled]], height: float | None = None) -> None:
        """A row of cells that each reach from a first column to a last."""
        if height:
            self._sheet.set_row(self.row, height)
        for first, last, (value, style) in spans:
            if last > first:
                self._sheet.merge_range(self.row, first, self.row, last, "", self._formats[style])
            self._write(first, value, style)
        self.row += 1

    def add_gap(self) -> None:
        self.add_spans([(0, len(self._styles) - 1, Styled(None, "note"))], height=6)

    def _write(self, column: int, value: Value, style: str) -> None:
        if value is None or value == "":
            self._sheet.write_blank(self.row, column, None, self._formats[style])
        elif isinstance(value, str):
            self._sheet.write_string(self.row, column, value, self._formats[style])
        elif isinstance(value, date):
            self._sheet.write_datetime(self.row, column, value, self._formats["date"])
        else:
            self._sheet.write_number(self.row, column, value, self._formats[style])

    def finish_table(self, header: int, *, frozen: int = 0, repeated: int = 1, printed: int | None = None) -> None:
        """Give the table from the row `header` down its filters, frozen panes and print set-up.

        `frozen` and `printed` count columns from the left, and `repeated` the header rows on each printed page.
        """
        last_row, columns = max(header, self.row - 1), len(self._styles)
        self._sheet.autofilter(header, 0, last_row, columns - 1)
        self._sheet.freeze_panes(header + 1, frozen)
        self._sheet.repeat_rows(header + 1 - repeated, header)
        self._sheet.print_area(0, 0, last_row, (printed or columns) - 1)

    def hint(self, column: int, first_row: int, title: str, text: str) -> None:
        """Show a text beside whichever cell of the column is selected, from `first_row` down."""
        rule = {"validate": "any", "input_title": title[:32], "input_message": text}
        self._sheet.data_validation(first_row, column, max(first_row, self.row - 1), column, rule)
