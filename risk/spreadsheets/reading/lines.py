"""The lines of a layout's tables that say something about a failure mode."""

from collections.abc import Collection, Iterator, Mapping

from risk.spreadsheets.reading.as_above import AsAbove
from risk.spreadsheets.reading.body import Body, Line
from risk.spreadsheets.reading.cells import RatingCells, lines_of
from risk.spreadsheets.reading.experts import add_text, names_expert
from risk.spreadsheets.reading.headers import Table
from risk.spreadsheets.reading.line_kinds import Kind, Kinds
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sections import Sections, titles_of
from risk.spreadsheets.reading.sheet import Sheet, excerpt
from risk.spreadsheets.reading.text_limit import TOO_MUCH_TEXT, TextTally
from risk.spreadsheets.reading.worst_effect import WorstEffect
from scoring.scales import Factor


class Lines:
    """Every other line that holds something is reported."""

    def __init__(self, sheet: Sheet, layout: Layout, ratings: Mapping[Factor, RatingCells], notices: Notices) -> None:
        self.sheet, self.layout, self.notices = sheet, layout, notices
        self.body = Body(sheet, layout, ratings)
        self.kinds = Kinds(sheet, layout.tables, self.body)
        self.as_above = AsAbove(sheet, layout, self.body)
        self.text = TextTally()

    def read(self, turned: Collection[str] = ()) -> list[Line]:
        """`turned` has the factors whose lowest number is the worst."""
        worst_effect = WorstEffect(self.sheet, self.layout, self.body, self.notices, turned)
        sections = Sections()
        lines = worst_effect.applied(list(self._lines(sections, worst_effect)))
        sections.clear()
        for index in sections.unused:
            self._report(index)
        for index in self.kinds.section_rows.doubtful():
            message = "The text stands alone above other rows, and was read as their item. Check that it is one."
            cell = self.sheet.cell(index, self.body.filled(self.sheet.rows[index])[0])
            self.notices.add("rows that were read as items", message, cell)
        return lines

    def _lines(self, sections: Sections, worst_effect: WorstEffect) -> Iterator[Line]:
        body = self.body
        above: list[str] | None = None
        last: Line | None = None
        for table in self.layout.tables:
            root = self._enter_table(table, sections)
            for index, kind in self.kinds.of(table):
                own = self.sheet.rows[index]
                if kind is Kind.SECTION and last and not (sections or root) and self._is_bare_item(index):
                    kind = Kind.CONTEXT
                if kind is Kind.SECTION:
                    filled, above = body.titled(own), None
                    sections.add(titles_of([own[at] for at in filled]), index, filled[0])
                elif kind is Kind.FOOTER or (kind is Kind.CONTINUATION and not (last and above)):
                    self._report(index)
                elif kind is Kind.CONTINUATION and last:
                    above = above and self._with_effects(above, own)
                    yield last._replace(row=index, cells=own, continues=True)
                elif kind is not Kind.EMPTY:
                    above = self.as_above.completed(index, table, above)
                    self._count_text(above)
                    if kind is Kind.FAILURE_MODE:
                        sections.enter()
                        path, function = root + sections.path, sections.function
                        if path or function:
                            self._count_text((*path, function))
                        whole, extra = worst_effect.of_cell(index, above)
                        for cells in self._unstacked(index, whole):
                            yield (last := Line(index, cells, table.caption, path, function, False, extra))
                    elif index + 1 == table.end or self._is_overridden(index):
                        self._report(index)

    def _count_text(self, cells: Collection[str]) -> None:
        if self.text.passes_limit_with(cells):
            raise self.sheet.error(TOO_MUCH_TEXT)

    def _enter_table(self, table: Table, sections: Sections) -> tuple[str, ...]:
        """What a table's caption adds to the items of its rows. Under a page's repeated header, the section goes on."""
        if self.kinds.section_rows.above_headers:
            for index in self.kinds.section_rows.above_headers.get(table.top, ()):
                sections.add(titles_of(list(filter(None, self.sheet.rows[index]))), index, 0)
            return ()
        if not self.kinds.captioned:
            return ()
        titles = titles_of([table.caption])
        if self.sheet.captions or names_expert(table.caption):
            sections.clear()
            sections.add([title for title in titles if title.is_function], table.top, 0)
            return tuple(title.text for title in titles if not title.is_function)
        if titles:
            sections.add(titles, table.top - 1, 0)
        elif self.sheet.follows_gap(table.top) and not sections.is_waiting:
            sections.clear()
        return ()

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
        self._count_text([cell for cell in cells if len(lines_of(cell)) != count] * (count - 1))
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
        first = next(iter(body.filled(row)), 0)
        message = f'The row that starts "{excerpt(row[first], 40)}" names no failure mode, and was left out.'
        self.notices.add("rows that were left out", message, self.sheet.cell(index, first))

    def _is_bare_item(self, index: int) -> bool:
        body = self.body
        filled = body.filled(self.sheet.rows[index])
        if index in body.spanning or len(filled) > 1 or filled[0] not in body.items:
            return False
        title = titles_of([self.sheet.rows[index][filled[0]]])[0]
        return not (title.is_function or (title.marked and self._is_overridden(index)))
