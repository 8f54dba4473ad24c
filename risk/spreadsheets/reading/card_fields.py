"""The labels and values of a card: side by side, several pairs to a line, in one cell, or ratings across."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from risk.spreadsheets.reading.experts import add_text
from risk.spreadsheets.reading.sheet import Sheet
from risk.spreadsheets.reading.turned import Field, factor_of, is_label, is_mode, is_rating
from risk.spreadsheets.reading.vocabulary import cell_terms, fold, meaning

NOTES = "Notes"
CODE = re.compile(r"[^\W\d_]{1,6}[-_ ]?\d[\d.-]*(?<![.-])")
_IN_ONE_CELL = re.compile(r"([^:：\n]{1,60})[:：]\s*(\S.*)", re.S)


@dataclass
class CardLine:
    """A line has `fields`, or is a `heading`, or the header of a `table` that has its failure modes in rows."""

    index: int
    fields: list[Field] = field(default_factory=list)
    heading: str = ""
    table: bool = False
    across: bool = False


def card_lines(sheet: Sheet, columns: range) -> list[CardLine]:
    """Of these columns alone, since cards may stand side by side."""
    lines: list[CardLine] = []
    after: set[int] = set()
    value_column, skipped = -1, -1
    for index in range(len(sheet.rows)):
        cells = _filled(sheet, index, columns)
        if not cells or index == skipped:
            continue
        if starts_block(sheet, index):
            after, value_column = set(), -1
        texts = [text for _, text in cells]
        if _heads_columns(texts):
            lines.append(_across(sheet, index, cells, columns))
            skipped = index + 1 if lines[-1].across else skipped
        elif len(cells) > 1 and meaning(texts[-1]).has("after") and meaning(texts[-2]).has("current"):
            after = {cells[-1][0]}
            lines.append(CardLine(index))
        elif len(cells) > 1 and not is_mode(texts[0]) and _is_generic(texts[1]):
            lines.append(CardLine(index))
        elif len(cells) == 1 and cells[0][0] == value_column and lines[-1].fields and not _split(texts[0]):
            last = lines[-1].fields[-1]
            lines[-1].fields[-1] = last._replace(text=add_text(last.text, texts[0]))
        elif len(cells) == 1 and not _split(texts[0]) and not _is_empty_field(texts[0]):
            lines.append(CardLine(index, heading=texts[0]))
        else:
            lines.append(CardLine(index, list(_pairs(sheet, index, cells, after))))
            value_column = cells[1][0] if len(cells) == 2 else -1
    return lines


def starts_block(sheet: Sheet, index: int) -> bool:
    return sheet.lines[index] in sheet.captions or (sheet.follows_gap(index) and not sheet.captions)


def _filled(sheet: Sheet, index: int, columns: range) -> list[tuple[int, str]]:
    row = sheet.rows[index] if index < len(sheet.rows) else None
    return [(at, row[at]) for at in columns if row[at]] if row else []


def _is_generic(text: str) -> bool:
    """The second cell of a header such as "Field | Value"."""
    if len(text) > 20 or text[0].isdigit():
        return False
    words = meaning(text)
    return fold(text) in cell_terms("card_header") or (words.concepts in (("name",), ("qualifier",)) and not words.rest)


def _is_empty_field(text: str) -> bool:
    words = meaning(text)
    heads_part = words.has("after", "other") and not factor_of(text)
    return is_label(text) and not heads_part and not any(map(str.isdigit, text))


def _heads_columns(texts: list[str]) -> bool:
    if len(texts) < 2 or any(text[0].isdigit() and len(text) < 4 for text in texts):
        return False
    if sum(bool(factor_of(text)) for text in texts) > 1 and not any(map(is_rating, texts)):
        return True
    return len(texts) > 2 and any(map(is_mode, texts)) and sum(map(is_label, texts)) > 0.7 * len(texts)


def _across(sheet: Sheet, index: int, cells: list[tuple[int, str]], columns: range) -> CardLine:
    """The ratings of one failure mode under their labels; or else a table of its own."""
    rated = [at for at, text in cells if factor_of(text)]

    def is_rated(lower: int) -> bool:
        values = dict(_filled(sheet, lower, columns))
        return (
            bool(values) and not starts_block(sheet, lower) and sum(is_rating(values.get(at, "")) for at in rated) > 1
        )

    describes = any(is_mode(text) or meaning(text).has("cause", "effect", "reference", "item") for _, text in cells)
    if describes or not is_rated(index + 1) or is_rated(index + 2):
        return CardLine(index, table=True)
    below = sheet.rows[index + 1]
    fields = [Field(text, below[at], sheet.cell(index + 1, at), sheet.cell(index, at)) for at, text in cells]
    return CardLine(index, fields, across=True)


def _split(text: str) -> tuple[str, str] | None:
    match = _IN_ONE_CELL.fullmatch(text)
    return (match[1].strip(), match[2]) if match and is_label(match[1]) and not CODE.fullmatch(match[1]) else None


def _pairs(sheet: Sheet, index: int, cells: list[tuple[int, str]], after: set[int]) -> Iterator[Field]:
    """What follows a value without a label of its own is a note on it."""
    # A number or the name of a group may stand left of the label.
    if len(cells) > 2 and (cells[0][1].isdigit() or _is_group(cells[0][1], cells[1][1], cells[2][1])):
        stage = " (after)" if meaning(cells[0][1]).has("after") and factor_of(cells[1][1]) else ""
        cells = [(cells[1][0], cells[1][1] + stage), *cells[2:]]
    label, label_cell = "", ""
    while cells:
        (at, text), *cells = cells
        cell = sheet.cell(index, at)
        if pair := _split(text):
            label, label_cell = pair[0], cell
            yield Field(*pair, cell, cell)
        elif not label or (cells and is_label(text)) or text.endswith((":", "：")):
            label, label_cell = text.rstrip(":： ") or NOTES, cell
            # An empty box may lie between this label and the next.
            if cells and not (len(cells) > 1 and cells[0][0] > at + 1 and is_label(cells[0][1])):
                (at, text), *cells = cells
                yield Field(label, text, sheet.cell(index, at), cell)
            else:
                yield Field(label, "", sheet.cell(index, min(at + 1, len(sheet.positions) - 1)), cell)
        elif at in after:
            yield Field(f"{label} (after)", text, cell, label_cell)
        elif not is_label(text) or not factor_of(text):
            yield Field(NOTES, f"{label}: {text}", cell, label_cell)


def _is_group(first: str, second: str, third: str) -> bool:
    return bool(factor_of(second) and is_rating(third)) or (is_mode(second) and not is_mode(first))
