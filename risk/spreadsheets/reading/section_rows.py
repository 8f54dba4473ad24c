"""Telling a section row from a failure mode that is not rated yet, wherever in the table's width it stands."""

from risk.spreadsheets.reading.body import Body
from risk.spreadsheets.reading.headers import Table
from risk.spreadsheets.reading.sections import is_label, is_marked, titles_of
from risk.spreadsheets.reading.sheet import Sheet

_MOST_CELLS = 4
_LONGEST_TITLE = 80


class SectionRows:
    """`guessed` has the rows that are titles only by the pattern in which they stand.

    `above_headers` has the rows of titles that stand over each table's own header, by that header's row.
    """

    def __init__(self, sheet: Sheet, tables: list[Table], body: Body) -> None:
        self.sheet, self.body = sheet, body
        self.guessed = self._in_pattern(tables)
        self.above_headers = _above_headers(sheet, tables)

    def doubtful(self) -> list[int]:
        """Those of `guessed` that do not call themselves an item either."""
        texts = {index: self.sheet.rows[index][self.body.filled(self.sheet.rows[index])[0]] for index in self.guessed}
        return [index for index in sorted(texts) if not titles_of([texts[index]])[0].label]

    def is_title(self, index: int, table: Table) -> bool:
        """For a line without ratings."""
        body, row = self.body, self.sheet.rows[index]
        filled = body.titled(row)
        texts = list(dict.fromkeys(row[at] for at in filled))
        if len(texts) > _MOST_CELLS or index + 1 == table.end:
            return False
        if index in self.guessed:
            return True
        # Formats without merged cells repeat the text in each.
        spans = index in body.spanning or len(filled) > len(texts) + 1
        if len(texts) > 1 and not spans and self._is_described(filled, texts):
            return False
        if len(texts) == 1:
            return is_marked(texts[0]) or (spans and not self._is_function(index, filled[0]))
        if filled[0] in body.references and _is_number(texts[0]):
            return len(texts) == 2 and (spans or is_marked(texts[1]) or self._numbers_next(index, filled[0]))
        # In its own column, "Machine" is an item, and what follows may be its failure mode.
        apart = spans or texts[0].endswith((":", "：")) or filled[0] not in body.items + body.functions + body.names
        if apart and not any(map(str.isdigit, texts[0])) and is_label(texts[0]):
            return True
        marked = [is_marked(text) for text in texts]
        if len(texts) > 2 or all(marked):
            return all(marked)
        in_own_columns = filled[0] in body.items or filled[-1] in body.analysis + body.details
        return (marked[0] and not in_own_columns) or (spans and (marked[0] or _is_number(texts[0])))

    def _is_described(self, filled: list[int], texts: list[str]) -> bool:
        """Such as a failure mode with its effect, and no label among them."""
        several = sum(at in self.body.analysis for at in filled) > 1
        return several and not any(":" in text or "：" in text for text in texts)

    def _is_function(self, index: int, column: int) -> bool:
        """In the column of functions, above rows that have none."""
        return column in self.body.functions and not self.sheet.rows[index + 1][column]

    def _numbers_next(self, index: int, column: int) -> bool:
        """As 2 does 2.1, where that has a failure mode of its own."""
        row, below = self.sheet.rows[index : index + 2]
        has_own = any(below[at] for at in self.body.names)
        return has_own and below[column].startswith(row[column].removesuffix(".0").rstrip(".") + ".")

    def _in_pattern(self, tables: list[Table]) -> set[int]:
        """The table starts with a lone text, and more stand in that column, each above a rated failure mode."""
        body, rows, first = self.body, self.sheet.rows, tables[0]
        filled = body.filled(rows[first.start]) if first.start < first.end else []
        if len(filled) != 1 or not body.names or body.rating_count(rows[first.start]):
            return set()
        (column,) = filled
        if column in body.items or (column < min(body.analysis) and column not in body.functions):
            return set()
        lone = {
            index: rows[index][column]
            for table in tables
            for index in range(table.start, table.end - 1)
            if rows[index][column] and body.filled(rows[index]) == filled
            if body.rating_count(below := rows[index + 1]) and below[body.names[0]]
            if below[column] or column not in body.functions
        }
        if first.start not in lone or max(map(len, lone.values())) > _LONGEST_TITLE:
            return set()
        if first.start in body.spanning or is_marked(lone[first.start]):
            return set()
        stands_out = all(text.isupper() or titles_of([text])[0].depth for text in lone.values())
        lacks_id = any(all(rows[index + 1][at] for index in lone) for at in body.references if at != column)
        return set(lone) if len(lone) > 1 and (stands_out or lacks_id or len(body.analysis) > 1) else set()


def _above_headers(sheet: Sheet, tables: list[Table]) -> dict[int, list[int]]:
    """Only where they differ from table to table: otherwise they are the title block."""
    found: dict[int, list[int]] = {}
    for table in tables if len(tables) > 1 and not sheet.captions else ():
        for index in range(table.top - 1, max(-1, table.top - 1 - _MOST_CELLS), -1):
            cells = list(filter(None, sheet.rows[index]))
            if len(cells) > 2 or not (len(cells) == 1 or is_label(cells[0])) or not titles_of(cells)[0].marked:
                break
            found.setdefault(table.top, []).insert(0, index)
    texts = {tuple(cell for index in indexes for cell in sheet.rows[index]) for indexes in found.values()}
    return found if len(texts) > 1 else {}


def _is_number(text: str) -> bool:
    return len(text) < 10 and " " not in text and (len(text) < 3 or any(map(str.isdigit, text)))
