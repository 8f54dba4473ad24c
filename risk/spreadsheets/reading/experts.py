"""Sheets with one line for each expert: their names and weights, and joining their lines into rows."""

import re
from collections.abc import Hashable
from unicodedata import normalize

from risk.spreadsheets.reading.cells import is_blank
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.result import Row
from risk.spreadsheets.reading.roles import RATING_ROLES, TEXT_ROLES
from risk.spreadsheets.reading.sheet import Sheet, excerpt
from risk.spreadsheets.reading.vocabulary import meaning

_JOINED = [role for role in TEXT_ROLES if role not in ("item", "reference")]
_WEIGHT = re.compile(r"\+?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?", re.I)
_TOO_HEAVY = 1e15


class Experts:
    """`weights` has every expert met so far, under the first spelling of their name.

    With `by_table`, each expert has a table under a caption such as "Expert 1".
    """

    def __init__(self, sheet: Sheet, layout: Layout, notices: Notices) -> None:
        self.sheet, self.notices = sheet, notices
        self.column, self.weight = layout.index("expert"), layout.index("weight")
        self.weights: dict[str, float | None] = dict.fromkeys(each.expert for each in layout.columns if each.expert)
        self._spellings: dict[str, str] = {}
        self._last = ""
        self._ratings = [index for index, column in enumerate(layout.columns) if column.role in RATING_ROLES]
        captions = {table.caption for table in layout.tables}
        self.by_table = (
            self.column is None and not self.weights and len(captions) > 1 and all(map(names_expert, captions))
        )
        # Where most lines name nobody, a name heads a block of lines.
        body = [row for table in layout.tables for row in sheet.rows[table.start : table.end]]
        self._in_blocks = self.column is not None and sum(bool(row[self.column]) for row in body) <= len(body) / 2

    def of_line(self, index: int, cells: list[str], caption: str) -> str:
        if self.by_table:
            self.weights.setdefault(caption, None)
            return caption
        if self.column is None:
            return ""
        if not (typed := " ".join(normalize("NFC", cells[self.column]).split())):
            if self._in_blocks:
                return self._last
            if any(not is_blank(cells[column]) for column in self._ratings):
                message = "The line names no expert, so its ratings count only where no expert has given one."
                self.notices.add("lines without an expert", message, self.sheet.cell(index, self.column))
            return ""
        if meaning(typed).concepts == ("pooled",) and not meaning(typed).rest:
            return ""
        name = f"Expert {typed}" if typed.isdigit() else typed
        name = self._last = self._spellings.setdefault(name.casefold(), name)
        self.weights.setdefault(name, None)
        if self.weight is not None and not is_blank(cells[self.weight]):
            self._weigh(name, cells[self.weight], self.sheet.cell(index, self.weight))
        return name

    def _weigh(self, name: str, text: str, cell: str) -> None:
        typed = text.removesuffix("%").strip()
        number = float(typed.replace(",", ".")) if _WEIGHT.fullmatch(typed) else 0
        if number <= 0:
            raise self.sheet.error(f'the weight is "{excerpt(text)}". Type a number above zero, or nothing.', cell)
        if number >= _TOO_HEAVY:
            remedy = "Only the proportions count, so use weights such as 1 and 3."
            raise self.sheet.error(f'the weight "{excerpt(text)}" is too large. {remedy}', cell)
        weight, known = number / 100 if text.endswith("%") else number, self.weights[name]
        if known is None:
            self.weights[name] = weight
        elif known != weight:
            message = f"{excerpt(name)} has the weight {weight:g} here, but {known:g} further up. The first counts."
            self.notices.add("weights that differ", message, cell)


def names_expert(caption: str) -> bool:
    return meaning(caption).concepts[:1] == ("expert",) and len(caption) < 60


def join_lines(lines: list[tuple[Row, str]], notices: Notices) -> list[Row]:
    """Lines with the same ID, or else the same text, are one row. Each comes with its expert's name."""
    identified = [(row.number or row.reference, expert) for row, expert in lines if row.number or row.reference]
    # An ID that an expert uses twice is that of a process step, and one never used twice only counts the lines.
    counts_lines = len({identity for identity, _ in identified}) == len(identified)
    ids_suffice = len(set(identified)) == len(identified) and not counts_lines
    rows: list[Row] = []
    open_rows: dict[Hashable, tuple[Row, set[str]]] = {}
    for line, expert in lines:
        identity = line.number or ("" if counts_lines else line.reference)
        texts = (*line.item_path, line.function, line.name, line.effect, line.cause)
        key: Hashable = identity
        if not any(texts):
            key = line.number or line.reference
        elif not (identity and ids_suffice):
            key = (identity, *map(_plain, texts))
        row, raters = open_rows.get(key, (None, set()))
        if row and expert not in raters:
            raters.add(expert)
            _keep_other_wording(row, line, notices)
            absorb(row, line)
            continue
        if row and expert:
            message = (
                f"Row {line.line}: {excerpt(expert)} rated the same in row {row.line}. Both were kept, as two rows."
            )
            notices.add("repeated ratings", message)
        open_rows[key] = line, {expert}
        rows.append(line)
    return rows


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _keep_other_wording(row: Row, line: Row, notices: Notices) -> None:
    """One ID may hide two failures, and a severe one would vanish in the pool."""
    pairs = ((getattr(row, role), getattr(line, role)) for role in ("name", "effect", "cause"))
    if other := [text for known, text in pairs if known and text and _plain(known) != _plain(text)]:
        line.extra["Also described as"] = " · ".join(other)
        message = (
            f'Row {line.line} has the ID of row {row.line} but says "{excerpt(other[0])}". They were pooled as one '
            "failure mode. If they are two, give each its own ID, or leave that column out."
        )
        notices.add("lines with one ID and different texts", message)


def absorb(row: Row, line: Row) -> None:
    known = {(given.stage, given.expert) for given in row.assessments}
    row.assessments += [given for given in line.assessments if (given.stage, given.expert) not in known]
    add_description(row, line)


def add_description(row: Row, line: Row) -> None:
    """Take over the actions and extra columns, and the texts that the row lacks."""
    row.actions += [action for action in line.actions if action not in row.actions]
    row.item_path = row.item_path or line.item_path
    for role in _JOINED:
        if not getattr(row, role):
            setattr(row, role, getattr(line, role))
    for header, text in line.extra.items():
        row.extra[header] = add_text(row.extra.get(header, ""), text)


def add_text(known: str, more: str) -> str:
    return known if not more or more in known.split("\n") or more == known else f"{known}\n{more}".lstrip("\n")
