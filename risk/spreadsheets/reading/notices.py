"""Collecting warnings, and giving one that repeats only once, with a count and its places."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from risk import limits
from risk.spreadsheets.reading.result import Notice

# Warnings that differ in their details are worth reading one by one, up to these numbers.
_FEW, _FEW_WITHOUT_PLACE = 3, 20
_MOST_PLACES = 100
_SHORTEST_RANGE = 4
_PLACE = re.compile(r'(?:Sheet "(.+?)"\. )?(?:Cell ([A-Z]+\d+): |Row (\d+)\b)?')
_DETAIL = re.compile(r'".*"|“.*”|\d+(?:[.,]\d+)*')


class Notices:
    def __init__(self) -> None:
        self._notices: list[Notice] = []
        self._counts: Counter[str] = Counter()

    def add(self, kind: str, message: str, cell: str = "") -> None:
        """`kind` is a plural, such as "wrong RPNs", for the line that counts those past the limit of rows."""
        self._counts[kind] += 1
        if self._counts[kind] <= limits.ROWS:
            self._notices.append(Notice(message, cell))

    def listed(self) -> list[Notice]:
        """One for each place. Pass them through `grouped` before they are shown."""
        more = {kind: count - limits.ROWS for kind, count in self._counts.items() if count > limits.ROWS}
        return [*self._notices, *(Notice(f"There are {count:,} more {kind}.") for kind, count in more.items())]


def on_sheet(name: str, notices: Iterable[Notice]) -> list[Notice]:
    """For a reading of several sheets, where a cell alone does not say where to look."""
    return [notice if "!" in notice.cell else Notice(f'Sheet "{name}". {notice}') for notice in notices]


class _Placed(NamedTuple):
    """`place` is such as "H9", "Lid!H9" or "12", and `unit` says what that is. `text` is the message without it."""

    order: int
    notice: Notice
    unit: str
    place: str
    text: str


def grouped(notices: Iterable[Notice]) -> list[Notice]:
    """Each warning once, where it first stood. Many that differ only in figures and quotations are one too."""
    alike: dict[tuple[str, str], list[_Placed]] = defaultdict(list)
    for order, notice in enumerate(dict.fromkeys(notices)):
        placed = _placed(order, notice)
        alike[placed.unit, _wording(placed.text)].append(placed)
    groups: list[list[_Placed]] = []
    for (unit, _), members in alike.items():
        same: dict[str, list[_Placed]] = defaultdict(list)
        for member in members:
            same[member.text].append(member)
        groups += [members] if len(same) > (_FEW if unit else _FEW_WITHOUT_PLACE) else same.values()
    return [_summary(group) for group in sorted(groups, key=lambda group: group[0].order)]


def _placed(order: int, notice: Notice) -> _Placed:
    if notice.cell or not (match := _PLACE.match(notice.message)):
        return _Placed(order, notice, "cells", notice.cell, notice.message)
    sheet, cell, row = match.groups()
    text = notice.message[match.end() :]
    if cell or row:
        return _Placed(order, notice, "cells" if cell else "rows", f"{sheet}!" * bool(sheet) + (cell or row), text)
    return _Placed(order, notice, "sheets" if sheet else "", f'"{sheet}"' if sheet else "", text)


@lru_cache(maxsize=1024)
def _wording(text: str) -> str:
    """What is said of one column is no repeat of what is said of another."""
    return text if "this column" in text.lower() else _DETAIL.sub("_", text)


def _summary(group: list[_Placed]) -> Notice:
    first = group[0]
    places = list(dict.fromkeys(member.place for member in group))
    if len(group) == 1:
        return first.notice
    if not first.unit or len(places) == 1:
        return Notice(f"{first.notice.message} ({len(group):,} like this)", first.notice.cell)
    like = "" if all(member.text == first.text for member in group) else " like this"
    ranges = _ranges(places)
    listing = ", ".join(ranges[:_MOST_PLACES] + ["…"] * (len(ranges) > _MOST_PLACES))
    return Notice(f"{first.notice.message} ({len(places):,} {first.unit}{like}: {listing})", first.notice.cell)


def _ranges(places: list[str]) -> list[str]:
    """Column by column, with neighbours as "H9 to H146", so that even a long list names them all."""
    columns: dict[str, list[int]] = defaultdict(list)
    for place in places:
        column = place.rstrip("0123456789")
        if column == place:
            return places
        columns[column].append(int(place.removeprefix(column)))
    ranges = []
    for column, lines in columns.items():
        for _, neighbours in groupby(enumerate(sorted(lines)), key=lambda pair: pair[1] - pair[0]):
            run = [f"{column}{line}" for _, line in neighbours]
            ranges += [f"{run[0]} to {run[-1]}"] if len(run) >= _SHORTEST_RANGE else run
    return ranges
