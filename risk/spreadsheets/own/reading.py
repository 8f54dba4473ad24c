"""Reading one of our own exports. Its headers are known, so nothing is guessed and no text is reinterpreted."""

from dataclasses import replace

from risk import limits
from risk.spreadsheets.own import numbered
from risk.spreadsheets.own.columns import (
    HEADERS,
    ITEM_SEPARATOR,
    RATINGS,
    STATUSES,
    TEAM_SEPARATOR,
    TEXTS,
    TITLES,
    field_of,
)
from risk.spreadsheets.own.keys import Key
from risk.spreadsheets.own.rows import Cells, Incoming, Upload, path_of
from risk.spreadsheets.reading import ROLES, Column, Question, ReadOptions, SheetSummary, Worksheet
from risk.spreadsheets.reading.actions import status_of
from risk.spreadsheets.reading.cells import rating_cells
from risk.spreadsheets.reading.dates import find_date
from risk.spreadsheets.reading.formats import Book
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import Sheet, as_number, excerpt
from scoring.scales import FACTORS, TOPS

_TITLE_ROWS = 30
_HEADERS_WITHOUT_A_KEY = 10
# A spreadsheet's cell holds 32,767 UTF-16 units, so one this long was cut short on the way out.
_FULL_CELL_BYTES = 2 * 32_760
_FACTORS = {name: factor for names in RATINGS.values() for name, factor in zip(names, FACTORS, strict=True)}
_STATUSES = {label.casefold(): status for status, label in STATUSES.items()}
_KINDS = ("prevention", "detection")


def read_own(book: Book, options: ReadOptions) -> Upload | None:
    """None if the book, or the sheet that the options name, is not one of ours."""
    for sheet in book.sheets:
        if options.sheet in (None, "", sheet.name) and (top := _header_row(sheet)) is not None:
            return _Reader(book, sheet, top, options).read()
    return None


def _header_row(sheet: Sheet) -> int | None:
    for index, row in enumerate(sheet.rows[:_TITLE_ROWS]):
        known = HEADERS.keys() & set(map(field_of, row))
        if "number" in known and ("key" in known or len(known) >= _HEADERS_WITHOUT_A_KEY):
            return index
    return None


