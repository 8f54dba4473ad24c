"""Filling in the merged, blank and ditto cells that mean "same as above"."""

from math import prod

from risk.columns import COLUMNS
from risk.spreadsheets.reading.body import Body
from risk.spreadsheets.reading.cells import is_ditto
from risk.spreadsheets.reading.headers import Table
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.roles import ACTION_ROLES, FURTHER_ROLES, TEXT_ROLES
from risk.spreadsheets.reading.sheet import Sheet, as_number
from scoring.scales import FACTORS


class AsAbove:
    """`inherited` counts the blank cells that were filled in."""

    def __init__(self, sheet: Sheet, layout: Layout, body: Body) -> None:
        self.sheet, self.body = sheet, body
        self.rpn = layout.index("rpn") if len(body.rated) == 3 and body.severities else None
        self.dittos = _dittos(sheet, layout)
        self.of_the_mode = layout.indexes(*(role for role in FURTHER_ROLES if COLUMNS[role].belongs_to == "mode"))
        self.inheritable = [*body.items, *body.functions, *body.names, *body.references, *self.of_the_mode]
        self.inheritable += [*body.effects, *body.severities, *body.causes, *body.occurrences]
        self.inherited = 0

    def completed(self, index: int, table: Table, above: list[str] | None) -> list[str]:
        body = self.body
        own = self.sheet.rows[index]
        cells = own.copy()
        for column, top in body.merged_from.get(index, ()):
            if top >= table.start and not cells[column]:
                cells[column] = self.sheet.rows[top][column]
        if above is None or (body.numbers and own[body.numbers[0]]):
            return cells
        if self.dittos and not self.dittos.isdisjoint(own):
            cells = [over if cell in self.dittos else cell for cell, over in zip(cells, above, strict=True)]
        if [at for at in self.inheritable if above[at] and not cells[at]]:
            self._inherit(cells, above)
        if self.rpn is not None and cells[self.rpn]:
            self._inherit_proven(cells, above, cells[self.rpn])
        return cells

    def _inherit_proven(self, cells: list[str], above: list[str], rpn: str) -> None:
        """Any blank rating is as above if the row's own RPN is the product with it."""
        body = self.body
        blank = [at for at, _ in body.rated if not cells[at]]
        if not 0 < len(blank) < len(FACTORS):
            return
        product = prod(ratings[cells[at] or above[at]].level for at, ratings in body.rated)
        if product and product == as_number(rpn):
            for at in blank:
                cells[at] = above[at]
            self.inherited += len(blank)

    def _inherit(self, cells: list[str], above: list[str]) -> None:
        """A blank means "as above" only while everything that it belongs to is as above too."""
        body = self.body

        def same(columns: list[int]) -> bool:
            return not [column for column in columns if cells[column] and cells[column] != above[column]]

        def take(columns: list[int]) -> None:
            for column in columns:
                if above[column] and not cells[column]:
                    cells[column] = above[column]
                    self.inherited += 1

        lower = self._lower_levels(cells)
        for column in body.items + body.functions:
            if column in lower:
                if same(lower[: lower.index(column)]):
                    take([column])
            elif cells[column] and cells[column] != above[column]:
                return
            else:
                take([column])
        if lower and not same(lower) and not any(cells[at] for at in body.causes):
            return
        # A failure mode that is typed out again without any rating has not been rated yet.
        typed_again = any(cells[at] for at in body.names + body.effects)
        takes_severity = not typed_again or any(cells[at] for at, _ in body.rated)
        effect_leads = body.effects and body.names and body.effects[0] < body.names[0]
        if not body.analysis or not (same(body.names) or (effect_leads and same(body.effects + body.severities))):
            return
        if body.causes and not any(cells[at] for at in body.analysis + body.references):
            # Another control or expert for the same cause.
            take(body.causes + body.occurrences)
        if same(body.names) and body.names:
            take(body.names + body.references + self.of_the_mode)
        if same(body.effects):
            take(body.effects + (body.severities if takes_severity else []))
        else:
            take(body.causes)

    def _lower_levels(self, cells: list[str]) -> list[int]:
        """Whatever its header, the last of several items is the cause's on a line that has only a further cause."""
        body = self.body
        if body.lower_levels or len(body.items) < 2 or not body.names:
            return body.lower_levels
        further = any(cells[at] for at in body.causes) and not any(cells[at] for at in body.names + body.effects)
        return body.items[-1:] if further else []


def _dittos(sheet: Sheet, layout: Layout) -> set[str]:
    """The ways in which this sheet writes "same as above"."""
    columns = layout.indexes(*{*TEXT_ROLES, *FACTORS, *ACTION_ROLES, "expert"} - {"reference"})
    short = {row[index] for index in columns for row in sheet.rows if len(row[index]) < 16}
    return {text for text in short if text and not text[-1].isdigit() and is_ditto(text)}
