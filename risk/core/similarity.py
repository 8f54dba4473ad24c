"""How alike two texts are."""

import re
from functools import lru_cache

from rapidfuzz.distance import OSA, Indel

from risk.models.names import name_key

# The similarity of texts that differ by slips of spelling, that have much in common, and where one extends the other.
SLIP, _ALIKE, _EXTENDED = 0.9, 0.7, 0.4
COMPARED_LENGTH = 300
_WORD = re.compile(r"\d+|[^\W\d_]+")


def similarity(one: str, other: str) -> float:
    """From 0 to 1."""
    if one == other:
        return 1
    words, others = words_of(one), words_of(other)
    if not (words and others):
        return 0
    if "".join(words) == "".join(others) or (len(words) == len(others) and all(map(_is_slip, words, others))):
        return SLIP
    if Indel.normalized_similarity(" ".join(words), " ".join(others), score_cutoff=_ALIKE):
        return _ALIKE
    return _EXTENDED if words[: len(others)] == others[: len(words)] else 0


@lru_cache(8192)
def words_of(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(name_key(text[:COMPARED_LENGTH])))


def _is_slip(one: str, other: str) -> bool:
    """Port 1 and port 2, line A and line B, or inlet and outlet are two things, however alike they look."""
    length = min(len(one), len(other))
    if one == other or length < 3 or one.isdigit():
        return one == other
    return OSA.distance(one, other) <= (1 if length < 12 else 2)
