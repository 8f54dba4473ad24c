"""Tables that list an FMEA's rows a second time: as a summary, with more columns, or rated after the actions."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from itertools import islice

from risk.spreadsheets.reading.experts import add_description
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.result import Notice, Row, Worksheet
from risk.spreadsheets.reading.sheet import Sheet
from risk.spreadsheets.reading.vocabulary import meaning
from scoring.scales import FACTORS

_MOST_TABLES = 50


def restates(rows: list[Row], known: list[Row]) -> bool:
    """A summary, such as the ten highest risks, has nothing but known rows with their known ratings."""
    seen = {
        (key, cause, _ratings(row)) for row in known for key in (row.reference, row.name) for cause in ("", row.cause)
    }
    return all((row.reference or row.name, row.cause, _ratings(row)) in seen for row in rows)


def _ratings(row: Row) -> tuple[str, ...]:
    return tuple(getattr(given, factor) for given in row.assessments[:1] for factor in FACTORS)


def take_residual_tables(sheet: Sheet, layouts: list[Layout], worksheet: Worksheet) -> None:
    """A table headed "After the actions" that rates the same rows again holds their residual ratings."""
    tables = [(table, layout) for layout in layouts for table in layout.tables if table.start < table.end]
    marked = ((table, layout) for table, layout in tables if layout.after_action or meaning(table.caption).has("after"))
    for table, layout in islice(marked, _MOST_TABLES if len(tables) > 1 else 0):
        lines = [row.line for row in worksheet.rows]
        start, end = bisect_left(lines, sheet.lines[table.start]), bisect_left(lines, sheet.lines[table.end - 1] + 1)
        again = worksheet.rows[start:end]
        words = meaning(table.caption)
        # "Final assembly" may well be another item, whose rows are counted from 1 again.
        certain = layout.after_action or not (words.rest or words.has("item"))
        pairs = _pairs(again, worksheet.rows[:start], by_number=certain)
        if len(pairs) > len(again) / 2:
            for row, later in pairs:
                _add_residual(row, later)
            paired = {id(later) for _, later in pairs}
            worksheet.rows[start:end] = new = [row for row in again if id(row) not in paired]
            message = "The table that starts here rates the same rows again, and was read as their residual ratings."
            message += " Those that only it has were added as rows." if new else ""
            worksheet.warnings.append(Notice(message, sheet.cell(table.top, 0)))


def take_residual_lines(worksheet: Worksheet) -> None:
    """A column that says "Before" or "After" makes a row's second line its residual rating."""
    for header in worksheet.rows[0].extra if worksheet.rows else ():
        texts = {row.extra.get(header, "") for row in worksheet.rows}
        stages = {text: meaning(text) for text in texts} if len(texts) == 2 else {}
        after = [text for text, words in stages.items() if words.has("after") and not words.rest]
        if len(after) != 1 or not any(words.has("current") for words in stages.values()):
            continue
        again = [row for row in worksheet.rows if row.extra.get(header) == after[0]]
        before = [row for row in worksheet.rows if row.extra.get(header) != after[0]]
        if len(pairs := _pairs(again, before, by_number=True)) == len(again):
            for row, later in pairs:
                del later.extra[header]
                _add_residual(row, later)
            worksheet.rows = before
            message = f'The lines whose "{header}" is "{after[0]}" were read as the residual ratings of their rows.'
            worksheet.warnings.append(Notice(message))
            return


def add_by_id(rows: list[Row], known: list[Row], *, named: bool) -> bool:
    """Add a table of descriptions or actions to the rows whose IDs it lists, if it lists no others.

    Plain numbers count the rows of any table, so they link nothing. `named` is whether the rows have their names.
    """
    by_id: dict[str, list[Row]] = defaultdict(list)
    for row in known:
        by_id[row.reference].append(row)
    if not all(row.reference and not row.reference.isdigit() and len(by_id[row.reference]) == 1 for row in rows):
        return False
    for more in rows:
        (row,) = by_id[more.reference]
        if not named and more.name != more.reference:
            row.name = more.name
        add_description(row, more)
    return bool(rows)


def _pairs(again: list[Row], earlier: list[Row], *, by_number: bool) -> list[tuple[Row, Row]]:
    """The rows that repeat one, each with it; nothing if any repeats several, or one that has its residual already.

    Without `by_number`, an ID that is a plain number does not link rows of different names.
    """
    by_key: dict[str, list[Row]] = defaultdict(list)
    for row in earlier:
        for key in {row.reference, row.name}:
            by_key[key].append(row)
    pairs = []
    for later in again:
        alike = by_key[later.reference or later.name]
        named = [row for row in alike if later.reference and row.name == later.name]
        if later.reference.isdigit() and not by_number:
            alike = named
        if not (found := [row for row in alike if later.cause in ("", row.cause)] or named):
            continue
        if len(found) != 1 or any(given.stage == "residual" for given in found[0].assessments + later.assessments):
            return []
        pairs.append((found[0], later))
    return pairs if len({id(row) for row, _ in pairs}) == len(pairs) else []


def _add_residual(row: Row, later: Row) -> None:
    row.assessments += [replace(given, stage="residual") for given in later.assessments]
    row.actions += [action for action in later.actions if action not in row.actions]
    roles = ("effect", "cause", "prevention_control", "detection_control")
    texts = {role.replace("_", " ").capitalize(): role for role in roles}
    changed = {label: text for label, role in texts.items() if (text := getattr(later, role)) != getattr(row, role)}
    for label, text in (changed | later.extra).items():
        if text and row.extra.get(label) != text:
            row.extra[f"{label} (after)"] = text
