"""A document as paragraphs and tables, whose cells hold paragraphs and tables again."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from risk.spreadsheets.reading.formats import marks
from risk.spreadsheets.reading.result import ReadError

MAX_PARTS = 2_000_000
MAX_TABLES = 5_000
MAX_NESTING = 20
MAX_SPAN = 1_000
# The level of a paragraph in bold, or of a table's caption: below every heading.
LABEL = 10

_SPACES = re.compile(r"[ \xa0]{2,}|\xa0")
_RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")


class Style(NamedTuple):
    struck: bool = False
    hidden: bool = False
    bold: bool = False
    raised: bool = False


class Paragraph(NamedTuple):
    """`text` has the marks of what is struck out. `level` is a heading's, from 1."""

    text: str
    level: int = 0
    hidden: bool = False


@dataclass(slots=True)
class Cell:
    """`continues` marks a part of the merged cell above, as Word writes it."""

    blocks: "list[Paragraph | Table]" = field(default_factory=list)
    across: int = 1
    down: int = 1
    continues: bool = False


@dataclass(slots=True)
class Row:
    """`indent` counts the columns before its first cell. No cell reaches down into a row that `starts_group`."""

    cells: list[Cell] = field(default_factory=list)
    indent: int = 0
    hidden: bool = False
    starts_group: bool = False


@dataclass(slots=True)
class Table:
    rows: list[Row] = field(default_factory=list)
    hidden_positions: set[int] = field(default_factory=set)


Block = Paragraph | Table


@dataclass
class _Open:
    table: Table
    outside: list[Block]
    row: Row | None = None
    cell: Cell | None = None


class Builder:
    """Whatever is opened closes what cannot hold it, so that no order of calls is wrong."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.open: list[_Open] = []
        self.runs: list[tuple[str, Style]] = []
        self.level = self.parts = self.tables = 0

    @property
    def row(self) -> Row:
        """The open row, or else one that belongs to no table."""
        return (self.open and self.open[-1].row) or Row()

    @property
    def cell(self) -> Cell:
        return (self.open and self.open[-1].cell) or Cell()

    @property
    def in_cell(self) -> bool:
        return bool(self.open and self.open[-1].cell)

    def add(self, text: str, style: Style) -> None:
        if self.runs or text.strip():
            # 10 to the power of -4 is not the range 10-4.
            self.runs.append((text.translate(_RAISED) if style.raised else text, style))
            if len(self.runs) > MAX_PARTS:
                self._count(MAX_PARTS)

    def end_paragraph(self) -> None:
        """Hidden text beside text that shows, such as a key to sort by, is no part of it."""
        if not self.runs:
            return
        runs, self.runs = self.runs, []
        shown = [(text, style) for text, style in runs if not style.hidden or not text.strip()]
        hidden = not any(text.strip() for text, _ in shown)
        runs = runs if hidden else shown
        joined = _SPACES.sub(" ", marks.of_runs((text, style.struck) for text, style in runs))
        is_bold = all(style.bold for text, style in runs if text.strip())
        text = "\n".join(line.strip() for line in joined.strip().split("\n"))
        self._count()
        self._add_block(Paragraph(text, self.level or LABEL * is_bold, hidden))

    def open_table(self) -> None:
        self.end_paragraph()
        if self.open and not self.in_cell:
            self.close_table()
        self.tables += 1
        if len(self.open) >= MAX_NESTING:
            raise ReadError(f"Tables are nested deeper than the limit of {MAX_NESTING}. {_REMEDY}")
        if self.tables > MAX_TABLES:
            raise ReadError(f"The document has more tables than the limit of {MAX_TABLES:,}. {_REMEDY}")
        self.open.append(_Open(Table(), self.cell.blocks if self.open else self.blocks))

    def close_table(self) -> None:
        self.end_paragraph()
        if self.open:
            closed = self.open.pop()
            closed.outside.append(closed.table)

    def open_row(self) -> Row:
        self.close_row()
        row = Row()
        if self.open:
            self._count()
            self.open[-1].table.rows.append(row)
            self.open[-1].row = row
        return row

    def close_row(self) -> None:
        self.close_cell()
        if self.open:
            self.open[-1].row = None

    def open_cell(self) -> Cell:
        self.close_cell()
        cell = Cell()
        if self.open:
            self._count()
            (self.open[-1].row or self.open_row()).cells.append(cell)
            self.open[-1].cell = cell
        return cell

    def close_cell(self) -> None:
        self.end_paragraph()
        if self.open:
            self.open[-1].cell = None

    def finish(self) -> list[Block]:
        self.end_paragraph()
        while self.open:
            self.close_table()
        return self.blocks

    def _add_block(self, paragraph: Paragraph) -> None:
        """What stands in a table but in no cell, such as its caption, goes before the table."""
        if not self.open:
            self.blocks.append(paragraph)
        else:
            (self.cell.blocks if self.in_cell else self.open[-1].outside).append(paragraph)

    def _count(self, parts: int = 1) -> None:
        self.parts += parts
        if self.parts > MAX_PARTS:
            raise ReadError(f"The document has more cells and paragraphs than the limit of {MAX_PARTS:,}. {_REMEDY}")


_REMEDY = "Copy the FMEA's table alone into a spreadsheet."


def span(text: str | None, most: int = MAX_SPAN) -> int:
    """How many rows or columns an attribute says. Like a browser, take nonsense for 1."""
    digits = re.match(r"\s*0*(\d{1,9})", text or "")
    return min(max(int(digits[1]), 1), most) if digits else 1
