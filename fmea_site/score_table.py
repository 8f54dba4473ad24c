"""The ranked table that `fmea score` prints to a terminal."""

import shutil
import unicodedata
from typing import Any

from wcwidth import wcswidth

from risk.core.rounding import to_digits, to_places
from risk.spreadsheets.reading import Row, Worksheet
from scoring import METHODS, Scores
from scoring.priority_order import PriorityOrder
from scoring.priority_reasons import dissent, order_name, why

_NARROWEST_TEXT = 28
_NAME = 1
_EXPLAINED = 10


def printable(text: str) -> str:
    """One line, without the characters that would move the cursor or turn the writing round."""
    if text.isprintable():
        return text
    kept = (each for each in text if unicodedata.category(each) != "Cf")
    return " ".join("".join(each if each.isprintable() else " " for each in kept).split())


def three_digits(value: float) -> str:
    rounded = float(to_digits(value))
    return f"{rounded:.0f}" if rounded >= 100 or rounded == 0 else f"{rounded:#.3g}"


def ranked_table(worksheet: Worksheet, scores: Scores, priority: PriorityOrder, method: str | None) -> str:
    """In the priority order, with the reasons of the first rows; or in a method's own order."""
    order, ranking = (scores.order(method), scores[method]) if method else (priority.order, priority)
    is_two_factor = priority.scheme == "matrix"
    shown = [name for name in scores.results if not is_two_factor or name == method or scores[name].ranks.any()]
    heads = ["Rank ", "Failure mode", *("SO" if is_two_factor else "SOD"), "Class" if is_two_factor else "AP", " "]
    table = [[*heads, *(METHODS[name].label for name in shown)]]
    for index, scored in zip(order.tolist(), scores.rows(order, shown), strict=True):
        table.append(
            [
                f"{ranking.ranks[index] or '-'}{'=' if ranking.tied[index] else ' '}",
                _title(worksheet.rows[index]),
                *(str(scored[name] or "-") for name in priority.factors),
                str(priority.classes[index] or "-"),
                "!" if scored["urgent"] else " ",
                *(_value(name, entry) for name, entry in scored["scores"].items()),
            ]
        )
    sheet = f'Sheet "{printable(worksheet.sheet)}": ' if worksheet.sheet else ""
    experts = f", {_counted(len(worksheet.experts), 'expert')}" if worksheet.experts else ""
    by = METHODS[method].label if method else order_name(priority.scheme, METHODS[priority.method].label)
    heading = f"{sheet}{_counted(len(order), 'row')}{experts}, ranked by {by}"
    classes = "Class from severity and occurrence" if is_two_factor else "AP Action Priority"
    key = f"= tied   ! urgent by severity alone   {classes}   - not rated"
    reasons = [] if method else _reasons(worksheet, priority)
    return "\n".join([heading, "", *_aligned(table), "", key, "", *reasons, *[""] * bool(reasons)])


def _reasons(worksheet: Worksheet, priority: PriorityOrder) -> list[str]:
    lines = []
    for index in priority.first(_EXPLAINED).tolist():
        said = filter(None, [why(priority, index), dissent(priority, index, METHODS[priority.method].label)])
        name = _fitted(_title(worksheet.rows[index]), _NARROWEST_TEXT)
        lines.append(f"{priority.ranks[index]:>4}   {name}  {'. '.join(said)}.")
    return ["Why", *lines] if lines else []


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _title(row: Row) -> str:
    """Rows of one failure mode differ by their cause."""
    reference = f"{row.reference} " if row.reference not in ("", row.name) else ""
    cause = f" ({row.cause})" if row.cause not in ("", row.name) else ""
    return printable(f"{reference}{row.name}{cause}"[:300])


def _value(method: str, entry: dict[str, Any]) -> str:
    if entry["value"] is None:
        return "-"
    return f"{to_places(entry['value']):f}" if method == "rpn" else three_digits(entry["value"])


def _aligned(table: list[list[str]]) -> list[str]:
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    room = shutil.get_terminal_size((140, 24)).columns - sum(widths) + widths[_NAME] - 2 * len(widths)
    widths[_NAME] = min(widths[_NAME], max(room, _NARROWEST_TEXT))
    lines = [
        "  ".join(
            _fitted(cell, width) if index == _NAME else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in table
    ]
    return [lines[0], "  ".join("-" * width for width in widths), *lines[1:]]


def _width(text: str) -> int:
    return len(text) if text.isascii() else wcswidth(text)


def _fitted(text: str, width: int) -> str:
    if _width(text) > width:
        text = text[: width - 1]
        while _width(text) >= width:
            text = text[:-1]
        text += "…"
    return text + " " * (width - _width(text))
