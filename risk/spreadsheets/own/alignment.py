"""Giving each line of an export its own number and key again.

A sort may have left the hidden key behind, or the number too, and the rows may have been numbered afresh.
A line's texts then say which of the two is right.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from risk.spreadsheets.own.keys import Key, fingerprint
from risk.spreadsheets.own.rows import Cells, Incoming

_NAMING = ("name", "cause")


def realign(rows: Sequence[Incoming], keys: Iterable[Key], project: Mapping[int, Cells], *, has_numbers: bool) -> int:
    """`keys` are all those of the file, and `project` has its rows by number. Returns how many lines were set right."""
    owners = _owners(rows, keys, project)
    by_number = {number: key for key, number in owners.items()}
    settled = {row.number for row in rows if row.key and owners.get(row.key) == row.number}

    def agreement(row: Incoming, number: int) -> tuple[int, int]:
        """In the texts that name it, and then in all."""
        key, now = by_number.get(number), project.get(number, {})
        filled = (cell for cell in row.cells.items() if cell[1])
        same = [name for name, text in filled if now.get(name) == text or (key and key.held(number, name, text))]
        return sum(name in _NAMING for name in same), len(same)

    moved = 0
    for row in rows:
        number, owner = row.number, owners.get(row.key) if row.key else None
        row.is_displaced = bool(owner and has_numbers and owner != number)
        if owner and not row.is_displaced:
            row.number, row.is_vouched = owner, True
        elif number is None:
            row.key = None
        elif owner and agreement(row, owner) > agreement(row, number):
            row.number, moved = owner, moved + 1
        elif number in by_number and number not in settled:
            row.key, moved = by_number[number], moved + 1
        elif owner or number in by_number:
            row.key = None
        else:
            row.is_vouched = row.key is not None
    return moved + _follow_texts(rows, by_number, project)


def _owners(rows: Sequence[Incoming], keys: Iterable[Key], project: Mapping[int, Cells]) -> dict[Key, int]:
    """A key does not say its row's number, but that number is hashed into each of its fingerprints."""
    owners = {
        row.key: row.number
        for row in rows
        if row.key
        and row.number
        and any(text and row.key.held(row.number, name, text) for name, text in row.cells.items())
    }
    strays = {mark: key for key in keys if key not in owners for mark in key.marks()}
    if not strays:
        return owners
    votes: Counter[tuple[Key, int]] = Counter()
    for number, cells in (*project.items(), *((row.number, row.cells) for row in rows if row.number)):
        marks = (fingerprint(number, name, text) for name, text in cells.items() if text)
        votes.update((strays[mark], number) for mark in marks if mark in strays)
    for (key, number), _count in votes.most_common():
        owners.setdefault(key, number)
    return owners


def _follow_texts(rows: Sequence[Incoming], by_number: Mapping[int, Key], project: Mapping[int, Cells]) -> int:
    """A line that reads as another row of the file did, whose own line no longer does, is that row."""

    def naming(cells: Cells) -> tuple[str, ...]:
        return tuple(cells.get(name, "") for name in _NAMING)

    unchanged = {row.number for row in rows if row.number and naming(row.cells) == naming(project.get(row.number, {}))}
    # The key of an unrated row in a rating sheet holds nothing, and so has no known owner.
    in_file = {*by_number, *(row.number for row in rows if row.number and row.key and not row.key.fingerprints)}
    left = [(naming(project[number]), number) for number in in_file - unchanged if number in project]
    counts, numbers, moved = Counter(texts for texts, _number in left), dict(left), 0
    for row in rows:
        texts = naming(row.cells)
        if not (row.key and row.number and any(texts)) or counts[texts] != 1 or numbers[texts] == row.number:
            continue
        is_as_exported = all(row.key.held(row.number, name, text) for name in _NAMING if (text := row.cells.get(name)))
        if not is_as_exported and texts != naming(project.get(row.number, {})):
            row.number, moved = numbers[texts], moved + 1
            row.key = by_number.get(row.number) or replace(row.key, fingerprints=b"")
    return moved
