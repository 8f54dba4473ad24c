"""The records of a CSV file in which a quote may be a ditto mark, an inch mark or one that was never closed.

Two such quotes make a valid quoted cell of all that lies between them, rows included. So a record is doubted when it
has not the table's shape, or when a cell of it holds lines that have.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from risk import limits
from risk.spreadsheets.reading.result import ReadError
from risk.spreadsheets.reading.vocabulary import meaning

_SAMPLE_LINES = 500
_SAMPLE_CHARACTERS = 100_000
_MOST_LINES = 50
_MOST_READINGS = 32
_MOST_CELLS = 2 * limits.COLUMNS
# The search is paid for by the file's own text, so one of little but quotes is given up at once.
_LEAST_STEPS, _STEPS_OF_A_CHARACTER, _MOST_STEPS = 100_000, 1000, 5_000_000
_QUOTED = re.compile(r' *"((?:[^"]++|"")*+)"')
_NUMBER = re.compile(r'"?\d[^"]{0,11}')
# What it takes to depart from the rules: little where they are broken anyway, and much where they are kept.
_SLIGHT, _HEAVY = 1, 100


class Reading(NamedTuple):
    """`end` is where the record ends in the text. `cost` is 0 if every quote was read by the rules."""

    cells: list[str]
    end: int
    cost: int


class Records:
    """`mended` has the numbers of the records in which a quote was taken as text."""

    def __init__(self, text: str, delimiter: str) -> None:
        self.text, self.delimiter = text if text.endswith("\n") else f"{text}\n", delimiter
        self.mended: list[int] = []
        self.position = self.steps = 0
        wording = len(text) - sum(map(text.count, {*'" \n,;\t|', delimiter})) if '"' in text else 0
        if not wording and '"' in text:
            raise ReadError(
                'The file holds nothing but quotes (") and separators. Choose one with a header row and a failure mode.'
            )
        self.most_steps = min(_LEAST_STEPS + _STEPS_OF_A_CHARACTER * wording, _MOST_STEPS)
        self.exhausted = False
        self.unquoted = re.compile(rf"[^{re.escape(delimiter)}\n]*")
        self.loosely_quoted = re.compile(rf' *"([^\n]{{1,1000}}?)" *(?=[{re.escape(delimiter)}\n])')
        cell = rf'(?: *+"(?:[^"]++|"")*+"|[^"{re.escape(delimiter)}\n]*+)'
        self.well_formed = re.compile(rf"{cell}(?:{re.escape(delimiter)}{cell})*+\n")
        self.header_width, self.widths, self.numeric = self._shape() if '"' in text else (0, set(), [])

    def __iter__(self) -> Iterator[list[str]]:
        records, number, self.position = self._by_the_rules(), 0, 0
        while (start := self.position) < len(self.text):
            number, self.exhausted = number + 1, False
            try:
                record = next(records)
            except csv.Error:
                record = None
            if record is None or self.exhausted or self._is_doubtful(record, start):
                before = self.steps
                self._spend((self.position - start) // 10)
                best = max(self._readings(start, self.text), key=self._merit, default=None)
                if best and best.cost:
                    self.mended.append(number)
                    # A file that keeps the rules may take longer to check than a broken one to mend.
                    self._spend(3 * (self.steps - before))
                    records, record, self.position = self._by_the_rules(), best.cells, best.end
                elif record is None or self.exhausted:
                    raise ReadError(
                        f"Row {number} has a cell longer than the limit of {limits.CELL_CHARACTERS:,} characters. "
                        'Shorten it, or look for a quote (") that is never closed.'
                    )
            yield record

    def _by_the_rules(self) -> Iterator[list[str]]:
        return csv.reader(self._lines(), delimiter=self.delimiter, skipinitialspace=self.delimiter != " ")

    def _lines(self) -> Iterator[str]:
        while (start := self.position) < len(self.text):
            self.position = self.text.index("\n", start) + 1
            yield self.text[start : self.position]
        self.exhausted = True

    def _shape(self) -> tuple[int, set[int], list[int]]:
        """The header's number of cells, the numbers that a row may have, and the columns that hold numbers."""
        head = self.text[:_SAMPLE_CHARACTERS]
        lines = [line for line in head.split("\n")[:_SAMPLE_LINES] if self.delimiter in line]
        if not (rows := list(map(self._alone, lines))):
            return 0, set(), []
        # A line alone is no row where cells have several lines, as those of headers often do.
        records = csv.reader(io.StringIO(head), delimiter=self.delimiter)
        tall = [row for row in islice(records, _SAMPLE_LINES) if any("\n" in cell for cell in row)]
        header = max(rows[:30] + tall[:30], key=_known_headers)
        whole = (row for row, line in zip(rows, lines, strict=True) if line.count('"') % 2 == 0 and '"' not in row)
        lengths = Counter(len(row) for row in whole if any(map(_NUMBER.fullmatch, row)) and 2 * len(row) > len(header))
        usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
        widths = {len(header), max(usual, len(header))}
        body = [row for row in rows + tall if len(row) in widths and row is not header]
        body = body or [row for row in rows if len(row) == usual]
        filled = [[cell for cell in column if cell.strip('"')] for column in zip(*body, strict=False)]
        numeric = [
            at for at, cells in enumerate(filled) if sum(bool(_NUMBER.fullmatch(c)) for c in cells) > len(cells) / 2
        ]
        return len(header), widths, numeric

    def _alone(self, line: str) -> list[str]:
        """A line's cells, where the lines around it do not count."""
        readings = self._readings(0, f"{line}\n")
        plausible = (reading.cells for reading in readings if reading.cost < _HEAVY)
        return [cell.strip() for cell in max(plausible, key=len, default=[])]

    def _is_doubtful(self, record: list[str], start: int) -> bool:
        text, end, delimiter = self.text, self.position, self.delimiter
        if not self.widths or text.find('"', start, end) < 0:
            return False
        if text.index("\n", start) + 1 < end:
            tall = [cell for cell in record if "\n" in cell]
            return (
                len(record) not in self.widths
                or sum(cell.count(delimiter) for cell in tall) >= self.header_width - 1
                or any(cell[0] in (delimiter, "\n") for cell in tall)
                or not self.well_formed.fullmatch(text, start, end)
            )
        if len(record) == self.header_width:
            return False
        if any(cell.startswith(delimiter) for cell in record):
            return True
        complete = len(record) in self.widths or self._numbers(record) == len(self.numeric) > 0
        return not complete and any(delimiter in cell or '"' in cell for cell in record)

    def _numbers(self, cells: list[str]) -> int:
        """How many of the columns of numbers have one; or -1 if any has words."""
        filled = [cell for at in self.numeric if at < len(cells) and (cell := cells[at].strip()) not in ("", '"')]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
        return numbers if len(filled) - numbers <= numbers // 2 else -1

    def _merit(self, reading: Reading) -> tuple[int, ...]:
        cells, _, cost = reading
        if not cost and len(cells) == self.header_width:
            return (2,)
        fits = len(cells) in self.widths
        numbers = self._numbers(cells) if len(cells) <= max(self.widths, default=0) else -1
        if cost >= _HEAVY and not (fits and numbers > 0):
            return (-2,)
        return fits and cost < _HEAVY, numbers, cost < _HEAVY, fits, -cost

    def _readings(self, start: int, text: str) -> Iterator[Reading]:
        """The ways to read the record at `start`, the likeliest first."""
        pending: list[tuple[list[str], int, int]] = [([], start, 0)]
        for _ in range(_MOST_READINGS):
            if not pending:
                return
            cells, at, cost = pending.pop()
            while len(cells) < _MOST_CELLS and not (cells and text[at - 1] == "\n"):
                (cell, end, price), *others = self._cell(text, at, start)
                pending += [([*cells, other], stop + 1, cost + more) for other, stop, more in reversed(others)]
                cells.append(cell)
                at, cost = end + 1, cost + price
            if text[at - 1] == "\n":
                yield Reading([_without_opening(cell) for cell in cells] if cost else cells, at, cost)

    def _cell(self, text: str, at: int, start: int) -> list[tuple[str, int, int]]:
        """What the cell at `at` may be: its text, its end and the cost."""
        self._spend(1)
        stop = self._stop(text, at)
        plain = text[at:stop]
        if not plain.lstrip(" ").startswith('"'):
            return [(plain, stop, 0)]
        as_text = (_Unquoted(plain.strip()), stop, _SLIGHT)
        is_bare = plain.strip() == '"'
        if quoted := _QUOTED.match(text, at):
            end = self._stop(text, quoted.end())
            self._spend((end - at) // 100)
            inside, tail = quoted[1], text[quoted.end() : end]
            by_the_rules = (inside.replace('""', '"') + tail, end, 0)
            if "\n" in inside:
                if not self._holds_rows(start, at, quoted.end(), is_bare=is_bare, is_broken=bool(tail.strip())):
                    return [by_the_rules]
            elif not tail.strip():
                if is_bare and inside.rstrip(" ").endswith(self.delimiter):
                    return [by_the_rules, as_text]
                return [by_the_rules, (*as_text[:2], _HEAVY)] if self._parts_cells(inside) else [by_the_rules]
            elif end == stop and not self.loosely_quoted.match(text, at):
                return [by_the_rules]
        else:
            # The search for the closing quote has run to the end.
            self._spend((len(text) - at) // 1000)
        loose = None if is_bare else self.loosely_quoted.match(text, at)
        return [(loose[1], loose.end(), _SLIGHT), as_text] if loose else [as_text]

    def _stop(self, text: str, at: int) -> int:
        found = self.unquoted.match(text, at)
        return found.end() if found else at

    def _parts_cells(self, inside: str) -> bool:
        """A comma in a sentence has a space after it."""
        return inside.count(self.delimiter) > inside.count(f"{self.delimiter} ")

    def _holds_rows(self, start: int, opening: int, closing: int, *, is_bare: bool, is_broken: bool) -> bool:
        """Whether the lines between two quotes are rows of the table, rather than the lines of one cell."""
        text = self.text
        before_closing = text[opening : closing - 1].rstrip(" ")[-1]
        closes_alone = before_closing in (self.delimiter, "\n")
        leads = is_bare and text[self._stop(text, opening)] == self.delimiter
        if closing - opening > csv.field_size_limit() or (is_broken and (is_bare or closes_alone)):
            return True
        lines = self._lines_between(start, opening, closing)
        dittos = leads or (is_bare and before_closing == self.delimiter)
        numbers = [self._as_row(line, may_be_short=dittos) for line in lines]
        rows = [count for count in numbers if count >= 0]
        if is_broken:
            return max(numbers[:-1]) >= 0
        # The other row with a ditto mark may be unrated, and cut short.
        taken_in = sum(cell.strip().isdigit() for cell in text[opening:closing].split(self.delimiter))
        if leads and closes_alone and taken_in > 1 and max(numbers) > 1:
            return True
        return len(rows) > 1 and (max(rows) > 0 or is_bare or self._parts_cells(text[opening:closing]))

    def _lines_between(self, start: int, opening: int, closing: int) -> list[str]:
        """The first lines from one quote's to the other's. The cells before and after are put on one line."""
        text = self.text
        end = text.index("\n", closing)
        for _ in range(_MOST_LINES):
            if text.count('"', closing, end) % 2 == 0 or end + 1 == len(text) or self._ends_row(closing, end):
                break
            end = text.index("\n", end + 1)
        self._spend((end - start) // 100)
        before, after = (part.replace("\n", " ") for part in (text[start:opening], text[closing:end]))
        return f"{before}{text[opening:closing]}{after}".split("\n", _MOST_LINES)[:_MOST_LINES]

    def _ends_row(self, closing: int, end: int) -> bool:
        """Whether the odd quote between the two places opens no cell: it stands alone, or follows text."""
        last = self.text.rindex('"', closing, end)
        return self.text[last - 1] != self.delimiter or self.text[last + 1] in (self.delimiter, "\n")

    def _as_row(self, line: str, *, may_be_short: bool) -> int:
        """As `_numbers`, for a line that has the cells of a row."""
        found = [
            numbers
            for cells, _, cost in self._readings(0, f"{line}\n")
            if (numbers := self._numbers(cells)) >= 0 and cost < _HEAVY
            if len(cells) in self.widths or (may_be_short and numbers > 1 and len(cells) < self.header_width)
        ]
        return max(found, default=-1)

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.most_steps:
            raise ReadError(
                'The file has too many quotes (") that are not closed to tell its rows apart. '
                "Open it in your spreadsheet program, check the rows, and save it again."
            )


def _known_headers(row: list[str]) -> int:
    return sum(meaning(cell).is_header for cell in row[: limits.COLUMNS])


class _Unquoted(str):
    """A cell that starts with a quote which was not taken to open it."""


def _without_opening(cell: str) -> str:
    """A ditto mark stays, and so does a pair of quotes. One that was never closed is no part of the text."""
    return cell[1:] if isinstance(cell, _Unquoted) and cell.count('"') == 1 < len(cell) else str(cell)
