"""Breaking a text into the lines of a box. SVG wraps nothing, and its font is not known, so widths are guessed."""

import re
import unicodedata

# What XML cannot hold, and the marks that would turn round whatever follows.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202a-\u202e\u2066-\u2069]")
_LONGEST = 300


def plain(text: str) -> str:
    return " ".join(_UNPRINTABLE.sub(" ", text[:_LONGEST]).split()) + "…" * (len(text) > _LONGEST)


def lines(text: str, ems: float, most: int) -> list[str]:
    """The last ends in "…" where there is more."""
    rest, found = plain(text), list[str]()
    while rest and len(found) < most:
        end = _fitting(rest, ems)
        if end < len(rest) and len(found) == most - 1:
            return [*found, f"{rest[: _fitting(rest, ems - 1)].rstrip()}…"]
        if end < len(rest) and (gap := rest.rfind(" ", 0, end + 1)) > end // 3:
            end = gap
        found.append(rest[:end])
        rest = rest[end:].lstrip()
    return found


def _fitting(text: str, ems: float) -> int:
    for index, character in enumerate(text):
        if (ems := ems - _width(character)) < 0:
            return max(index, 1)
    return len(text)


def _width(character: str) -> float:
    """In ems, of a broad sans-serif."""
    if character in " .,:;!'|()[]/iljftrI":
        return 0.34
    if character in "mwMW@%":
        return 0.95
    if not character.isascii():
        if unicodedata.combining(character):
            return 0
        if unicodedata.east_asian_width(character) in "WF":
            return 1.05
    return 0.72 if character.isupper() else 0.61
