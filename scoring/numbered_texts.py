"""Many texts of which few differ, as the distinct ones and a number for each place."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scoring.numbers import Bools, Ints

Typed = str | float | None

_WORD = 8
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], "<u8")


@dataclass(frozen=True, eq=False)
class NumberedTexts:
    distinct: Sequence[Typed]
    numbers: Ints

    def __len__(self) -> int:
        return len(self.numbers)

    @classmethod
    def of(cls, texts: Sequence[Typed]) -> NumberedTexts:
        distinct: dict[Typed, int] = defaultdict(itertools.count().__next__)
        numbers = np.fromiter(map(distinct.__getitem__, texts), np.int64, len(texts))
        return cls(list(distinct), numbers)

    @classmethod
    def split(cls, joined: str, between: str) -> NumberedTexts:
        """`between` is one ASCII character, and no text has a NUL. Texts of up to eight bytes are read as integers."""
        data = f"{joined}{between}".encode() + bytes(_WORD)
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord(between))
        starts = np.concatenate([[0], ends[:-1] + 1])
        if (lengths := ends - starts).max() > _WORD:
            return cls.of(joined.split(between))
        at_each_byte = np.ndarray(len(data) - _WORD, "<u8", data, strides=(1,))
        words = at_each_byte[starts] & _FIRST_BYTES[lengths]
        ordered = np.sort(words)
        distinct = ordered[np.concatenate([[True], ordered[1:] != ordered[:-1]])].astype("<u8")
        return cls([text.decode() for text in distinct.view(f"S{_WORD}").tolist()], np.searchsorted(distinct, words))

    def only(self, chosen: Bools) -> NumberedTexts:
        """Without the texts that then stand nowhere."""
        if chosen.all():
            return self
        used, numbers = np.unique(self.numbers[chosen], return_inverse=True)
        return NumberedTexts([self.distinct[number] for number in used.tolist()], numbers)
