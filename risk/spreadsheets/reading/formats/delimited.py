"""CSV and TSV."""

import csv
import io
import re
from collections import Counter
from functools import lru_cache
from itertools import islice

from risk import limits
from risk.spreadsheets.csv_text import unguard
from risk.spreadsheets.reading.formats.quotes import Records
from risk.spreadsheets.reading.result import Notice, ReadError
from risk.spreadsheets.reading.sheet import MAX_CELLS, MAX_LINES, Sheet, as_ranges, size_problem
from risk.spreadsheets.reading.vocabulary import meaning

DELIMITERS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Vertical bar"}

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)
_OPENING_FENCE = re.compile(r"```\w*(?=\n)")
_FORCED_TEXT = re.compile(r'="([^"]*)"')
_WRAPPED = re.compile(r'(?:"[^"\n]+"|[^"\n;]+(?=;)|[^"\n,]+(?=,))(?:([,;])\1*)?\n')
_MAX_FIELDS = 16_384


def read_delimited(text: str, chosen: str | None) -> tuple[Sheet, str]:
    if opening := _OPENING_FENCE.match(text):
        # The line stays, empty, so that the rows keep their numbers.
        text = text[opening.end() :].rstrip().removesuffix("```")
    if declared := _DECLARATION.match(text):
        text = text[declared.end() :]
    text = text if chosen or declared else _unwrapped(text)
    delimiter = chosen or (declared and declared[1]) or _delimiter(text[:100_000])
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ReadError(f'"{delimiter}" cannot separate cells. Choose one character, such as a comma or a semicolon.')
    records = Records(text, delimiter)
    rows, lines, lengths = _filled(records)
    width = max(map(len, rows), default=0)
    if problem := size_problem(len(rows) * -(-width // limits.COLUMNS), min(width, limits.COLUMNS)):
        return Sheet("", problem=problem), delimiter
    usual = Counter(lengths).most_common(1)[0][0] if lengths else 0
    longer = [line for row, line in zip(rows, lines, strict=True) if len(row) > usual]
    for row in rows:
        row.extend([""] * (width - len(row)))
    sheet = Sheet.of("", rows, lines, range(1, width + 1))
    if longer and lines[0] not in longer and lengths[0] == usual > 1:
        problem = f'has more cells than the header. Put quotes around any text that contains "{delimiter}".'
        sheet.warnings = [Notice(f"Row {line} {problem}", f"A{line}") for line in longer[:100]]
    if records.mended:
        sheet.warnings.insert(0, _stray_quotes(records.mended))
    return sheet, delimiter


def _unwrapped(text: str) -> str:
    """Excel opens a file with another country's delimiter as one column, and saves each line as one cell."""
    if not (wrapped := _WRAPPED.match(text)):
        return text
    outer = wrapped[1] or ";"
    try:
        records = [
            (record or [""])[0] if not any(record[1:]) else None
            for record in csv.reader(io.StringIO(text), delimiter=outer)
        ]
    except csv.Error:
        return text
    lines = [line for line in records if line is not None]
    if len(lines) < len(records) or not any(_fit(lines[0], each)[0] > 2 for each in DELIMITERS):
        return text
    return "\n".join(lines)


def _filled(records: Records) -> tuple[list[list[str]], list[int], list[int]]:
    """The filled rows without their empty ends, their numbers as a spreadsheet shows them, and their lengths."""
    rows: list[list[str]] = []
    lines, lengths = [], []
    escaped = "'" in records.text or '="' in records.text
    # Most cells of a large file repeat another, and can share its memory.
    tidy = lru_cache(maxsize=2**16)(_unescape if escaped else str.strip)
    cells = 0
    for line, record in enumerate(records, 1):
        if not any(record):
            continue
        row = list(map(tidy, record))
        while row and not row[-1]:
            row.pop()
        cells += len(row)
        lines_so_far = MAX_LINES + 1 if cells > 2 * MAX_CELLS else len(rows)
        if problem := size_problem(lines_so_far, len(row) if len(row) > _MAX_FIELDS else 1):
            raise Sheet("").error(problem)
        if row:
            rows.append(row)
            lines.append(line)
            lengths.append(len(record))
    return rows, lines, lengths


def _stray_quotes(lines: list[int]) -> Notice:
    rows = f"Row {lines[0]} has" if len(lines) == 1 else f"Rows {as_ranges(lines)} have"
    return Notice(
        f'{rows} a quote (") that does not enclose a cell, such as a ditto mark, an inch mark or one that is never '
        "closed. It was not taken to join cells or rows. Check that they were read as you meant.",
        f"A{lines[0]}",
    )


def _unescape(cell: str) -> str:
    cell = cell.strip()
    forced = cell.startswith('="') and _FORCED_TEXT.fullmatch(cell)
    return forced[1] if forced else unguard(cell)


def _delimiter(text: str) -> str:
    fits = {each: _fit(text, each) for each in DELIMITERS}
    if not any(headers for headers, _ in fits.values()) and '"' in text:
        # A quote that is never closed may have taken in the header.
        unquoted = {each: _fit(text.replace('"', ""), each) for each in DELIMITERS}
        fits = unquoted if max(unquoted.values())[0] > 2 or not any(map(any, fits.values())) else fits
    return max(fits, key=fits.__getitem__)


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """The right delimiter gives a row of known headers, and then many rows of one length."""
    try:
        records = list(islice(filter(any, csv.reader(io.StringIO(text), delimiter=delimiter)), 60))
    except csv.Error:
        return 0, 0
    known = (sum(meaning(cell).is_header for cell in record[: limits.COLUMNS]) for record in records[:30])
    lengths = Counter(len(record) for record in records if len(record) > 1)
    headers = max(known, default=0)
    return headers if headers > 1 else 0, max((count * min(size, 4) for size, count in lengths.items()), default=0)
