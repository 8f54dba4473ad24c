"""Whether a name in a file is a member's, though it lacks the accents or has an initial for the first name."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache

from risk.models.names import name_key

_WORD = re.compile(r"[^\W_]+")
_MOST_WORDS = 8
# Letters that no Unicode form takes apart.
_PLAIN = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "'": "", "’": ""})
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_TITLES = frozenset({"dr", "prof", "ing", "dipl", "mr", "mrs", "ms", "phd"})
_key = lru_cache(4096)(name_key)


class Match(IntEnum):
    """A `PART`, such as a surname alone or bare initials, is too little to go by unasked."""

    NONE = 0
    PART = 1
    INITIAL = 2
    SPELLING = 3
    SAME = 4


def match(typed: str, name: str) -> Match:
    if _key(typed) == _key(name):
        return Match.SAME
    return max((_match(one, other) for one in _spellings(typed) for other in _spellings(name)), default=Match.NONE)


@lru_cache(4096)
def _spellings(name: str) -> tuple[tuple[str, ...], ...]:
    """Its words without accents: Müller is typed as Muller and as Mueller."""
    key, found = name_key(name), []
    for text in dict.fromkeys((key, key.translate(_SPELLED_OUT))):
        # Only the accents of the Latin, Greek and Cyrillic alphabets: elsewhere a mark makes another letter.
        letters = (
            one for one in unicodedata.normalize("NFD", text.translate(_PLAIN)) if not "\u0300" <= one <= "\u036f"
        )
        words = tuple(
            word for word in _WORD.findall(unicodedata.normalize("NFC", "".join(letters))) if word not in _TITLES
        )
        if 0 < len(words) <= _MOST_WORDS:
            found.append(words)
    return tuple(found)


def _match(one: tuple[str, ...], other: tuple[str, ...]) -> Match:
    if sorted(one) == sorted(other) or "".join(one) == "".join(other):
        return Match.SPELLING
    shorter, longer = sorted((one, other), key=lambda words: (len(words), sum(map(len, words))))
    if "".join(shorter) == "".join(word[0] for word in longer) and len(longer) > 1:
        return Match.PART
    if [word for word in one if word.isdigit()] != [word for word in other if word.isdigit()]:
        return Match.NONE
    whole = set(shorter) & set(longer)
    left = [word for word in longer if word not in whole]
    for word in (word for word in shorter if word not in whole):
        if not (initial := next((each for each in left if _is_initial(word, each) or _is_initial(each, word)), None)):
            return Match.NONE
        left.remove(initial)
    if not any(len(word) > 1 for word in whole):
        return Match.NONE
    # A middle name may be missing, but neither end of the name.
    return Match.INITIAL if len(shorter) > 1 and longer[0] not in left and longer[-1] not in left else Match.PART


def _is_initial(letter: str, word: str) -> bool:
    return len(letter) == 1 and letter.isalpha() and len(word) > 1 and word.startswith(letter)
