"""The actions of one line, with their owner, dates and status."""

import re
from datetime import date
from functools import cache, lru_cache

from risk.spreadsheets.reading.cells import is_blank
from risk.spreadsheets.reading.dates import find_date, shown_order
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.result import Action, Question
from risk.spreadsheets.reading.roles import ACTION_ROLES
from risk.spreadsheets.reading.sheet import Sheet, as_number, excerpt
from risk.spreadsheets.reading.vocabulary import any_of, cell_terms, fold

_CLAUSE_END = re.compile(r"[,;:(\n–—]| - |\. ")
_BEFORE_DATE = re.compile(rf",? {any_of('before_date')}$")
_TICKS = ("✅", "✓", "✔", "☑", "√")


@lru_cache(maxsize=1024)
def status_of(text: str) -> str:
    """The status that a cell such as "Closed 2025-02-10" states, or ""."""
    typed = find_date(text) if len(text) < 60 else None
    words, terms = (typed.rest if typed else text)[:60], cell_terms("status_")
    return terms.get(fold(words)) or terms.get(fold(_CLAUSE_END.split(words)[0]), "")


def _progress(text: str) -> str:
    """The status that a tick or a percentage shows. A workbook holds 50% as 0.5."""
    if text.rstrip("\ufe0f") in _TICKS:
        return "done"
    number = as_number(text.removesuffix("%").strip())
    share = None if number is None else number / 100 if text.endswith("%") else number
    if share is None or not 0 <= share <= 1:
        return ""
    return "done" if share == 1 else "in_progress" if share else "open"


def _reported_status(evidence: str) -> str:
    """What is entered as taken is done, unless it starts as "Not yet" or "Rejected" does."""
    words = f"{fold(evidence[:40])} "
    if words.startswith(_starts("status_not_implemented")):
        return "not_implemented"
    return "open" if words.startswith(_starts("unfinished")) else "done"


@cache
def _starts(key: str) -> tuple[str, ...]:
    return tuple(f"{term} " for term in cell_terms(key))


class Actions:
    """`question` is set once a date has been read whose day and month could be either way round."""

    def __init__(self, sheet: Sheet, layout: Layout, day_first: bool | None, notices: Notices) -> None:
        self.sheet, self.notices = sheet, notices
        self.columns = layout.indexes(*ACTION_ROLES)
        self.descriptions, self.evidence = layout.indexes("action"), layout.indexes("action_evidence")
        self.owner, self.status = layout.index("action_owner"), layout.index("action_status")
        self.due, self.completed = layout.index("action_due"), layout.index("action_completed")
        self.question: Question | None = None
        if day_first is None:
            columns = layout.indexes("action_owner", "action_due", "action_completed")
            texts = {row[index] for index in columns for row in sheet.rows}
            day_first = shown_order(filter(None, map(find_date, texts)))
        self.day_first = day_first

    def read(self, index: int, cells: list[str], kept: list[int]) -> list[Action]:
        """The columns whose text could not be used are added to `kept`."""
        filled = [column for column in self.columns if cells[column] and not is_blank(cells[column])]
        if not filled:
            return []
        descriptions = [cells[column] for column in self.descriptions if column in filled]
        evidence = "\n".join([cells[column] for column in self.evidence if column in filled])
        if not (descriptions or evidence):
            kept.extend(filled)
            return []
        owner = cells[self.owner] if self.owner is not None and self.owner in filled else ""
        due = self._date(index, self.due, cells, kept) if self.due is not None and self.due in filled else None
        completed = None
        if self.completed is not None and self.completed in filled:
            completed = self._date(index, self.completed, cells, kept)
        status = (evidence and status_of(evidence)) or status_of(owner)
        # One column often holds both: "Responsibility and target date".
        if self.due is None and self.owner is not None and not status and (typed := find_date(owner)):
            due, owner = self._date(index, self.owner, cells, []), _BEFORE_DATE.sub("", typed.rest)
        if self.status is not None and self.status in filled:
            status = self._status(index, self.status, cells, kept)
        status = status or ("done" if completed else _reported_status(evidence) if evidence else "open")
        return [Action(text, owner, due, status, evidence, completed) for text in descriptions or [evidence]]

    def _status(self, index: int, column: int, cells: list[str], kept: list[int]) -> str:
        status = status_of(cells[column]) or _progress(cells[column])
        if not status or _CLAUSE_END.search(cells[column]):
            kept.append(column)
        if status:
            return status
        message = f'"{excerpt(cells[column])}" is not a known status, so the action is open. The text was kept.'
        self.notices.add("unknown statuses", message, self.sheet.cell(index, column))
        return "open"

    def _date(self, index: int, column: int, cells: list[str], kept: list[int]) -> date | None:
        text = cells[column]
        typed = find_date(text)
        if typed is None or typed.rest:
            kept.append(column)
        if typed is None:
            message = f'"{excerpt(text)}" is not a date such as 2025-03-31, so the action has none. The text was kept.'
            self.notices.add("dates that cannot be read", message, self.sheet.cell(index, column))
            return None
        if self.day_first is None and typed.ambiguous and not self.question:
            self.question = Question(
                "day_first",
                f'Does the day or the month come first in "{excerpt(text)}" (cell {self.sheet.cell(index, column)})?',
                [
                    (True, f"Day first: {typed.day_first:%d %B %Y}"),
                    (False, f"Month first: {typed.month_first:%d %B %Y}"),
                ],
                assumed=True,
            )
        return typed.read(self.day_first is not False)
