"""Telling a table's failure modes from its section rows, totals, footers and empty formula rows."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache

from risk.spreadsheets.reading.body import Body
from risk.spreadsheets.reading.cells import is_blank
from risk.spreadsheets.reading.headers import Table
from risk.spreadsheets.reading.section_rows import SectionRows
from risk.spreadsheets.reading.sections import is_marked, titles_of
from risk.spreadsheets.reading.sheet import Sheet, as_number
from risk.spreadsheets.reading.vocabulary import any_of, cell_terms, fold, listed, meaning
from scoring.scales import FACTORS

_TITLE_ROWS = 40
_PAGE_COUNT = re.compile(rf"\d+ ?(?:/|{any_of('page_of')}) ?\d+")
_RANGE_TO = re.compile(f" {any_of('range_to')} ")


class Kind(Enum):
    FAILURE_MODE = auto()
    CONTINUATION = auto()  # more effects, controls or actions for the row above
    CONTEXT = auto()  # what the rows below have in common, such as their item
    SECTION = auto()
    FOOTER = auto()
    EMPTY = auto()


class Kinds:
    """`captioned` is true where the tables' captions stand for their items."""

    def __init__(self, sheet: Sheet, tables: list[Table], body: Body) -> None:
        self.sheet, self.body = sheet, body
        self.title_labels = {next(filter(None, row)) for row in sheet.rows[: min(tables[0].top, _TITLE_ROWS)]}
        captions = {table.caption for table in tables}
        self.captioned = len(captions) > 1 and (
            not body.items or all(title.marked for caption in captions for title in titles_of([caption])[:1])
        )
        self.section_rows = SectionRows(sheet, tables, body)
        self.tops = {table.top for table in tables}

    def of(self, table: Table) -> Iterator[tuple[int, Kind]]:
        body = self.body
        end = next(filter(self._heads_legend, range(table.start + 1, table.end)), table.end)
        rows, backwards = self.sheet.rows, range(end - 1, table.start - 1, -1)
        enough = min(2, len(body.rated) or 1)
        rated = (index for index in backwards if body.rating_count(rows[index]) >= enough)
        last = next((index for index in rated if not self._is_total(rows[index])), None)
        if last is None:
            last = next((index for index in backwards if any(rows[index][at] for at in body.analysis)), table.end)
        in_footer = in_appendix = False
        for index in range(table.start, table.end):
            row, past_end = rows[index], index > last
            count = body.rating_count(row)
            in_appendix = in_appendix or index == end or (past_end and self._starts_appendix(index, table))
            if index in self.section_rows.above_headers.get(table.end, ()):
                kind = Kind.EMPTY
            elif self._is_next_caption(index, table):
                kind = Kind.EMPTY if self.captioned and table.end in self.tops else Kind.FOOTER
            elif in_appendix:
                kind = Kind.FOOTER if body.filled(row) else Kind.EMPTY
            elif count and not (in_footer and past_end):
                kind = Kind.FOOTER if self._is_total(row) else Kind.FAILURE_MODE
            else:
                kind = self._unrated_kind(index, table, past_end=past_end, in_footer=in_footer and past_end)
            if kind is Kind.FAILURE_MODE and index == table.start and self._is_guidance(row):
                kind = Kind.FOOTER
            elif kind is Kind.FAILURE_MODE and count < enough and self._heads_its_causes(index, table):
                kind = Kind.CONTEXT
            in_footer = kind is Kind.FOOTER or (in_footer and kind is Kind.EMPTY)
            yield index, kind

    def _heads_legend(self, index: int) -> bool:
        """What follows is no failure mode, even if it has numbers under the ratings."""
        if not self.sheet.follows_gap(index) or len(cells := list(filter(None, self.sheet.rows[index]))) > 1:
            return False
        return len(cells[0]) < 30 and fold(cells[0]) in cell_terms("legends")

    def _is_guidance(self, row: list[str]) -> bool:
        """Templates explain each column in a row under the header, or give the factors' weights there."""
        body = self.body
        if not body.rating_count(row) and sum(cell.endswith("?") for cell in row) > max(2, len(body.filled(row)) / 2):
            return True
        if len(body.rated) > 1 and all(0 < (as_number(row[at]) or 0) < 1 for at, _ in body.rated):
            return any(meaning(cell).has("weight") for cell in row)
        return len(body.rated) > 1 and all(
            ((len(row[at]) > 15 or "?" in row[at][4:]) and not cells[row[at]].text and not cells.stacked(row[at]))
            or _RANGE_TO.sub(" ", fold(row[at])) == f"1 {cells.scale.top}"
            for at, cells in body.rated
        )

    def _heads_its_causes(self, index: int, table: Table) -> bool:
        """A failure mode, its effect and severity on a line of their own, with the causes on the lines below."""
        if index + 1 == table.end:
            return False
        body = self.body
        row, below = self.sheet.rows[index : index + 2]
        inherited = body.items + body.functions + body.references + body.names + body.effects + body.severities
        filled = body.filled(row)
        return (
            any(row[at] for at in body.names)
            and any(below[at] for at in body.causes)
            and all(at in inherited and (not below[at] or at in body.lower_levels) for at in filled)
            and not any(below[at] for at in body.upper_levels + body.effects + body.numbers)
        )

    def _is_next_caption(self, index: int, table: Table) -> bool:
        body = self.body
        if index + 1 != table.end or table.end == len(self.sheet.rows) or self.sheet.captions:
            return False
        row = self.sheet.rows[index]
        if len(filled := body.filled(row)) != 1 or self.sheet.follows_gap(table.end):
            return False
        return bool(table.caption) or self.sheet.follows_gap(index) or is_marked(row[filled[0]])

    def _starts_appendix(self, index: int, table: Table) -> bool:
        """A heading such as "Revision history" set apart, or the title block again above the next page's header."""
        body = self.body
        row = self.sheet.rows[index]
        if table.end < len(self.sheet.rows) and next(filter(None, row)) in self.title_labels:
            return not any(row[at] for at in body.names) or any(cell.endswith(":") for cell in row)
        filled = body.filled(row)
        if len(filled) != 1 or not self.sheet.follows_gap(index) or len(row[filled[0]].rstrip(":：")) > 30:
            return False
        words = meaning(row[filled[0]])
        return fold(row[filled[0]]) in cell_terms("footer") or (words.has("rpn", *FACTORS) and words.coverage == 1)

    def _is_total(self, row: list[str]) -> bool:
        """Such as "Subtotal" or "Average RPN"; but "Total loss of power" is a failure mode."""
        body = self.body
        texts = [row[at] for at in body.analysis if row[at]]
        if len(texts) > 1 or any(row[at].isdigit() for at in body.numbers):
            return False
        labels = texts or [row[at] for at in body.used if row[at] and not row[at].isdigit()]
        return bool(labels) and _is_total_label(labels[0])

    def _is_footer(self, row: list[str]) -> bool:
        body = self.body
        label, colon, _ = row[body.filled(row)[0]].replace("：", ":").partition(":")
        described = sum(bool(row[index]) for index in body.analysis) > 1 and not colon
        numbered = any(row[index].isdigit() for index in body.numbers)
        if described or numbered:
            return False
        return fold(_PAGE_COUNT.sub("", label[:40])).rstrip("0123456789 ") in cell_terms("footer") or self._is_total(
            row
        )

    def _unrated_kind(self, index: int, table: Table, *, past_end: bool, in_footer: bool) -> Kind:
        body = self.body
        row = self.sheet.rows[index]
        filled = body.filled(row)
        if not filled or (body.analysis and filled == body.references and _is_code(row[filled[0]])):
            return Kind.EMPTY
        if any(row[at].isdigit() for at in body.numbers):
            return Kind.FAILURE_MODE
        described = sum(at in filled for at in body.analysis)
        # Merged across the table and above rated rows, "Source" or "Key" is an item.
        is_heading = index in body.spanning and not past_end and len(filled) == 1 and row[filled[0]].isalpha()
        if self._is_footer(row) and not (is_heading and not self._is_total(row)):
            return Kind.FOOTER
        if self.section_rows.is_title(index, table) and (not past_end or self._describes_more(index, table)):
            return Kind.SECTION
        if in_footer and described < 2:
            return Kind.FOOTER
        apart = past_end and self.sheet.follows_gap(index)
        if len(filled) == 1:
            is_title = index in body.wide or row[filled[0]].endswith(":")
            in_its_column = filled == body.names and filled[0] > 0 and len(row[filled[0]]) < 80
            if (apart and not in_its_column) or (is_title and past_end):
                return Kind.FOOTER
            if is_title or (not described and filled[0] <= min(body.analysis, default=-1)):
                return Kind.FOOTER if past_end else Kind.CONTEXT if filled[0] in body.functions else Kind.SECTION
        typed = any(at in filled and not is_blank(row[at]) for at in body.rating_columns)
        if not typed and self._only_adds_effects(index, filled):
            return Kind.CONTINUATION
        if described or not body.analysis or (typed and not past_end):
            return Kind.FAILURE_MODE
        if any(at in filled for at in body.items + body.functions):
            return Kind.FOOTER if past_end else Kind.CONTEXT
        return Kind.CONTINUATION if not apart and any(at in filled for at in body.details) else Kind.FOOTER

    def _describes_more(self, index: int, table: Table) -> bool:
        """Past the last rating, a title must be followed by failure modes that are not rated yet."""
        body = self.body
        below = self.sheet.rows[index + 1 : min(index + 4, table.end)]
        return any(
            all(row[at] for at in body.names) and sum(bool(row[at]) for at in body.analysis) > 1 for row in below
        )

    def _only_adds_effects(self, index: int, filled: list[int]) -> bool:
        """The effects of one failure mode may be listed down the rows, under a single severity."""
        body = self.body
        if not body.names or not set(filled) <= set(body.effects) or body.effects[0] < body.names[0]:
            return False
        if self.sheet.follows_gap(index) or any(at in body.rating_columns for at, _ in body.merged_from.get(index, ())):
            return False
        above = self.sheet.rows[index - 1]
        return bool(body.rating_count(above)) or set(body.filled(above)) <= set(body.effects)


def _is_code(text: str) -> bool:
    return " " not in text[:12] and (len(text) < 3 or any(map(str.isdigit, text)))


def _is_total_label(text: str) -> bool:
    if len(text) > 30 or not text.casefold().startswith(_total_starts()):
        return False
    label = fold(text)
    rests = (label.removeprefix(term) for term in cell_terms("totals") if f"{label} ".startswith(f"{term} "))
    return any(
        not rest or (meaning(rest).concepts in (("rpn",), ("score",)) and not meaning(rest).rest) for rest in rests
    )


@cache
def _total_starts() -> tuple[str, ...]:
    """Folding every row's text would be slow."""
    return tuple({term[:3] for term in listed("totals")})
