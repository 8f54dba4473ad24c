"""A table with a row for each failure mode, made from cards or from a table that lies on its side."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from risk.spreadsheets.reading.cells import is_blank, without_symbols
from risk.spreadsheets.reading.result import Notice
from risk.spreadsheets.reading.sheet import Sheet, size_problem
from risk.spreadsheets.reading.vocabulary import any_of, cell_terms, fold, letter_sets, meaning
from scoring.scales import FACTORS

NAME = "Failure mode"
LEFT_OUT = "The table that starts here is not part of the FMEA's rows, and was left out."
_LONGEST_LABEL = 60
_WHOLE_SCALE = re.compile(rf"1 ?(?:-|–|~|{any_of('range_to')}) ?(?:[3-9]|10)\b|1 ?=")


class Field(NamedTuple):
    """`cell` is where the text stands in the file, and `label_cell` where its label does."""

    label: str
    text: str
    cell: str
    label_cell: str


@dataclass
class Record:
    """One failure mode. `line` is where it starts in the file."""

    line: int
    fields: list[Field] = field(default_factory=list)


@dataclass
class TurnedSheet(Sheet):
    """Its cells are named as in the file. `title` is the sheet with what stood above, and `parts` are its sheets."""

    origins: dict[tuple[int, int], str] = field(default_factory=dict)
    title: Sheet | None = None
    parts: list[str] = field(default_factory=list)

    def cell(self, row: int, column: int) -> str:
        line = self.lines[row]
        return self.origins.get((line, self.positions[column])) or self.origins[line, 0]

    def follows_gap(self, row: int) -> bool:
        return False


def turned(source: Sheet, records: list[Record], top: int, warnings: list[Notice]) -> TurnedSheet:
    """A column for each label. The rows of `source` before `top` are its title block."""
    lines = [record.line for record in records]
    if any(later <= line for line, later in pairwise(lines)):
        lines = list(range(2, len(records) + 2))
    header = lines[0] - 1
    columns: dict[tuple[str, int], int] = {}
    cells: dict[int, dict[int, str]] = {header: {}}
    origins = {(header, 0): records[0].fields[0].label_cell}
    for line, record in zip(lines, records, strict=True):
        # Such as a "Detection" that says how, and one that says how well.
        seen: Counter[str] = Counter()
        cells[line], origins[line, 0] = {}, record.fields[0].cell
        for each in record.fields:
            seen[key := NAME if is_mode(each.label) else fold(each.label)] += 1
            position = columns.setdefault((key, seen[key]), len(columns) + 1)
            cells[header].setdefault(position, each.label)
            origins.setdefault((header, position), each.label_cell)
            cells[line][position], origins[line, position] = each.text, each.cell
    sheet = TurnedSheet(source.name, hidden=source.hidden, warnings=[*warnings, *source.warnings])
    if problem := size_problem(len(cells), len(columns)):
        sheet.problem = problem
        return sheet
    sheet.positions, sheet.lines = list(columns.values()), [line for line, row in cells.items() if any(row.values())]
    sheet.rows = [[cells[line].get(position, "") for position in sheet.positions] for line in sheet.lines]
    sheet.captions, sheet.origins, sheet.unsaved = {header: ""}, origins, source.unsaved
    above = [merge for merge in source.merges if merge.bottom < top]
    sheet.title = Sheet(source.name, source.rows[:top], source.lines[:top], source.positions, above)
    return sheet


@lru_cache(maxsize=4096)
def factor_of(label: str) -> str:
    """The factor that a label names, or "ratings" for all three. A lone letter is one of any set, and gives itself."""
    if not label or len(label) > _LONGEST_LABEL or (label[0].isdigit() and len(label) < 4):
        return ""
    words = meaning(label)
    if words.letter and all(len(word) == 1 for word in words.rest) and len(words.rest) == 1:
        known = any(words.letter in letters for letters in letter_sets())
        return dict(zip("SOD", FACTORS, strict=True)).get(words.letter, words.letter if known else "")
    if words.has("control", "measure", "action", "rationale") or words.coverage < 0.6:
        return ""
    factors = [factor for factor in FACTORS if words.has(factor)]
    if words.has("ratings") or len(factors) == len(FACTORS):
        return "" if words.has("rpn") else "ratings"
    return factors[0] if len(factors) == 1 else ""


@lru_cache(maxsize=4096)
def is_mode(label: str) -> bool:
    if not label or len(label) > _LONGEST_LABEL:
        return False
    words = meaning(label)
    only = set(words.concepts) - {"name"} in ({"mode"}, {"failure"}, {"mode", "failure"})
    return only and all(map(str.isdigit, words.rest))


@lru_cache(maxsize=4096)
def is_label(text: str) -> bool:
    """Little else than the words of a header."""
    if not text or len(text) > _LONGEST_LABEL or (text[0].isdigit() and len(text) < 4):
        return False
    return meaning(text).coverage >= 0.7 or bool(factor_of(text))


def is_rating(text: str) -> bool:
    """A level, perhaps with its reason. A glossary has "1-10" there."""
    bare = without_symbols(text[:100])
    if bare[:1].isdigit():
        return not _WHOLE_SCALE.match(bare)
    if not 0 < len(bare) < 25 or is_blank(bare):
        return False
    return (
        bare.rstrip(")")[-1:].isdigit() or fold(bare) in cell_terms("term_") or fold(bare) in cell_terms("level_names")
    )
