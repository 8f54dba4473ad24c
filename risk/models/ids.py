"""Ids as both databases take them: none beyond 64 bits, and not too many in one query."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

LARGEST_ID = 2**63 - 1


def id_in(text: str) -> int | None:
    """The number that this text spells in plain digits, if it is short enough to be an id."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < len(str(LARGEST_ID)) else None


def possible_ids(ids: Iterable[int | None]) -> list[int]:
    """Without those that nothing can have, on which a query would overflow."""
    return [pk for pk in ids if pk and 0 < pk <= LARGEST_ID]


def batches(things: Sequence[T], size: int = 500) -> Iterator[Sequence[T]]:
    return (things[start : start + size] for start in range(0, len(things), size))
