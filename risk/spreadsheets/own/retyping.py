"""What a spreadsheet program makes of a CSV file's text when it opens and saves it: 007 comes back as 7."""

import math
import re
from datetime import UTC, datetime

_LONGEST = 40
_NUMBER = re.compile(
    r"(\()?([-+]?)[$€£¥]? ?((?:\d[\d,]*\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?) ?(%?)[$€£¥]?(-?)(?(1)\))", re.A
)
_GROUPED = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.\d*)?", re.A)
_PARTS = re.compile(r"\d+|[a-z]+", re.A)
_CALENDAR = re.compile(r"(?:\d{1,4}|[a-z]{3,9})(?:[-/.:, t]{1,2}(?:\d{1,4}|[a-z]{2,9})){1,6}\.?", re.A)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZEROS = range(1, 9)


def is_retyped(old: str, new: str) -> bool:
    """Whether `new` is `old` as such a program writes it."""
    if not (0 < len(old) <= _LONGEST and 0 < len(new) <= _LONGEST):
        return False
    if new in ("TRUE", "FALSE"):
        return old.upper() == new
    before, after = _number(old.lower()), _number(new.lower())
    if before is None or after is None:
        return _is_same_moment(old.lower(), new.lower())
    # They never pad a plain number, and round only what they write with an exponent or cannot hold.
    if re.fullmatch(r"0\d.*|\d+\.\d*0", new) or any(sign in new and sign not in old for sign in "$€£¥"):
        return False
    digits = len(re.sub(r"\D", "", new.lower().partition("e")[0]))
    return math.isclose(before, after, rel_tol=10.0 ** (1 - digits) / 2 if "e" in new.lower() else 1e-14)


def earlier_spellings(new: str) -> list[str]:
    """The commonest texts that such a program would have turned into this one."""
    if not re.fullmatch(r"\d{1,15}(?:\.\d{1,15})?", new, re.A):
        return [new.lower(), new.title()] if new in ("TRUE", "FALSE") else []
    decimal = new if "." in new else f"{new}."
    return [*("0" * count + new for count in _ZEROS), *(decimal + "0" * count for count in _ZEROS)]


def _number(text: str) -> float | None:
    if not (match := _NUMBER.fullmatch(text)):
        return None
    bracket, sign, digits, percent, minus = match.groups()
    try:
        value = float(digits.replace(",", "" if _GROUPED.fullmatch(digits) else "."))
    except ValueError:
        return None
    return value * (-1 if bracket or minus or sign == "-" else 1) / (100 if percent else 1)


def _is_same_moment(old: str, new: str) -> bool:
    """A date or a time with the same parts, to which the program has added a year or the seconds."""
    if not (_CALENDAR.fullmatch(old) and _CALENDAR.fullmatch(new)) or re.sub(r"\d", "0", old) == re.sub(
        r"\d", "0", new
    ):
        return False
    before, after = _parts(old), _parts(new)
    if before is None or after is None:
        return False
    for part in before:
        if part not in after:
            return False
        after.remove(part)
    year = datetime.now(UTC).year % 100
    return set(after) <= {0, year, year - 1}


def _parts(text: str) -> list[int] | None:
    parts = []
    for word in _PARTS.findall(text):
        if word.isdigit():
            parts.append(int(word) % 100 if 1900 <= int(word) < 2100 else int(word))
        elif word[:3] in _MONTHS:
            parts.append(_MONTHS.index(word[:3]) + 1)
        elif word not in ("t", "am", "pm"):
            return None
    return parts
