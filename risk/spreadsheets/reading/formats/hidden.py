"""Hidden rows and columns are read like any others, which whoever sees only the rest must be told."""

from risk.spreadsheets.reading.formats import own_exports
from risk.spreadsheets.reading.result import Notice
from risk.spreadsheets.reading.sheet import Sheet, as_ranges, column_letter


def report(sheet: Sheet) -> None:
    lines = sheet.hidden_lines.intersection(sheet.lines)
    positions = set() if own_exports.is_export(sheet) else sheet.hidden_positions.intersection(sheet.positions)
    named = [
        f"{kind}{'s' * (len(numbers) > 1)} {as_ranges(numbers, name)}"
        for kind, numbers, name in (("row", lines, str), ("column", positions, column_letter))
        if numbers
    ]
    if named:
        was, it = ("was", "it") if len(lines) + len(positions) == 1 else ("were", "them")
        message = f"Hidden {', and hidden '.join(named)} {was} read like the others. To leave {it} out, delete {it}."
        sheet.warnings.append(Notice(message))
