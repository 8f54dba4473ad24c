"""The program that `excel` runs: a workbook on standard input, its sheets as text on standard output.

calamine allocates a sheet's whole rectangle, and ends the process when it cannot. Here that ends only this one.
It is run by its path and imports nothing of the project, so that it starts in a few milliseconds.
"""

import contextlib
import datetime
import io
import marshal
import sys
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 1024**3
EXIT_LOCKED, EXIT_DAMAGED, EXIT_TOO_LARGE = 10, 11, 12


class _Texts(dict[Any, str]):
    """Each distinct value is converted, and later sent, only once."""

    def __missing__(self, value: Any) -> str:
        text = self[value] = cell_text(value)
        return text


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value.replace("\r\n", "\n").replace("\0", "").strip()
    if isinstance(value, float):
        return f"{value + 0.0:.15g}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def _content(sheet: CalamineSheet, max_cells: int) -> dict[str, Any]:
    texts = _Texts()
    rows: list[list[str]] = []
    lines: list[int] = []
    # The rows start at the top of the sheet, but the columns at the first that is used.
    for line, values in enumerate(sheet.iter_rows() if sheet.start else (), 1):
        if values.count("") == len(values):
            continue
        # True equals 1, and would take its text.
        row = [str(value).upper() if value.__class__ is bool else texts[value] for value in values]
        if any(row):
            rows.append(row)
            lines.append(line)
        if len(rows) * len(row) > max_cells:
            raise MemoryError
    first = sheet.start[1] + 1 if sheet.start else 1
    merges = [(a + 1, b + 1, c + 1, d + 1) for (a, b), (c, d) in sheet.merged_cell_ranges or ()]
    return {"rows": rows, "lines": lines, "positions": list(range(first, first + sheet.width)), "merges": merges}


def _cap_memory() -> None:
    # Windows has no such limits, and one that is lower already cannot be raised.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))


def main(max_cells: int) -> int:
    _cap_memory()
    sheets = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                content = _content(workbook.get_sheet_by_name(about.name), max_cells)
                max_cells -= len(content["rows"]) * len(content["positions"])
                sheets.append({"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible, **content})
        sys.stdout.buffer.write(marshal.dumps(sheets))
    except PasswordError:
        return EXIT_LOCKED
    except MemoryError:
        return EXIT_TOO_LARGE
    except BaseException as error:  # A panic in calamine is not an Exception.
        return EXIT_TOO_LARGE if "limit exceeded" in str(error) else EXIT_DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
