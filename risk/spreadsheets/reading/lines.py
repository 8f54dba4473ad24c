"""The lines of a layout's tables that say something about a failure mode."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from risk.spreadsheets.reading.as_above import AsAbove
from risk.spreadsheets.reading.body import Body
from risk.spreadsheets.reading.cells import RatingCells, lines_of
from risk.spreadsheets.reading.experts import add_text
from risk.spreadsheets.reading.line_kinds import Kind, Kinds
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import Sheet, excerpt
from scoring.scales import Factor


class Line(NamedTuple):
    """`cells` have what the sheet means by merged, blank and ditto cells. `section` is the title in force."""

    row: int
    cells: list[str]
    caption: str
    section: str
    continues: bool


class Lines:
    """Every other line that holds something is reported."""

    def __init__(self, sheet: Sheet, layout: Layout, ratings: Mapping[Factor, RatingCells], notices: Notices) -> None:
        self.sheet, self.layout, self.notices = sheet, layout, notices
        self.body = Body(sheet, layout, ratings)
        self.kinds = Kinds(sheet, layout.tables, self.body)
        self.as_above = AsAbove(sheet, layout, self.body)

    def __iter__(self) -> Iterator[Line]:
        body = self.body
        above: list[str] | None = None
        section, any_read = "", False
        for table in self.layout.tables:
            section = table.caption if self.kinds.captioned else section
            for index, kind in self.kinds.of(table):
                own = self.sheet.rows[index]
                if kind is Kind.SECTION and any_read and not section and self._is_bare_item(index):
                    kind = Kind.CONTEXT
                if kind is Kind.SECTION:
                    section, above = own[body.filled(own)[0]], None
                elif kind is Kind.FOOTER or (kind is Kind.CONTINUATION and not (any_read and above)):
                    self._report(index)
                elif kind is Kind.CONTINUATION:
                    above = above and self._with_effects(above, own)
                    yield Line(index, own, table.caption, section, continues=True)
                elif kind is not Kind.EMPTY:
                    above = self.as_above.completed(index, table, above)
                    if kind is Kind.FAILURE_MODE:
                        any_read = True
                        for cells in self._unstacked(index, above):
                            yield Line(index, cells, table.caption, section, continues=False)
                    elif index + 1 == table.end or self._is_overridden(index):
                        self._report(index)

    def _is_overridden(self, index: int) -> bool:
        below, body = self.sheet.rows[index + 1], self.body
        return any(below[at] for at in body.filled(self.sheet.rows[index]) if at not in body.references)

    def _with_effects(self, above: list[str], own: list[str]) -> list[str]:
        body = self.body
        return [add_text(cell, own[at]) if at in body.effects else cell for at, cell in enumerate(above)]

    def _unstacked(self, index: int, cells: list[str]) -> list[list[str]]:
        """Several causes in one cell, with a rating for each on the lines of the next, are several rows."""
        body = self.body
        for column, _ in body.rated:
            if "\n" in cells[column]:
                break
        else:
            return [cells]
        counts = {len(ratings.stacked(cells[at])) for at, ratings in body.rated} - {0}
        if len(counts) != 1 or not any(len(lines_of(cells[at])) in counts for at in body.analysis):
            return [cells]
        (count,) = counts
        message = f"The row has {count} sets of ratings, one to a line, and was read as {count} rows."
        self.notices.add("rows that were split", message, self.sheet.cell(index, column))
        parts = [lines if len(lines := lines_of(cell)) == count else [cell] * count for cell in cells]
        # One RPN for all the lines cannot be checked against each.
        for at in self.layout.indexes("rpn"):
            parts[at] = parts[at] if len(lines_of(cells[at])) == count else [""] * count
        return [list(row) for row in zip(*parts, strict=True)]

    def _report(self, index: int) -> None:
        body = self.body
        row = self.sheet.rows[index]
        first = body.filled(row)[0]
        message = f'The row that starts "{excerpt(row[first], 40)}" names no failure mode, and was left out.'
        self.notices.add("rows that were left out", message, self.sheet.cell(index, first))

    def _is_bare_item(self, index: int) -> bool:
        body = self.body
        return index not in body.wide and body.filled(self.sheet.rows[index])[0] in body.items
