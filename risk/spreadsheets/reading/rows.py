"""From the lines of a layout to rows."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Mapping
from operator import itemgetter
from unicodedata import normalize

from risk import limits
from risk.spreadsheets.reading.actions import Actions
from risk.spreadsheets.reading.assessments import Assessments
from risk.spreadsheets.reading.body import Line
from risk.spreadsheets.reading.cells import RatingCells, is_blank
from risk.spreadsheets.reading.experts import Experts, add_text, join_lines
from risk.spreadsheets.reading.lines import Lines
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.result import Row
from risk.spreadsheets.reading.roles import TEXT_ROLES
from risk.spreadsheets.reading.sheet import MAX_LINES, Sheet, as_number, excerpt, size_problem
from risk.spreadsheets.reading.structure import lower_items
from scoring.scales import Factor

_ITEM_SEPARATOR = " > "


class RowReader:
    """After `read`, its parts hold what else was learnt: the experts, the tally of ratings, a question on dates."""

    def __init__(
        self, sheet: Sheet, layout: Layout, ratings: Mapping[Factor, RatingCells], day_first: bool | None
    ) -> None:
        self.sheet, self.layout, self.notices = sheet, layout, Notices()
        self.lines = Lines(sheet, layout, ratings, self.notices)
        self.assessments = Assessments(sheet, layout, ratings, self.notices)
        self.actions = Actions(sheet, layout, day_first, self.notices)
        self.experts = Experts(sheet, layout, self.notices)
        self.texts = {role: _text_of(at) for role in TEXT_ROLES if role != "item" and (at := layout.indexes(role))}
        self.items, self.extras, self.number = layout.indexes("item"), layout.indexes("extra"), layout.index("number")
        self.keys = _extra_keys(layout)
        self.lower_items = lower_items(layout.columns)

    def read(self) -> list[Row]:
        by_expert = self.experts.column is not None or self.experts.by_table
        read: list[tuple[Row, str]] = []
        for line in self.lines.read(self.assessments.directions.reversed):
            if line.continues:
                self._continue(read[-1][0], line)
                continue
            expert = self.experts.of_line(line.row, line.cells, line.caption)
            read.append((self._row(line, expert), expert))
            if len(read) > limits.ROWS and not by_expert:
                break
            if len(read) > MAX_LINES:
                raise self.sheet.error(size_problem(len(read), 1))
        rows = join_lines(read, self.notices) if by_expert else [row for row, _ in read]
        self.assessments.report_words()
        self._name(rows)
        self._drop_repeated_numbers(rows)
        return rows

    def _row(self, line: Line, expert: str) -> Row:
        cells, kept = line.cells, self.extras.copy()
        row = Row(self.sheet.lines[line.row])
        for role, text_of in self.texts.items():
            setattr(row, role, text_of(cells))
        row.item_path = self._item_path(line, self.items)
        if self.lower_items:
            row.lower_levels = len(row.item_path) - len(self._item_path(line, self.items[: -self.lower_items]))
        row.assessments = self.assessments.read(line.row, cells, expert, kept)
        if self.actions.columns:
            row.actions = self.actions.read(line.row, cells, kept)
        if self.number is not None and (typed := cells[self.number]):
            if (number := as_number(typed) or 0.0).is_integer() and 0 < number < 2**31:
                row.number = int(number)
            else:
                message = f'"{excerpt(typed)}" is not a row number, so this is taken as a new row.'
                self.notices.add("wrong row numbers", message, self.sheet.cell(line.row, self.number))
        row.extra = {self.keys[index]: cells[index] for index in kept if cells[index]}
        if line.extra:
            row.extra |= line.extra
        if line.function and not row.function:
            row.function = line.function
        elif line.function and line.function != row.function:
            row.extra["Function of the item"] = line.function
        return row

    def _item_path(self, line: Line, items: list[int]) -> tuple[str, ...]:
        section = line.section[1:] if self.experts.by_table and line.section[:1] == (line.caption,) else line.section
        names = [*section, *[line.cells[index] for index in items]]
        if self.number is not None:
            return tuple(part.strip() for name in names for part in name.split(_ITEM_SEPARATOR) if part.strip())
        return tuple(dict.fromkeys([normalize("NFC", name) for name in names if name.strip("-–— ")]))

    def _continue(self, row: Row, line: Line) -> None:
        kept = self.extras + self.lines.body.rating_columns
        for role in self.texts.keys() - {"reference"}:
            setattr(row, role, self._added(getattr(row, role), self.texts[role](line.cells), line))
        row.actions += self.actions.read(line.row, line.cells, kept)
        for index in kept:
            if not is_blank(line.cells[index]):
                row.extra[self.keys[index]] = self._added(row.extra.get(self.keys[index], ""), line.cells[index], line)

    def _added(self, known: str, more: str, line: Line) -> str:
        if len(known) + len(more) >= limits.CELL_CHARACTERS:
            raise self.sheet.error(
                f"row {self.sheet.lines[line.row]} continues the text above it past the limit of "
                f"{limits.CELL_CHARACTERS:,} characters. Shorten it."
            )
        return add_text(known, more)

    def _name(self, rows: list[Row]) -> None:
        column = self.layout.index("name")
        for row in rows:
            if row.name:
                continue
            row.name = stand_in(row)
            if column is not None:
                message = f'The failure mode is empty, so the row is called "{excerpt(row.name)}".'
                self.notices.add("rows without a failure mode", message, self._cell(row, column))

    def _cell(self, row: Row, column: int) -> str:
        return self.sheet.cell(bisect_left(self.sheet.lines, row.line), column)

    def _drop_repeated_numbers(self, rows: list[Row]) -> None:
        """A row that was copied in the spreadsheet must not overwrite the one that it was copied from."""
        seen = set()
        for row in rows if self.number is not None else ():
            if row.number in seen:
                message = f"The number {row.number} is used further up, so this is taken as a new row."
                self.notices.add("repeated row numbers", message, self._cell(row, self.number or 0))
                row.number = None
            elif row.number:
                seen.add(row.number)


def stand_in(row: Row) -> str:
    """What a row without a failure mode is called."""
    return row.cause or row.effect or row.function or row.item or row.reference or f"Row {row.line}"


def _text_of(indexes: list[int]) -> Callable[[list[str]], str]:
    """Several columns with one role, such as a local and an end effect, give one text of several lines."""
    if len(indexes) == 1:
        return itemgetter(indexes[0])
    return lambda cells: "\n".join(dict.fromkeys(cells[index] for index in indexes if not is_blank(cells[index])))


def _extra_keys(layout: Layout) -> list[str]:
    headers = [excerpt(column.header, 100) or f"Column {column.letter}" for column in layout.columns]
    counts = Counter(headers)
    return [
        header if counts[header] == 1 else f"{header} ({column.letter})"
        for header, column in zip(headers, layout.columns, strict=True)
    ]
