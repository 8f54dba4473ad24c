"""A file's own key to its scales, wherever it stands: the words for its levels, and which way each scale runs."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from risk.spreadsheets.reading.key_statements import (
    Direction,
    ScaleKey,
    Statement,
    Verdict,
    direction_of,
    factor_named,
    may_state_levels,
    statements_in,
)
from risk.spreadsheets.reading.key_tables import find_legends
from risk.spreadsheets.reading.level_words import name_in, names_level
from risk.spreadsheets.reading.options import reversed_factors
from risk.spreadsheets.reading.sheet import Sheet, excerpt
from risk.spreadsheets.reading.vocabulary import any_of
from scoring.scales import FACTORS, Factor

# A key stands at the start or the end of a long sheet. Reading words is slow, so only so much is examined.
_ROWS_AT_EACH_END = 150
_MOST_CELLS = 100_000
_MOST_TEXTS = 400
_MOST_LEGENDS = 60
_WHOLE_SCALE = re.compile(rf"(?<![\d.-])1 ?(?:[-–~〜]|{any_of('range_to')}) ?(?:5|10)(?![\d-])")


class _Source(NamedTuple):
    factor: Factor | None
    label: str
    columns: list[list[Statement]]
    place: str
    only_hints: bool = False


def read_keys(sheets: list[Sheet], stated: str | None = None) -> dict[Factor, ScaleKey]:
    """`stated` is the option `reversed`."""
    chosen = reversed_factors(stated)
    keys = {factor: ScaleKey(stated=None if chosen is None else factor in chosen) for factor in FACTORS}
    parts = list(_examined(sheets))
    sources = [
        *islice(chain.from_iterable(_in_tables(*part) for part in parts), _MOST_LEGENDS),
        *_in_texts(parts),
        *chain.from_iterable(map(_in_prose, sheets)),
    ]
    for source in sorted(sources, key=lambda each: each.factor is None):
        statements = _joined(source.columns)
        if source.factor:
            keys[source.factor].words = _words(source.columns) | keys[source.factor].words
            if verdict := verdict_of(statements, source.factor, source.label, source.place):
                if source.only_hints and verdict.direction is Direction.REVERSED:
                    verdict = verdict._replace(direction=Direction.UNSURE)
                keys[source.factor].verdicts.append(verdict)
        elif _is_general_scale(statements):
            for key in keys.values():
                key.words = _words(source.columns) | key.words
    return keys


def verdict_of(statements: list[Statement], factor: Factor, label: str, place: str) -> Verdict | None:
    direction = direction_of(statements, factor, label)
    return direction and Verdict(direction, max(each.high for each in statements), place)


def _words(columns: list[list[Statement]]) -> dict[str, str]:
    words: dict[str, str] = {}
    for column in columns:
        levels: dict[str, list[int]] = defaultdict(list)
        for each in column:
            if each.high and each.text[:1].isalpha() and 0 < len(name := name_in(each.text)) <= 40:
                levels[name] += [each.low, each.high]
        for name, found in levels.items() if len(levels) > 1 else ():
            words.setdefault(name, str(found[0]) if len(set(found)) == 1 else f"{min(found)}-{max(found)}")
    return words


def _joined(columns: list[list[Statement]]) -> list[Statement]:
    """A level's name and its criteria are judged together."""
    texts: dict[tuple[int, int], list[str]] = defaultdict(list)
    for each in chain.from_iterable(columns):
        texts[each.low, each.high].append(each.text)
    return [Statement(low, high, "; ".join(parts)) for (low, high), parts in texts.items()]


def _is_general_scale(statements: list[Statement]) -> bool:
    """With no factor named, "1 High, 2 Medium, 3 Low" is a list of priorities."""
    named = sum(names_level(each.text) for each in statements)
    return named > max(1, len(statements) / 2) and direction_of(statements, "severity") is not Direction.REVERSED