class _Reader:
    def __init__(self, book: Book, sheet: Sheet, top: int, options: ReadOptions) -> None:
        self.sheet, self.top, self.day_first, self.notices = sheet, top, options.day_first, Notices()
        self.columns: dict[str, int] = {}
        for index, header in enumerate(sheet.rows[top]):
            name = field_of(header or f"Column {sheet.letter(index)}")
            if name != "computed":
                self.columns[f"extra.{header} ({sheet.letter(index)})" if name in self.columns else name] = index
        keys = (self._key(row) for row in sheet.rows[top + 1 :])
        first = next((key for key in keys if key and key.top in TOPS), None)
        is_named = any(TITLES["expert"] in row for row in sheet.rows[:top])
        self.kind = "rating_sheet" if is_named or (first and first.member) else "export"
        if self.kind == "export" and "rationale" in self.columns:
            self.columns[f"extra.{HEADERS['rationale']}"] = self.columns.pop("rationale")
        self.actions = {name[7:]: index for name, index in self.columns.items() if name.startswith("action.")}
        plain = ("item", "rationale", *TEXTS)
        self.texts = {name: at for name, at in self.columns.items() if name in plain or name.startswith("extra.")}
        self.rated = {name: index for name, index in self.columns.items() if name in _FACTORS}
        scales = replace(options, top=first.top if first else options.top).chosen_scales()
        self.ratings = rating_cells(scales)
        self.worksheet = Worksheet(book.format, scales, sheet.name, encoding=book.encoding, delimiter=book.delimiter)

    def read(self) -> Upload:
        sheet, worksheet = self.sheet, self.worksheet
        found = (self._row(index) for index in range(self.top + 1, len(sheet.rows)))
        rows = [row for row in found if row]
        if len(rows) > limits.ROWS:
            raise sheet.error(f"there are more rows than the limit of {limits.ROWS:,}.")
        self._drop_repeated_numbers(rows)
        rated = sum(any(row.cells.get(name) for name in _FACTORS) for row in rows)
        worksheet.sheets = [SheetSummary(sheet.name, len(rows), rated)] if sheet.name else []
        worksheet.columns = self._described_columns()
        self._read_titles()
        worksheet.warnings = [*sheet.warnings, *self.notices.listed()]
        return Upload(self.kind, worksheet, rows)

    def _cell(self, row: list[str], name: str) -> str:
        return row[self.columns[name]] if name in self.columns else ""

    def _key(self, row: list[str]) -> Key | None:
        return Key.parse(self._cell(row, "key"))

    def _row(self, index: int) -> Incoming | None:
        typed = self.sheet.rows[index]
        cells = {name: self._within_limit(typed[column], index, column) for name, column in self.texts.items()}
        if "item_focus" in self.columns:
            levels = (self._cell(typed, "item_above"), self._cell(typed, "item_focus"))
            cells["item"] = ITEM_SEPARATOR.join(filter(None, levels))
        row = Incoming(self.sheet.lines[index], self._number(index), cells, self._key(typed))
        row.path = path_of(cells.get("item", ""))
        if len(row.path) > limits.ITEM_DEPTH:
            row.path = (*row.path[: limits.ITEM_DEPTH - 1], ITEM_SEPARATOR.join(row.path[limits.ITEM_DEPTH - 1 :]))
        for name, column in self.rated.items():
            rating = self.ratings[_FACTORS[name]][typed[column]]
            if rating.note:
                self.notices.add("ratings with two readings", rating.note, self.sheet.cell(index, column))
            if rating.problem:
                message = f"{rating.problem[0].upper()}{rating.problem[1:]} It was left out."
                self.notices.add("ratings that cannot be read", message, self.sheet.cell(index, column))
            else:
                cells[name] = rating.text
        cells |= self._actions(row, index)
        return row if row.number or any(cells.values()) else None

    def _within_limit(self, text: str, index: int, column: int) -> str:
        if len(text) > limits.CELL_CHARACTERS:
            message = f"the text has {len(text):,} characters, and the limit is {limits.CELL_CHARACTERS:,}. Shorten it."
            raise self.sheet.error(message, self.sheet.cell(index, column))
        return text

    def _number(self, index: int) -> int | None:
        typed = self._cell(self.sheet.rows[index], "number")
        if (number := as_number(typed) or 0.0).is_integer() and 0 < number < 2**31:
            return int(number)
        if typed:
            message = f'"{excerpt(typed)}" is not a row number, so this is taken as a new row.'
            self.notices.add("wrong row numbers", message, self.sheet.cell(index, self.columns["number"]))
        return None

    def _drop_repeated_numbers(self, rows: list[Incoming]) -> None:
        """A row that was copied in the spreadsheet must not overwrite the one that it was copied from."""
        seen = set()
        for row in rows:
            if row.number in seen:
                message = f"The number {row.number} is used further up, so this is taken as a new row."
                cell = f"{self.sheet.letter(self.columns['number'])}{row.line}"
                self.notices.add("repeated row numbers", message, cell)
                row.number = None
            elif row.number:
                seen.add(row.number)

    def _actions(self, row: Incoming, index: int) -> Cells:
        typed = self.sheet.rows[index]
        filled = [column for column in self.actions.values() if typed[column]]
        if not filled or any(len(typed[column].encode("utf-16")) > _FULL_CELL_BYTES for column in filled):
            return {}
        texts = {part: numbered.split(typed[column]) for part, column in self.actions.items()}
        cells: Cells = {}
        described: set[int] = set()
        for part in ("description", *_KINDS):
            for number, text in texts.pop(part, {}).items():
                # Both of the AIAG-VDA columns may hold an action without a mark.
                number = max(described) + 1 if number in described else number
                described.add(number)
                cells[f"action.{number}.description"] = self._within_limit(text, index, self.actions[part])
                if part in _KINDS:
                    cells[f"action.{number}.kind"] = part
        for part, by_number in texts.items():
            column = self.actions[part]
            if by_number.keys() - described:
                message = f'"{excerpt(typed[column])}" belongs to no action, and was left out. Describe the action.'
                self.notices.add("cells that belong to no action", message, self.sheet.cell(index, column))
            for number in described:
                name = f"action.{number}.{part}"
                if (value := self._action_value(row, name, by_number.get(number, ""), index, column)) is not None:
                    cells[name] = value
        return cells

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
            return self._within_limit(text, index, column)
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
        if typed.ambiguous and self.day_first is None and not self.worksheet.questions:
            asked = f'Does the day or the month come first in "{excerpt(text)}" (cell {cell})?'
            choices: list[tuple[int | str, str]] = [(True, "Day first"), (False, "Month first")]
            self.worksheet.questions.append(Question("day_first", asked, choices, assumed=True))
        return str(typed.read(self.day_first is not False))

    def _described_columns(self) -> list[Column]:
        roles = {index: _role(name) for name, index in self.columns.items()}
        body = self.sheet.rows[self.top + 1 : self.top + 100]
        return [
            Column(
                self.sheet.letter(index),
                header,
                roles.get(index, "ignore"),
                [excerpt(text) for text in dict.fromkeys(row[index] for row in body) if text][:3],
            )
            for index, header in enumerate(self.sheet.rows[self.top])
        ]

    def _read_titles(self) -> None:
        """A value follows its label after a colon, or in the next cell if the label stands alone."""
        names = {label: name for name, label in TITLES.items()}
        for index, row in enumerate(self.sheet.rows[: self.top]):
            filled = [column for column, cell in enumerate(row) if cell]
            for column, following in zip(filled, [*(row[at] for at in filled[1:]), ""], strict=True):
                label, colon, value = row[column].partition(":")
                if (name := names.get(label)) and (value := value.strip() if colon else following):
                    self.worksheet.title_block[name] = value.replace(TEAM_SEPARATOR, "\n") if name == "team" else value
                    self.worksheet.title_cells[name] = self.sheet.cell(index, column)


def _role(name: str) -> str:
    """The nearest of the reader's roles, for the preview."""
    if name.startswith("action."):
        return role if (role := name.replace(".", "_")) in ROLES else "action"
    others = {"item_above": "item", "item_focus": "item", "key": "ignore"}
    return name if name in ROLES else others.get(name, "extra")
