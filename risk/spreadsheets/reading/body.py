"""The columns of a layout by what they are for, as the reading of its lines needs them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from risk.spreadsheets.reading.cells import RatingCells
from risk.spreadsheets.reading.combined_ratings import split_ratings
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.roles import ACTION_ROLES, RATING_ROLES, ROLES
from risk.spreadsheets.reading.sheet import MAX_CELLS, Sheet
from risk.spreadsheets.reading.vocabulary import cell_terms, fold, terms_in
from scoring.scales import FACTORS, Factor


class Line(NamedTuple):
    """`cells` have what the sheet means by merged, blank and ditto cells.

    `section` has the titles in force, and `function` what they give as the function. `extra` is kept with the row.
    """

    row: int
    cells: list[str]
    caption: str
    section: tuple[str, ...]
    function: str
    continues: bool = False
    extra: dict[str, str] | None = None


class Body:
    """Each list holds indexes of columns. `rated` pairs those of the current ratings with their factor's cells."""

    def __init__(self, sheet: Sheet, layout: Layout, ratings: Mapping[Factor, RatingCells]) -> None:
        self.rated = [(index, ratings[factor]) for factor in FACTORS for index in layout.indexes(factor)]
        self.rating_columns = layout.indexes(*RATING_ROLES)
        self.combined = layout.indexes("ratings")
        self.used = layout.indexes(*ROLES.keys() - {"ignore", "rpn", "residual_rpn"})
        self.items, self.functions = layout.indexes("item"), layout.indexes("function")
        self.names, self.effects, self.causes = (layout.indexes(role) for role in ("name", "effect", "cause"))
        self.references, self.numbers = layout.indexes("reference"), layout.indexes("number")
        self.analysis = self.names + self.effects + self.causes
        self.details = layout.indexes("prevention_control", "detection_control", *ACTION_ROLES)
        # An expert's blank is a rating not given, so only the sheet's own ratings can be "as above".
        self.severities, self.occurrences = (
            [at for at in layout.indexes(factor) if not (layout.columns[at].expert or layout.indexes("expert"))]
            for factor in ("severity", "occurrence")
        )
        # In AIAG-VDA, the work element and its function belong to the cause, and not to the failure mode.
        levels = self.items + self.functions
        self.lower_levels = [at for at in levels if has_term(layout.columns[at].header, "lower_level")]
        self.upper_levels = [at for at in levels if at not in self.lower_levels]
        self.computed = {at for at in layout.indexes("extra") if at > min(self.rating_columns, default=at)}
        self.merged_from, self.wide = _merges(sheet)
        self.spanning = self.wide | _across_roles(sheet, layout)

    def filled(self, row: list[str]) -> list[int]:
        """Formulas leave zeros in the rows that nobody has filled in."""
        return [index for index in self.used if row[index] and row[index] != "0" and row[index].strip("-–— ")]

    def titled(self, row: list[str]) -> list[int]:
        """The columns that a section's title takes. Formulas that are copied down go on in its row."""
        filled = self.filled(row)
        typed = [at for at in filled if at not in self.computed and not _is_error(row[at])]
        return typed or filled

    def rating_count(self, row: list[str]) -> int:
        count = sum([bool(cells[row[index]].text) for index, cells in self.rated])
        if count < len(self.rated):
            count += sum(bool(cells.stacked(row[index])) for index, cells in self.rated)
        return count or sum(3 for index in self.combined if split_ratings(row[index]))


def _is_error(text: str) -> bool:
    return text.startswith("#") and (text.endswith(("!", "?")) or text == "#N/A")


def has_term(text: str, key: str) -> bool:
    """Whether the text holds one of the terms that the vocabulary has under this key."""
    return bool(terms_in(fold(text[:200]), cell_terms(key)))


def _across_roles(sheet: Sheet, layout: Layout) -> set[int]:
    """The rows with a merge over columns that hold different things."""
    roles = [column.role for column in layout.columns]
    return {
        merge.top
        for merge in sheet.merges
        if merge.right > merge.left and sheet.rows[merge.top][merge.left]
        if len(set(roles[merge.left : merge.right + 1]) - {"extra", "ignore"}) > 1
    }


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
