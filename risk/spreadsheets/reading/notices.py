"""Collecting warnings, without letting a sheet that is wrong throughout give a hundred thousand of them."""

from collections import Counter

from risk.spreadsheets.reading.result import Notice

_MOST_OF_A_KIND = 200


class Notices:
    def __init__(self) -> None:
        self._notices: list[Notice] = []
        self._counts: Counter[str] = Counter()

    def add(self, kind: str, message: str, cell: str = "") -> None:
        """`kind` is a plural, such as "wrong RPNs", for the line that counts those left out."""
        self._counts[kind] += 1
        if self._counts[kind] <= _MOST_OF_A_KIND:
            self._notices.append(Notice(message, cell))

    def listed(self) -> list[Notice]:
        more = {kind: count - _MOST_OF_A_KIND for kind, count in self._counts.items() if count > _MOST_OF_A_KIND}
        return [*self._notices, *(Notice(f"There are {count:,} more {kind}.") for kind, count in more.items())]
