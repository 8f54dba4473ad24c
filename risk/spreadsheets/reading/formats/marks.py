"""Struck-out text on its way from a file to a sheet, between two characters that Unicode keeps for internal use."""

import re
from collections.abc import Iterable, Mapping

from risk.spreadsheets.reading.sheet import Merge, Sheet

OPEN, CLOSE = "\ufdd0", "\ufdd1"

_STRUCK = re.compile(f"{OPEN}[^{OPEN}{CLOSE}]*{CLOSE}")
_GAP = re.compile(f" ?{OPEN}[ {OPEN}]*")
# What leads from an old value to the new one, or parts the items of a list.
_LEAD = re.compile(f"^[{OPEN} ]*{OPEN} *(?:→|⇒|➔|➜|-+>|=>|[>/,;]|[-–](?= ))")


def strike(text: str) -> str:
    """The spaces around the text stay outside."""
    text = whole(text)
    if not (core := text.strip()):
        return text
    start = text.index(core)
    return f"{text[:start]}{OPEN}{core}{CLOSE}{text[start + len(core) :]}"


def of_runs(runs: Iterable[tuple[str, bool]]) -> str:
    return "".join(strike(text) if is_struck else text for text, is_struck in runs)


def whole(text: str) -> str:
    return text.replace(OPEN, "").replace(CLOSE, "")


def is_struck(text: str) -> bool:
    """Whether all of it is."""
    return OPEN in text and not left(text)


def left(text: str) -> str:
    """What is not struck out, without the bullets and arrows that belonged to the rest."""
    lines = []
    for line in _STRUCK.sub(OPEN, text).replace("\r", "").split("\n"):
        if OPEN not in line:
            lines.append(line)
        elif any(map(str.isalnum, line)):
            closed_up = _GAP.sub(lambda gap: " " if " " in gap[0] else "", _LEAD.sub("", line.strip()))
            lines.append(closed_up.strip(" ,;/→"))
    return whole("\n".join(lines)).strip()


def sheet_of(name: str, cells: Mapping[int, Mapping[int, str]], merges: Iterable[Merge] = ()) -> Sheet:
    """As `Sheet.of_sparse`, for cells that may have marks."""
    struck: dict[tuple[int, int], str] = {}
    plain = dict(cells)
    for line, row in cells.items():
        if OPEN in "".join(row.values()):
            struck |= {(line, position): left(text) for position, text in row.items() if OPEN in text}
            plain[line] = {position: whole(text) or text for position, text in row.items()}
    sheet = Sheet.of_sparse(name, plain, merges)
    sheet.struck = struck
    return sheet
