"""Several actions in one cell, as in "[1] Add a filter" and "[2] Test the seal" on the next line."""

import re
from collections.abc import Mapping

_MARK = re.compile(r"^\[(\d{1,4})\] ?", re.M | re.A)
# A line of someone's own text that looks like a mark is moved in by a space.
_LOOKALIKE = re.compile(r"(?<=\n)(?= *\[\d{1,4}\])", re.A)
_MOVED_IN = re.compile(r"(?<=\n) (?= *\[\d{1,4}\])", re.A)


def join(texts: Mapping[int, str], count: int) -> str:
    """`texts` are by the action's number, from 1 to `count`. A row's only action needs no mark."""
    filled = {number: _LOOKALIKE.sub(" ", text.replace("\r", "\n")) for number, text in texts.items() if text}
    if count == 1 and filled and not _MARK.match(filled[1]):
        return filled[1]
    return "\n".join(f"[{number}] {text}" for number, text in filled.items())


def has_marks(cell: str) -> bool:
    return bool(_MARK.search(cell))


def split(cell: str) -> dict[int, str]:
    """The inverse of `join`. A number that is used twice keeps both texts."""
    first, *rest = _MARK.split(cell)
    texts: dict[int, str] = {}
    for number, text in [(1, first), *zip(map(int, rest[::2]), rest[1::2], strict=True)]:
        if text := _MOVED_IN.sub("", text).strip():
            texts[number] = f"{texts[number]}\n{text}" if number in texts else text
    return texts
