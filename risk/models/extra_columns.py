"""The order of a project's extra columns.

A row cannot hold it: PostgreSQL sorts the keys of JSON, and a row lacks the columns that it leaves empty.
So `Project.extra_columns` lists the headers. Any that it lacks, as in data of release 1.0.0, follow as they come.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from risk import limits

# Each row may have columns of its own, so nothing else bounds the list.
MOST_LISTED = 4 * limits.COLUMNS


def extended(order: Sequence[str], rows: Iterable[Iterable[str]]) -> list[str]:
    """With the new headers of these rows, each before the next of its row that has a place, or else at the end."""
    headers, placed = list(order), set(order)
    for row in map(list, rows):
        if placed.issuperset(row):
            continue
        if len(placed.union(row)) > MOST_LISTED:
            break
        place = len(headers)
        for header in reversed(row):
            if header in placed:
                place = headers.index(header)
            else:
                headers.insert(place, header)
                placed.add(header)
    return headers


def used(order: Sequence[str], rows: Iterable[Iterable[str]]) -> list[str]:
    """The headers that these rows have, from left to right."""
    found = dict.fromkeys(chain.from_iterable(rows))
    return list(dict.fromkeys([*(header for header in order if header in found), *found]))


def in_order(order: Sequence[str], cells: Mapping[str, str]) -> dict[str, str]:
    return {header: cells[header] for header in order if header in cells} | dict(cells)
