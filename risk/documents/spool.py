"""A section of a document that is too long to hold as objects, which take ten times the room of their text."""

import pickle
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

# How much of a section's text is held as objects at a time.
BATCH_CHARACTERS = 2**21


class Spool:
    """Records in compressed batches. Iterating gives copies, so change them through `editable`."""

    def __init__(self) -> None:
        self._packed: list[bytes] = []
        self._last: list[Any] = []
        self._length = self._characters = 0

    def append(self, record: Any, characters: int = 0) -> None:
        self._last.append(record)
        self._length += 1
        self._characters += characters
        if self._characters > BATCH_CHARACTERS:
            self._packed.append(_pack(self._last))
            self._last, self._characters = [], 0

    def finished(self) -> "Records":
        """A short one is a plain list."""
        return self if self._packed else self._last

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Any]:
        return chain(chain.from_iterable(map(_unpack, self._packed)), self._last)

    def editable(self) -> Iterator[tuple[int, list[Any]]]:
        start = 0
        for index, packed in enumerate(self._packed):
            batch = _unpack(packed)
            yield start, batch
            self._packed[index] = _pack(batch)
            start += len(batch)
            del batch
        yield start, self._last

    def batches(self) -> Iterator[list[Any]]:
        return chain(map(_unpack, self._packed), [self._last])


Records = list[Any] | Spool


def _pack(batch: list[Any]) -> bytes:
    return zlib.compress(pickle.dumps(batch, pickle.HIGHEST_PROTOCOL), 1)


def _unpack(packed: bytes) -> list[Any]:
    """Only ever what `_pack` made in this process: nothing of a file is unpickled."""
    batch: list[Any] = pickle.loads(zlib.decompress(packed))
    return batch


def editable(records: Records) -> Iterable[tuple[int, list[Any]]]:
    """Each batch with the index of its first record. What is done to a batch is kept."""
    return records.editable() if isinstance(records, Spool) else [(0, records)]


def batches(records: Records, size: int) -> Iterator[list[Any]]:
    """Of at most this many records, and fewer where they are long."""
    for held in map(iter, records.batches() if isinstance(records, Spool) else [records]):
        while batch := list(islice(held, size)):
            yield batch
