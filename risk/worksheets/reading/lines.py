"""Telling a table's failure modes from its section rows, footers and empty formula rows, and filling in "as above"."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from enum import Enum, auto
from typing import NamedTuple

from risk.worksheets.reading.cells import RatingCells, is_blank, is_ditto, split_ratings
from risk.worksheets.reading.headers import Table
from risk.worksheets.reading.mapping import Layout
from risk.worksheets.reading.notices import Notices
from risk.worksheets.reading.roles import ACTION_ROLES, RATING_ROLES, ROLES, TEXT_ROLES
from risk.worksheets.reading.sheet import MAX_CELLS, Sheet, excerpt
from risk.worksheets.reading.vocabulary import cell_terms, fold
from scoring.scales import FACTORS, Factor


class Kind(Enum):
    FAILURE_MODE = auto()
    CONTINUATION = auto()  # more controls or actions for the row above
    CONTEXT = auto()  # an item or function for the rows below
    SECTION = auto()
    FOOTER = auto()
    EMPTY = auto()


class Line(NamedTuple):
    """`cells` have what the sheet means by merged, blank and ditto cells. `section` is the title in force."""

    row: int
    cells: list[str]
    section: str
    continues: bool


class Lines:
    """The lines of a layout's tables that say something about a failure mode."""

    def __init__(self, sheet: Sheet, layout: Layout, ratings: Mapping[Factor, RatingCells], notices: Notices) -> None:
        self.sheet, self.layout, self.notices = sheet, layout, notices
        self.rated = [(index, ratings[factor]) for factor in FACTORS for index in layout.indexes(factor)]
        self.rating_columns = layout.indexes(*RATING_ROLES)
        self.combined = layout.indexes("ratings")
        self.used = layout.indexes(*ROLES.keys() - {"ignore", "rpn", "residual_rpn"})
        self.items, self.functions = layout.indexes("item"), layout.indexes("function")
        self.names, self.effects, self.causes = (layout.indexes(role) for role in ("name", "effect", "cause"))
        self.references, self.numbers = layout.indexes("reference"), layout.indexes("number")
        self.analysis = self.names + self.effects + self.causes
        self.details = layout.indexes("prevention_control", "detection_control", *ACTION_ROLES)
        # An expert's blank is a rating not given.
        own = [index for index in layout.indexes("severity") if not layout.columns[index].expert]
        self.severities = [] if layout.indexes("expert") else own
        self.merged_from, self.wide = _merges(sheet)
        self.dittos = _dittos(sheet, layout)
        self.inherited = 0

    def __iter__(self) -> Iterator[Line]:
        captioned = not self.items and len({table.caption for table in self.layout.tables}) > 1
        above: list[str] | None = None
        section, any_read = "", False
        for table in self.layout.tables:
            section = table.caption if captioned else section
            for index, kind in self._kinds(table):
                own = self.sheet.rows[index]
                if kind is Kind.SECTION and any_read and not section and self._is_bare_item(index):
                    kind = Kind.CONTEXT
                if kind is Kind.SECTION:
                    section, above = own[self._filled(own)[0]], None
                elif kind is Kind.FOOTER or (kind is Kind.CONTINUATION and not (any_read and above)):
                    self._report(index)
                elif kind is Kind.CONTINUATION:
                    yield Line(index, own, section, continues=True)
                elif kind is not Kind.EMPTY:
                    above = self._completed(index, table, above)
                    if kind is Kind.FAILURE_MODE:
                        any_read = True
                        yield Line(index, above, section, continues=False)
                    elif index + 1 == table.end or any(self.sheet.rows[index + 1][at] for at in self._filled(own)):
                        self._report(index)

    def _report(self, index: int) -> None:
        row = self.sheet.rows[index]
        first = self._filled(row)[0]
        message = f'The row that starts "{excerpt(row[first], 40)}" names no failure mode, and was left out.'
        self.notices.add("rows that were left out", message, self.sheet.cell(index, first))

    def _is_bare_item(self, index: int) -> bool:
        return index not in self.wide and self._filled(self.sheet.rows[index])[0] in self.items

    def _filled(self, row: list[str]) -> list[int]:
        """Formulas leave zeros in the rows that nobody has filled in."""
        return [index for index in self.used if row[index] and row[index] != "0" and row[index].strip("-–— ")]

    def _rating_count(self, row: list[str]) -> int:
        count = sum([bool(cells[row[index]].text) for index, cells in self.rated])
        return count or sum(3 for index in self.combined if split_ratings(row[index]))

    def _kinds(self, table: Table) -> Iterator[tuple[int, Kind]]:
        rows, backwards = self.sheet.rows, range(table.end - 1, table.start - 1, -1)
        enough = min(2, len(self.rated) or 1)
        last = next((index for index in backwards if self._rating_count(rows[index]) >= enough), None)
        if last is None:
            last = next((index for index in backwards if any(rows[index][at] for at in self.analysis)), table.end)
        in_footer = False
        for index in range(table.start, table.end):
            count = self._rating_count(rows[index])
            if count and not (in_footer and count < enough):
                kind = Kind.FOOTER if index >= last - 3 and self._is_footer(rows[index]) else Kind.FAILURE_MODE
            else:
                kind = self._unrated_kind(index, past_end=index > last, in_footer=in_footer and index > last)
                if kind is Kind.FAILURE_MODE and index == table.start and self._is_guidance(rows[index]):
                    kind = Kind.FOOTER
            in_footer = kind is Kind.FOOTER or (in_footer and kind is Kind.EMPTY)
            yield index, kind

    def _is_guidance(self, row: list[str]) -> bool:
        """Templates explain each column in a row under the header."""
        return len(self.rated) > 1 and all(len(row[index]) > 15 or "?" in row[index][4:] for index, _ in self.rated)

    def _is_footer(self, row: list[str]) -> bool:
        label, colon, _ = row[self._filled(row)[0]].replace("：", ":").partition(":")
        described = sum(bool(row[index]) for index in self.analysis) > 1 and not colon
        numbered = any(row[index].isdigit() for index in self.numbers)
        return not (described or numbered) and fold(label[:40]).rstrip("0123456789 ") in cell_terms("footer")

    def _unrated_kind(self, index: int, *, past_end: bool, in_footer: bool) -> Kind:
        row = self.sheet.rows[index]
        filled = self._filled(row)
        if not filled or (self.analysis and filled == self.references and " " not in row[filled[0]][:12]):
            return Kind.EMPTY
        if any(row[at].isdigit() for at in self.numbers):
            return Kind.FAILURE_MODE
        described = sum(at in filled for at in self.analysis)
        if self._is_footer(row) or (in_footer and described < 2):
            return Kind.FOOTER
        apart = past_end and self.sheet.follows_gap(index)
        if len(filled) == 1:
            is_title = index in self.wide or row[filled[0]].endswith(":")
            if apart or (is_title and past_end):
                return Kind.FOOTER
            if is_title or (not described and filled[0] <= min(self.analysis, default=-1)):
                return Kind.FOOTER if past_end else Kind.CONTEXT if filled[0] in self.functions else Kind.SECTION
        typed = any(at in filled and not is_blank(row[at]) for at in self.rating_columns)
        if described or not self.analysis or (typed and not past_end):
            return Kind.FAILURE_MODE
        if any(at in filled for at in self.items + self.functions):
            return Kind.FOOTER if past_end else Kind.CONTEXT
        return Kind.CONTINUATION if not apart and any(at in filled for at in self.details) else Kind.FOOTER

    def _completed(self, index: int, table: Table, above: list[str] | None) -> list[str]:
        own = self.sheet.rows[index]
        cells = own.copy()
        for column, top in self.merged_from.get(index, ()):
            if top >= table.start and not cells[column]:
                cells[column] = self.sheet.rows[top][column]
        if above is None or (self.numbers and own[self.numbers[0]]):
            return cells
        if self.dittos and not self.dittos.isdisjoint(own):
            cells = [over if cell in self.dittos else cell for cell, over in zip(cells, above, strict=True)]
        self._inherit(cells, above)
        return cells

    def _inherit(self, cells: list[str], above: list[str]) -> None:
        """A blank means "as above" only while everything that it belongs to is as above too."""

        def same(columns: list[int]) -> bool:
            return all(not cells[column] or cells[column] == above[column] for column in columns)

        def take(columns: list[int]) -> None:
            for column in columns:
                if above[column] and not cells[column]:
                    cells[column] = above[column]
                    self.inherited += 1

        for column in self.items + self.functions:
            if cells[column] and cells[column] != above[column]:
                return
            take([column])
        others_rated = any(cells[column] for column, _ in self.rated)
        effect_leads = self.effects and self.names and self.effects[0] < self.names[0]
        if not self.analysis or not (same(self.names) or (effect_leads and same(self.effects + self.severities))):
            return
        if same(self.names) and self.names:
            take(self.names + self.references)
        if same(self.effects):
            take(self.effects + (self.severities if others_rated else []))
        else:
            take(self.causes)


def _merges(sheet: Sheet) -> tuple[dict[int, list[tuple[int, int]]], set[int]]:
    """For each row, the columns merged from above and their top rows; and the rows merged across several columns."""
    merged_from: dict[int, list[tuple[int, int]]] = defaultdict(list)
    budget = MAX_CELLS // 5
    for merge in sheet.merges:
        # Only merges that overlap, in a damaged file, can cover more than this.
        if (budget := budget - (merge.bottom - merge.top)) < 0:
            break
        for index in range(merge.top + 1, merge.bottom + 1):
            merged_from[index].append((merge.left, merge.top))
    least = max(3, len(sheet.positions) // 2)
    return merged_from, {merge.top for merge in sheet.merges if merge.right - merge.left + 1 >= least}


def _dittos(sheet: Sheet, layout: Layout) -> set[str]:
    """The ways in which this sheet writes "same as above"."""
    columns = layout.indexes(*{*TEXT_ROLES, *FACTORS, *ACTION_ROLES, "expert"} - {"reference"})
    short = {row[index] for index in columns for row in sheet.rows if len(row[index]) < 16}
    return {text for text in short if text and not text[-1].isdigit() and is_ditto(text)}
