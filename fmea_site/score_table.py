"""The ranked table that `fmea score` prints to a terminal."""

import shutil
import unicodedata
from typing import Any

from wcwidth import wcswidth

from risk.worksheets.reading import Row, Worksheet
from scoring import METHODS, Scores
from scoring.scales import FACTORS

_NARROWEST_TEXT = 28
_NAME = 1


def printable(text: str) -> str:
    """One line, without the characters that would move the cursor or turn the writing round."""
    if text.isprintable():
        return text
    kept = (each for each in text if unicodedata.category(each) != "Cf")
    return " ".join("".join(each if each.isprintable() else " " for each in kept).split())


def three_digits(value: float) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:.0f}" if rounded >= 100 or rounded == 0 else f"{rounded:#.3g}"


def ranked_table(worksheet: Worksheet, scores: Scores, method: str) -> str:
    order = scores.order(method)
    tied = scores[method].tied[order].tolist()
    table = [["Rank ", "Failure mode", "S", "O", "D", "AP", " ", *(METHODS[name].label for name in scores.results)]]
    for index, scored, is_tied in zip(order.tolist(), scores.rows(order), tied, strict=True):
        rank = scored["scores"][method]["rank"]
        table.append(
            [
                f"{rank or '-'}{'=' if rank and is_tied else ' '}",
                _title(worksheet.rows[index]),
                *(str(scored[name] or "-") for name in (*FACTORS, "action_priority")),
                "!" if scored["urgent"] else " ",
                *(_value(name, entry) for name, entry in scored["scores"].items()),
            ]
        )
    sheet = f'Sheet "{printable(worksheet.sheet)}": ' if worksheet.sheet else ""
    experts = f", {_counted(len(worksheet.experts), 'expert')}" if worksheet.experts else ""
    heading = f"{sheet}{_counted(len(order), 'row')}{experts}, ranked by {METHODS[method].label}"
    key = "= tied   ! urgent by severity alone   AP Action Priority   - not rated"
    return "\n".join([heading, "", *_aligned(table), "", key, ""])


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
    return f"{entry['value']:.0f}" if method == "rpn" else three_digits(entry["value"])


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
