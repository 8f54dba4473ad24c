"""Which way a line of text runs. Typst orders and joins the letters, but has to be told that of each paragraph."""

import re
from unicodedata import bidirectional

# At the start of a line, this has `report.typ` set it from the right.
RIGHT_TO_LEFT_MARK = "\u200f"
_LEFT_TO_RIGHT_ISOLATE, _RIGHT_TO_LEFT_ISOLATE, _END_OF_ISOLATE = "\u2066", "\u2067", "\u2069"
_ISOLATED = re.compile("[\u2066-\u2068][^\u2066-\u2069]*\u2069")
# The blocks of Hebrew, Arabic and the other scripts that run that way.
_SCRIPTS = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]")


def has_right_to_left(text: str) -> bool:
    return not text.isascii() and bool(_SCRIPTS.search(text))


def runs_right_to_left(text: str) -> bool:
    """By its words, for an engineer's sentence often starts with a Latin name such as "PLC".

    Such names are far more usual in Arabic or Hebrew than the reverse, so a line that starts in those needs fewer.
    """
    if not has_right_to_left(text):
        return False
    words = [way for way in map(_is_right_to_left, _ISOLATED.sub(" ", text).split()) if way is not None]
    return bool(words) and sum(words) >= len(words) * (0.25 if words[0] else 0.5)


def _is_right_to_left(word: str) -> bool | None:
    return next((way != "L" for way in map(bidirectional, word) if way in ("L", "R", "AL")), None)


def marked(text: str) -> str:
    """With the mark before each line that runs from the right."""
    if not has_right_to_left(text):
        return text
    return "\n".join(RIGHT_TO_LEFT_MARK * runs_right_to_left(line) + line for line in text.split("\n"))


def isolated(text: str) -> str:
    """For someone's text within a line of ours: it keeps its own direction, and moves nothing around it."""
    if not has_right_to_left(text):
        return text
    return "\n".join(
        f"{_RIGHT_TO_LEFT_ISOLATE}{line}{_END_OF_ISOLATE}" if runs_right_to_left(line) else left_to_right(line)
        for line in text.splitlines()
    )


def left_to_right(text: str) -> str:
    return f"{_LEFT_TO_RIGHT_ISOLATE}{text}{_END_OF_ISOLATE}"
