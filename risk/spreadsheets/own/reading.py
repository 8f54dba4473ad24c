"""Reading one of our own exports. Its headers are known, so nothing is guessed and no text is reinterpreted."""

from dataclasses import replace

from risk import limits
from risk.spreadsheets.own import forms, net_sheets
from risk.spreadsheets.own.action_reader import ActionReader, within_limit
from risk.spreadsheets.own.columns import (
    HEADERS,
    ITEM_SEPARATOR,
    RATINGS,
    TEAM_SEPARATOR,
    TEXTS,
    TITLES,
    field_of,
    path_of,
)
from risk.spreadsheets.own.keys import Key
from risk.spreadsheets.own.renamed_columns import find_renamed
from risk.spreadsheets.own.rows import Incoming, Upload
from risk.spreadsheets.reading import ALL_SHEETS, ROLES, Column, ReadOptions, SheetSummary, Worksheet
from risk.spreadsheets.reading.cells import rating_cells
from risk.spreadsheets.reading.formats import Book
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import Sheet, as_number, excerpt
from scoring.scales import FACTORS, TOPS

_TITLE_ROWS = 30
_HEADERS_WITHOUT_A_KEY = 10
_HEADERS_WITHOUT_A_NUMBER = 5
_FACTORS = {name: factor for names in RATINGS.values() for name, factor in zip(names, FACTORS, strict=True)}


def read_own(book: Book, options: ReadOptions) -> Upload | None:
    """None if the book, or the sheet that the options name, is not one of ours."""
    for sheet in book.sheets:
        if options.sheet in (None, "", ALL_SHEETS, sheet.name) and (top := _header_row(sheet)) is not None:
            return _Reader(book, sheet, top, options).read()
    return None


def _header_row(sheet: Sheet) -> int | None:
    for index, row in enumerate(sheet.rows[:_TITLE_ROWS]):
        known = HEADERS.keys() & set(map(field_of, row))
        is_keyed = "key" in known and ("number" in known or len(known) >= _HEADERS_WITHOUT_A_NUMBER)
        if is_keyed or ("number" in known and (len(known) >= _HEADERS_WITHOUT_A_KEY or forms.form_of(row))):
            return index
    return None


