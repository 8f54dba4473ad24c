"""Documents that give each failure mode a small table of its own, with the labels down the side."""

import re
from bisect import bisect_left
from itertools import pairwise

from risk.spreadsheets.reading.result import Notice
from risk.spreadsheets.reading.sheet import Sheet, as_number
from risk.spreadsheets.reading.vocabulary import fold, meaning
from scoring.scales import FACTORS

# Reading words is slow, so only so many labels are examined.
_MOST_LINES = 20_000
_WHOLE_SCALE = re.compile(r"1 ?(?:-|–|~|to) ?\d")
_NAME, _NOTES = "Failure mode", "Notes"


def cards_as_rows(sheet: Sheet) -> Sheet:
    """One row for each such table. Beside a table that has the ratings in columns, they only give its details."""
    if len(sheet.positions) < 2 or len(sheet.rows) > _MOST_LINES:
        return sheet
    starts = [bisect_left(sheet.lines, line) for line in sheet.captions]
    tables = {
        line: sheet.rows[start:end]
        for line, (start, end) in zip(sheet.captions, pairwise([*starts, len(sheet.rows)]), strict=True)
        if start < end
    }
    cards = {line: _fields(rows, sheet.captions[line]) for line, rows in tables.items() if _is_card(rows)}
    if not cards or any(_is_rated_across(rows) for line, rows in tables.items() if line not in cards):
        return sheet
    columns: dict[str, int] = {}
    cells: dict[int, dict[int, str]] = {min(cards): {}}
    for line, fields in cards.items():
        row = cells[line + 1] = {}
        for label, text in fields.items():
            position = columns.setdefault(fold(label), len(columns) + 1)
            cells[min(cards)].setdefault(position, label)
            row[position] = text
    turned = Sheet.of_sparse(sheet.name, cells)
    turned.captions = {min(cards): ""}
    left_out = "The table that starts here is not part of the FMEA's rows, and was left out."
    turned.warnings = [
        Notice("Each table with the ratings down its side was read as one row, with a column for each label."),
        *sheet.warnings,
        *[Notice(left_out, f"A{line}") for line in tables if line not in cards][:20],
    ]
    return turned


def _factor(label: str) -> str:
    words = meaning(label)
    if len(words.rest) == 1 and not words.concepts:
        return dict(zip("SOD", FACTORS, strict=True)).get(words.letter, "")
    return next((factor for factor in FACTORS if words.has(factor) and words.coverage > 0.7), "")


def _is_card(rows: list[list[str]]) -> bool:
    """Each factor has one level: a glossary has "1-10", and a table on its side one for every failure mode."""
    rated = [row for row in rows if (len(row[1]) < 15 or row[1][0].isdigit()) and _factor(row[0])]
    if any(_WHOLE_SCALE.match(row[1]) or any(map(as_number, row[2:])) for row in rated):
        return False
    return {_factor(row[0]) for row in rated} == set(FACTORS) and any(row[1][:1].isdigit() for row in rated)


def _is_rated_across(rows: list[list[str]]) -> bool:
    """A legend has the factors across too, but words under them."""
    columns = [at for at, cell in enumerate(rows[0]) if _factor(cell)]
    return any(sum(row[at][:1].isdigit() for at in columns) > 1 for row in rows[1:])


def _fields(rows: list[list[str]], heading: str) -> dict[str, str]:
    """The first line is a header such as "Field | Value", unless it is a field itself."""
    if not meaning(rows[0][0]).has("mode", "failure", "reference", *FACTORS):
        rows = rows[1:]
    fields: dict[str, str] = {}
    for label, text, *_ in rows:
        # Such as a "Detection" that says how, and one that says how well.
        fields[f"{label} ({len(fields)})" if label in fields else label or _NOTES] = text
    if notes := [f"{row[0]}: {cell}" for row in rows for cell in row[2:] if cell]:
        fields[_NOTES] = "\n".join(filter(None, [fields.get(_NOTES), *notes]))
    named = any(meaning(label).concepts == ("mode",) for label in fields)
    return {"Heading" if named else _NAME: heading} | fields
