"""Reading the actions of one line of our own export."""

from risk import limits
from risk.spreadsheets.own import numbered
from risk.spreadsheets.own.columns import STATUSES
from risk.spreadsheets.own.rows import Cells, Incoming
from risk.spreadsheets.reading import Question
from risk.spreadsheets.reading.actions import status_of
from risk.spreadsheets.reading.dates import find_date
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import Sheet, excerpt

# A spreadsheet's cell holds 32,767 UTF-16 units, so one this long was cut short on the way out.
_FULL_CELL_BYTES = 2 * 32_760
_STATUSES = {label.casefold(): status for status, label in STATUSES.items()}
_KINDS = ("prevention", "detection")
_DESCRIBING = ("description", *_KINDS)


def within_limit(sheet: Sheet, text: str, index: int, column: int) -> str:
    if len(text) > limits.CELL_CHARACTERS:
        message = f"the text has {len(text):,} characters, and the limit is {limits.CELL_CHARACTERS:,}. Shorten it."
        raise sheet.error(message, sheet.cell(index, column))
    return text


class ActionReader:
    """`columns` are by the part of an action that they hold, such as "owner"."""

    def __init__(self, sheet: Sheet, columns: dict[str, int], day_first: bool | None, notices: Notices) -> None:
        self.sheet, self.columns, self.day_first, self.notices = sheet, columns, day_first, notices
        self.questions: list[Question] = []

    def read(self, row: Incoming, index: int) -> Cells:
        typed = {part: self.sheet.rows[index][column] for part, column in self.columns.items()}
        if not any(typed.values()) or any(len(text.encode("utf-16")) > _FULL_CELL_BYTES for text in typed.values()):
            return {}
        cells, places = self._descriptions(row, typed, index)
        row.shares_cells = len(places) > 1 and not any(map(numbered.has_marks, typed.values()))
        for part, column in self.columns.items():
            if part in _DESCRIBING:
                continue
            by_number = numbered.split(typed[part])
            if by_number.keys() - places:
                message = f'"{excerpt(typed[part])}" belongs to no action, and was left out. Describe the action.'
                self.notices.add("cells that belong to no action", message, self.sheet.cell(index, column))
            for number in places:
                name, text = f"action.{number}.{part}", by_number.get(1 if row.shares_cells else number, "")
                if (value := self._action_value(row, name, text, index, column)) is not None:
                    cells[name] = value
        return cells

    def _descriptions(self, row: Incoming, typed: Cells, index: int) -> tuple[Cells, set[int]]:
        """Both AIAG-VDA columns may claim one number. It stays with a marked action, or else the exported one."""

        def precedence(part: str) -> tuple[bool, bool]:
            was_first = bool(row.key and row.key.held(row.number or 0, "action.1.kind", part))
            return not numbered.has_marks(typed[part]), not was_first

        parts = [part for part in _DESCRIBING if typed.get(part)]
        texts = {part: numbered.split(typed[part]) for part in (sorted(parts, key=precedence) if parts[1:] else parts)}
        last = max((number for by_number in texts.values() for number in by_number), default=0)
        cells: Cells = {}
        places: set[int] = set()
        for part, by_number in texts.items():
            for number, text in by_number.items():
                if number in places:
                    number = last = last + 1
                places.add(number)
                cells[f"action.{number}.description"] = within_limit(self.sheet, text, index, self.columns[part])
                if part in _KINDS:
                    cells[f"action.{number}.kind"] = part
        return cells, places

    def _action_value(self, row: Incoming, name: str, text: str, index: int, column: int) -> str | None:
        """None for what cannot be read, which then stays as it is."""
        value: str | None
        if name.endswith("status"):
            value, expected = _STATUSES.get(text.casefold()) or status_of(text), ", ".join(STATUSES.values())
            if not text:
                return None
        elif text and name.endswith("kind"):
            value, expected = text.lower() if text.lower() in _KINDS else None, "Prevention or Detection"
        elif text and name.endswith(("due", "completed")):
            value, expected = self._date(row, name, text, self.sheet.cell(index, column)), "a date such as 2025-03-31"
        else:
            return within_limit(self.sheet, text, index, column)
        if not value:
            message = f'"{excerpt(text)}" was left out. Type {expected}.'
            self.notices.add("cells of actions that cannot be read", message, self.sheet.cell(index, column))
        return value or None

    def _date(self, row: Incoming, name: str, text: str, cell: str) -> str | None:
        if row.key and row.key.held(row.number or 0, name, text):
            return text
        if not (typed := find_date(text)):
            return None
        # Excel writes the dates of a CSV file back in its user's own order.
        for day in (typed.day_first, typed.month_first):
            if row.key and row.key.held(row.number or 0, name, str(day)):
                return str(day)
        if typed.ambiguous and self.day_first is None and not self.questions:
            asked = f'Does the day or the month come first in "{excerpt(text)}" (cell {cell})?'
            choices: list[tuple[int | str, str]] = [(True, "Day first"), (False, "Month first")]
            self.questions.append(Question("day_first", asked, choices, assumed=True))
        return str(typed.read(self.day_first is not False))