class _Reader:
    def __init__(self, book: Book, sheet: Sheet, top: int, options: ReadOptions) -> None:
        self.sheet, self.top, self.notices = sheet, top, Notices()
        self.book, self.form = book, forms.form_of(sheet.rows[top])
        self.columns: dict[str, int] = {}
        for index, header in enumerate(sheet.rows[top]):
            name = (forms.field_of if self.form else field_of)(header or f"Column {sheet.letter(index)}")
            if name != "computed":
                self.columns[f"extra.{header} ({sheet.letter(index)})" if name in self.columns else name] = index
        self._know_renamed_columns()
        self.keys = [Key.parse(self._cell(row, "key")) for row in sheet.rows[top + 1 :]]
        first = next((key for key in self.keys if key and key.top in TOPS), None)
        is_named = any(TITLES["expert"] in row for row in sheet.rows[:top])
        self.kind = "rating_sheet" if is_named or (first and first.member) else "export"
        if self.kind == "export" and "rationale" in self.columns:
            self.columns[f"extra.{HEADERS['rationale']}"] = self.columns.pop("rationale")
        parts = {name[7:]: index for name, index in self.columns.items() if name.startswith("action.")}
        self.actions = ActionReader(sheet, parts, options.day_first, self.notices)
        self.levels = {name: at for name, at in self.columns.items() if self.form and name in forms.SHOWN}
        plain = {"item", "rationale", *TEXTS} - self.levels.keys()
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
        rated = sum(any(row.cells.get(name) for name in _FACTORS) for row in rows)
        worksheet.sheets = [SheetSummary(sheet.name, len(rows), rated)] if sheet.name else []
        worksheet.columns = self._described_columns()
        self._read_titles()
        worksheet.questions += self.actions.questions
        net = net_sheets.read_net(self.book.sheets, self.notices) if self.form else None
        worksheet.warnings = [*sheet.warnings, *self.notices.listed()]
        keys = [key for key in self.keys if key] if "key" in self.columns else None
        # Only the CSV export starts with its header.
        is_untyped = worksheet.format == "csv" or self.top == 0
        return Upload(self.kind, worksheet, rows, keys, is_untyped, form=self.form, net=net)

    def _know_renamed_columns(self) -> None:
        header = self.sheet.rows[self.top]
        renamed = find_renamed(header, self.sheet.rows[self.top + 1 :], self.columns, self.form)
        self.columns = {renamed.get(index, name): index for name, index in self.columns.items()}
        for index, name in renamed.items():
            message = f'The column "{excerpt(header[index])}" was read as "{forms.headers(self.form)[name]}".'
            self.notices.add("renamed columns", message, self.sheet.cell(self.top, index))

    def _cell(self, row: list[str], name: str) -> str:
        return row[self.columns[name]] if name in self.columns else ""

    def _row(self, index: int) -> Incoming | None:
        typed = self.sheet.rows[index]
        cells = {name: within_limit(self.sheet, typed[column], index, column) for name, column in self.texts.items()}
        number, key = self._number(index), self.keys[index - self.top - 1]
        links = self._links(index, cells, number, key) if self.form else None
        if "item_focus" in self.columns:
            levels = (self._cell(typed, "item_above"), self._cell(typed, "item_focus"))
            cells["item"] = ITEM_SEPARATOR.join(filter(None, levels))
        row = Incoming(self.sheet.lines[index], number, cells, key, path_of(cells.get("item", "")), links=links)
        for name, column in self.rated.items():
            rating = self.ratings[_FACTORS[name]][typed[column]]
            if rating.note:
                self.notices.add("ratings with two readings", rating.note, self.sheet.cell(index, column))
            if rating.problem:
                message = f"{rating.problem[0].upper()}{rating.problem[1:]} It was left out."
                self.notices.add("ratings that cannot be read", message, self.sheet.cell(index, column))
            else:
                cells[name] = rating.text
        cells |= self.actions.read(row, index)
        return row if row.number or any(cells.values()) else None

    def _links(self, index: int, cells: dict[str, str], number: int | None, key: Key | None) -> forms.Links:
        """Adds the cells of the three levels. A function and its requirement may each be as long as a cell."""
        typed = self.sheet.rows[index]
        cells |= {name: typed[column] for name, column in self.levels.items()}
        links = forms.read_line(cells, self._cell(typed, forms.LINKS_COLUMN), number, key)
        for level in forms.LEVELS:
            for name in (level.function, level.requirement) if level.function in cells else ():
                within_limit(self.sheet, cells[name], index, self.levels[level.function])
        return links

    def _number(self, index: int) -> int | None:
        typed = self._cell(self.sheet.rows[index], "number")
        if (number := as_number(typed) or 0.0).is_integer() and 0 < number < 2**31:
            return int(number)
        if typed:
            message = f'"{excerpt(typed)}" is not a row number, so this is taken as a new row.'
            self.notices.add("wrong row numbers", message, self.sheet.cell(index, self.columns["number"]))
        return None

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
                if name := names.get(label):
                    self.worksheet.title_cells[name] = self.sheet.cell(index, column)
                if name and (value := value.strip() if colon else following):
                    self.worksheet.title_block[name] = value.replace(TEAM_SEPARATOR, "\n") if name == "team" else value


def _role(name: str) -> str:
    """The nearest of the reader's roles, for the preview."""
    if name.startswith("action."):
        return role if (role := name.replace(".", "_")) in ROLES else "action"
    others = {"item_above": "item", "item_focus": "item", "key": "ignore", forms.LINKS_COLUMN: "ignore"}
    others |= {level.element: "item" for level in forms.LEVELS} | {level.function: "function" for level in forms.LEVELS}
    return name if name in ROLES else others.get(name, "extra")
