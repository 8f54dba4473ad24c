"""Dates as people type them, also inside other text, as in "Tooling, 3 Feb 2025"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, lru_cache

from risk.spreadsheets.reading.vocabulary import fold, graded

_TIME = r"(?:[ T]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?(?:Z|[-+]\d\d:?\d\d)?)?"
_WORD = r"(?P<name>[^\W\d_]{3,12})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_PATTERNS = [
    re.compile(rf"(?<!\d){pattern}{_TIME}(?!\d)", re.I)
    for pattern in (
        r"(?P<year>\d{4}) ?[-/.年년] ?(?P<month>\d\d?) ?[-/.月월] ?(?P<day>\d\d?)[日일]?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:de |of )?{_WORD}[-/, ]{{0,2}}(?:de )?{_YEAR}",
        rf"\b{_WORD}[- ](?P<day>\d\d?)(?:st|nd|rd|th)?[-, ]{{1,2}}{_YEAR}",
    )
]
_SERIAL = re.compile(r"[3-6]\d{4}")
_EXCEL_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class TypedDate:
    """A date read with the day first and with the month first; None where that order gives no date.

    `rest` is the text around it.
    """

    day_first: date | None
    month_first: date | None
    rest: str = ""

    @property
    def ambiguous(self) -> bool:
        return bool(self.day_first and self.month_first and self.day_first != self.month_first)

    def read(self, day_first: bool) -> date | None:
        return (self.day_first or self.month_first) if day_first else (self.month_first or self.day_first)


@lru_cache(maxsize=4096)
def find_date(text: str) -> TypedDate | None:
    if _SERIAL.fullmatch(text):
        day = _EXCEL_EPOCH + timedelta(days=int(text))
        return TypedDate(day, day)
    for pattern in _PATTERNS:
        for match in pattern.finditer(text):
            day_first, month_first = _readings(match.groupdict())
            if day_first or month_first:
                rest = f"{text[: match.start()].rstrip()} {text[match.end() :].lstrip()}".replace("( )", "")
                return TypedDate(day_first, month_first, rest.strip(" \n,;:/-–&"))
    return None


def _readings(parts: dict[str, str]) -> tuple[date | None, date | None]:
    year = int(parts["year"])
    year += 0 if year > 99 else 2000 if year < 70 else 1900
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        day_first = _date(year, second, first)
        # Nobody who writes dots puts the month first.
        return day_first, day_first if parts["mark"] == "." and day_first else _date(year, first, second)
    month = int(parts["month"]) if "month" in parts else _months().get(fold(parts["name"]), 0)
    day = _date(year, month, int(parts["day"]))
    return day, day


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if 1900 <= year < 2200 else None
    except ValueError:
        return None


@cache
def _months() -> dict[str, int]:
    return {name[:length]: place + 1 for length in (3, 4, None) for name, place in graded("months").items()}


def shown_order(dates: Iterable[TypedDate]) -> bool | None:
    """Whether the day comes first, if dates such as 25/03/2025 settle it."""
    orders = {typed.month_first is None for typed in dates if None in (typed.day_first, typed.month_first)}
    return orders.pop() if len(orders) == 1 else None
