"""Workbooks with one sheet for each expert."""

from collections import Counter

from risk.spreadsheets.reading.experts import absorb, names_expert
from risk.spreadsheets.reading.notices import on_sheet
from risk.spreadsheets.reading.outcome import Outcome
from risk.spreadsheets.reading.result import Notice, Row, Worksheet


def with_other_experts(outcomes: list[Outcome], main: Outcome) -> list[Outcome]:
    """Only their names tell experts' sheets from those of two years or two plants, which must not be pooled."""
    experts = [
        each
        for each in outcomes
        if names_expert(each.name) and not each.sheet.hidden and not each.worksheet.experts
        if rate_the_same(each.worksheet, main.worksheet)
    ]
    return [main, *(each for each in experts if each is not main)] if main in experts else [main]


def rate_the_same(one: Worksheet, other: Worksheet) -> bool:
    """Whether most of the rows that one has rated are also the other's."""
    known = set(map(_key, other.rows))
    rated = [row for row in one.rows if row.rated]
    return sum(_key(row) in known for row in rated) > len(rated) / 2


def _key(row: Row) -> tuple[str, ...]:
    """Not the ID: experts sort their sheets, and a column that counts the rows stays behind."""
    return tuple(" ".join(text.casefold().split()) for text in (row.item, row.name, row.cause))


def join_sheets(worksheets: list[Worksheet]) -> None:
    """Add the others' ratings and warnings to the first. Each sheet's name is its expert's."""
    first, *others = worksheets
    rows: dict[tuple[tuple[str, ...], int], Row] = {}
    for worksheet in worksheets:
        first.experts[worksheet.sheet] = None
        seen: Counter[tuple[str, ...]] = Counter()
        for row in worksheet.rows:
            for given in row.assessments:
                given.expert = worksheet.sheet
            seen[key := _key(row)] += 1
            if (known := rows.setdefault((key, seen[key]), row)) is not row:
                absorb(known, row)
    names = ", ".join(f'"{each.sheet}"' for each in worksheets)
    message = f"The sheets {names} were read as one expert each, and their ratings are pooled."
    if added := len(rows) - len(first.rows):
        message += f' Rows that "{first.sheet}" does not have were added at the end: {added:,}.'
    first.rows = list(rows.values())
    first.warnings = [
        Notice(message),
        *first.warnings,
        *(notice for each in others for notice in on_sheet(each.sheet, each.warnings)),
    ]
    if not all(any(question.option == "top" for question in each.questions) for each in others):
        first.questions = [question for question in first.questions if question.option != "top"]