def _examined(sheets: list[Sheet]) -> Iterator[tuple[Sheet, list[int]]]:
    """The small sheets come first, as a key's is one."""
    budget = _MOST_CELLS
    for sheet in sorted(sheets, key=lambda each: len(each.rows)):
        rows = range(len(sheet.rows))
        indexes = sorted({*rows[:_ROWS_AT_EACH_END], *rows[-_ROWS_AT_EACH_END:]})
        if indexes and budget > 0:
            budget -= len(indexes) * len(sheet.positions)
            yield sheet, indexes


def _place(sheet: Sheet, row: int, column: int) -> str:
    return f"The key at {sheet.cell(row, column)}" + (f' of sheet "{excerpt(sheet.name)}"' if sheet.name else "")


def _in_tables(sheet: Sheet, indexes: list[int]) -> Iterator[_Source]:
    grid = [sheet.rows[index] for index in indexes]
    lines = [sheet.lines[index] for index in indexes]
    captions = {at: sheet.captions[line] for at, line in enumerate(lines) if line in sheet.captions}
    for each in find_legends(grid, sheet.positions, captions, sheet.name):
        yield _Source(each.factor, each.label, each.columns, _place(sheet, indexes[each.row], each.column))
    for each in find_legends([list(column) for column in zip(*grid, strict=True)], lines, {}):
        yield _Source(each.factor, each.label, each.columns, _place(sheet, indexes[each.column], each.row))


def _in_texts(parts: list[tuple[Sheet, list[int]]]) -> Iterator[_Source]:
    """A row of the worksheet is passed over but for its last cells, which may be a legend beside it."""
    cells = (
        (sheet, index, column)
        for sheet, indexes in parts
        for index in indexes
        for column in range(_after_ratings(sheet, index), len(sheet.positions))
        if may_state_levels(sheet.rows[index][column])
    )
    labelled: dict[tuple[int, str], _Source] = {}
    for sheet, index, column in islice(cells, _MOST_TEXTS):
        text = sheet.rows[index][column]
        for factor, statements in statements_in(text).items():
            place = _place(sheet, index, column)
            if factor:
                yield _Source(factor, text, [statements], place)
            # Alone, "8 - Very high" is a rating. The cells under one label are one key.
            elif len(statements) > 1 or "=" in text:
                label = _label_of(sheet, index, column)
                source = labelled.setdefault((id(sheet), label), _Source(factor_named(label), label, [[]], place))
                source.columns[0].extend(statements)
    yield from labelled.values()


def _after_ratings(sheet: Sheet, index: int) -> int:
    numbers = [column for column, cell in enumerate(sheet.rows[index]) if cell.isdigit()]
    if len(numbers) < 2:
        return 0
    following = range(numbers[-1] + 1, len(sheet.positions))
    return next((at for at in following if sheet.positions[at] > sheet.positions[at - 1] + 1), following.stop)


def _label_of(sheet: Sheet, index: int, column: int) -> str:
    """The factor is named at the start of the row, or above the cell."""
    left = [cell for cell in sheet.rows[index][:column] if cell and not may_state_levels(cell)][-1:]
    above = [sheet.rows[at][column] for at in range(index - 1, max(index - 12, -1), -1)]
    above = [cell for cell in above if not may_state_levels(cell)][:1]
    return next((label for label in [*left, *above] if len(label) < 60 and factor_named(label)), "")


def _in_prose(sheet: Sheet) -> Iterator[_Source]:
    """A list of levels is about the factor that the line before it names."""
    passages: list[list[str]] = []
    for line in sheet.prose:
        if passages and len(line) < 200 and re.match(r"\W*\d\d?\b|[^=:]{1,30}[=:] ?\d\d?\W*$", line):
            passages[-1].append(line)
        else:
            passages.append([line])
    texts = filter(may_state_levels, map("\n".join, passages))
    for text in islice(texts, _MOST_TEXTS):
        for factor, statements in statements_in(text).items():
            # A sentence such as "Severity 9 is rare here" is no key. Beside the scale's range, it may be.
            is_key = len(statements) > 1 or "=" in text or not statements[0].high
            if is_key or _WHOLE_SCALE.search(text):
                yield _Source(factor, text, [statements], f'The text "{excerpt(text, 40)}"', only_hints=not is_key)
