"""Choosing between a sheet's tables, its cards and its tables that lie on their side."""

from collections import Counter
from itertools import pairwise

from risk.spreadsheets.reading.body import has_term
from risk.spreadsheets.reading.cards import Cards, find_cards, on_own_sheet
from risk.spreadsheets.reading.experts import names_expert
from risk.spreadsheets.reading.result import Notice
from risk.spreadsheets.reading.sheet import Sheet
from risk.spreadsheets.reading.sideways import find_sideways
from risk.spreadsheets.reading.turned import TurnedSheet, factor_of, is_label, is_mode, is_rating, turned
from risk.spreadsheets.reading.vocabulary import meaning

# Reading words is slow, so only so many lines and labels are examined.
_MOST_LINES = 20_000
_MOST_LABELS = 60
_LONGEST_CARD = 100


def upright(sheet: Sheet) -> Sheet:
    """A row for each failure mode. Beside a table that rates more of them, cards only give its details."""
    if isinstance(sheet, TurnedSheet) or not _has_side_labels(sheet):
        return sheet
    rows, columns = _rated_across(sheet)
    if (side := find_sideways(sheet)) and len(side.records) > rows and (side.names_modes or not rows):
        return turned(sheet, side.records, side.top, side.warnings)
    cards = find_cards(sheet) if rows < len(sheet.rows) / 3 else None
    if cards and (len(cards.records), len(cards.records[0].fields)) > (rows, columns):
        return turned(sheet, cards.records, cards.top, cards.warnings)
    return sheet


def cards_on_sheets(sheets: list[Sheet]) -> TurnedSheet | None:
    """Sheets that each hold one card, as one sheet with the name of the first."""
    found: list[tuple[Sheet, Cards]] = []
    for sheet in sheets:
        if sheet.hidden or len(sheet.rows) > _LONGEST_CARD or has_term(sheet.name, "sheet_aside"):
            continue
        if names_expert(sheet.name) or not _has_side_labels(sheet) or _rated_across(sheet)[0] or find_sideways(sheet):
            continue
        if (cards := find_cards(sheet)) and len(cards.records) == 1:
            found.append((sheet, cards))
    # Two sheets with the same card are two versions of it.
    described = {tuple(each.text for each in cards.records[0].fields if not is_rating(each.text)) for _, cards in found}
    if len(found) < 2 or len(described) < len(found):
        return None
    records = [on_own_sheet(cards.records[0], sheet.name) for sheet, cards in found]
    warnings = [Notice(f"Each of {len(found)} sheets holds one failure mode, and was read as one row.")]
    warnings += [
        Notice(notice.message, notice.cell and f"{sheet.name}!{notice.cell}")
        for sheet, cards in found
        for notice in [*cards.warnings[1:], *sheet.warnings]
    ]
    first, cards = found[0]
    sheet = turned(first, records, cards.top, [])
    sheet.warnings, sheet.parts = warnings, [each.name for each, _ in found]
    sheet.unsaved = frozenset(f"{each.name}!{cell}" for each, _ in found for cell in each.unsaved)
    return sheet


def _has_side_labels(sheet: Sheet) -> bool:
    """Whether a factor is named left of its rating, or of its rating's colon; or only ratings make up a header."""
    if not sheet.rows or len(sheet.rows) > _MOST_LINES:
        return False
    labels: Counter[str] = Counter()
    for row, below in pairwise([*sheet.rows[:1000], []]):
        cells = [cell for cell in row if cell]
        if len(cells) < 4:
            cells = [part.strip() for cell in cells for part in cell.replace("：", ":").split(":", 1) if part.strip()]
        if not cells or len(cells[0]) > 60:
            continue
        texts = [(at, text) for at, text in enumerate(cells[:4]) if not text[0].isdigit()]
        labels.update(text for at, text in texts if any(map(is_rating, cells[at + 1 : at + (2 if at else 3)])))
        if 1 < len(cells) < 6 and next(filter(None, below), "").isdigit() and not any(map(str.isdigit, cells)):
            labels[cells[0]] += 1
    # Cards repeat their labels, and the texts of a table seldom do.
    least = min(len(sheet.rows), 1000) // (2 * _LONGEST_CARD)
    return any(factor_of(text) for text, count in labels.most_common(_MOST_LABELS) if count > least)


def _rated_across(sheet: Sheet) -> tuple[int, int]:
    """How many failure modes have their ratings under a header, and how many columns the widest header has."""
    count, width = 0, 0
    columns: list[int] = []
    for index, row in enumerate(sheet.rows):
        if columns and sum(row[at][:1].isdigit() or is_rating(row[at]) for at in columns) > 1:
            count += 1
            continue
        if sheet.lines[index] in sheet.captions or (columns and is_mode(next(filter(None, row)))):
            columns = []
        cells = [cell for cell in row if cell]
        if len(cells) > 2 and not any(map(str.isdigit, cells)):
            factors = [at for at, cell in enumerate(row) if factor_of(cell)]
            if len(factors) > 1 and _describes(cells, sheet.rows[index - 1] if index else []):
                columns, width = factors, max(width, len(cells))
    return count, width


def _describes(header: list[str], above: list[str]) -> bool:
    """A legend has the factors across too, and a card may. Part of a header may stand in the row above."""
    words = (meaning(cell) for cell in header if is_label(cell) and not factor_of(cell))
    labels = [cell for cell in above if cell]
    return any(each.has("mode", "failure", "cause", "effect", "reference", "item") for each in words) or (
        any(map(is_mode, labels)) and sum(map(is_label, labels)) > max(1, len(labels) / 2)
    )
