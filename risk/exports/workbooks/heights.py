"""How tall a row of wrapped text is. Excel works that out as it opens a file, but other programs do not."""

import re
from functools import lru_cache

from wcwidth import wcswidth

LINE = 12
PADDING = 3
TALLEST = 408
# A column's width counts digits of the default font, which is larger than ours.
LETTERS_IN_A_DIGIT = 1.25


def count_lines(text: str, width: float) -> int:
    room, lines = max(1, int(width * LETTERS_IN_A_DIGIT)), 0
    if text.isascii() and (words := text.split()) and "\n" not in text:
        return len(_line_of(room).findall(" ".join(words)))
    for paragraph in text.split("\n"):
        lines, used = lines + 1, -1
        for length in map(len if paragraph.isascii() else _width, paragraph.split()):
            if used + 1 + length <= room:
                used += 1 + length
            else:
                whole_lines, rest = divmod(length - 1, room)
                lines, used = lines + whole_lines + (used >= 0), rest + 1
    return lines


@lru_cache
def _line_of(room: int) -> re.Pattern[str]:
    """As many words as fit, or else as much of one."""
    return re.compile(f".{{1,{room}}}(?: |$)|.{{{room}}}")


def _width(word: str) -> int:
    return len(word) if word.isascii() else max(len(word), wcswidth(word))


def height_of(lines: int) -> int:
    return min(TALLEST, LINE * lines + PADDING)
