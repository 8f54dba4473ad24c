"""Finding the wordings that are nearly equal, without comparing each with every other.

Wordings are sorted into buckets by what a slip leaves the same, and compared only within those.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator

from risk.core.similarity import COMPARED_LENGTH, SLIP, similarity, words_of

# Shorter words that differ by a letter are other words, and longer ones are no words.
_SLIPPING_LENGTHS = range(4, 31)
# A word that stands in this many wordings is meant, as "seal" and "seat" are.
_ESTABLISHED = 3
_NEIGHBOURS = 8
_FILLERS = frozenset({"the", "an", "is", "are"})
# Elsewhere an "a" may be a name, as in "line a leaks".
_ARTICLE = re.compile(r"(?:^|\b(at|by|for|from|in|into|of|on|to|with|without|has|is) )a (?=\w)")
_ENDING = re.compile(r"(?<=[a-z]{3})(?:ing|age|ed|es|e|s)$")
_FIGURES = re.compile(r"(?:(?<!\w)[-−])?\d+(?:[.,]\d+)*|[<>≤≥+±%]")


def is_wide(text: str) -> bool:
    """In Chinese, Japanese or Korean, where one character can be a word."""
    return not text.isascii() and any(unicodedata.east_asian_width(character) == "W" for character in text)


def near_wordings(wordings: Iterable[str]) -> dict[str, list[str]]:
    """For each wording that has any, those that differ by slips, punctuation, articles or English endings."""
    words = {one: own for one in wordings if len(one) <= COMPARED_LENGTH and (own := _words(one))}
    uses = Counter(word for own in words.values() for word in set(own))
    families, stems = _families(uses), {word: _ENDING.sub("", word) for word in uses if word not in _FILLERS}

    def stemmed(own: tuple[str, ...]) -> Hashable:
        found = [stems[word] for word in own if word in stems] or own
        # "Seal worn" is "worn seal". Of more words, the order says what acts on what.
        return tuple(sorted(found) if len(found) == 2 else found)

    def is_near(one: str, other: str) -> bool:
        if _FIGURES.findall(one) != _FIGURES.findall(other):
            return False
        own, others = words[one], words[other]
        if "".join(own) == "".join(others) or stemmed(own) == stemmed(others):
            return True
        differing = [pair for pair in zip(own, others, strict=False) if stems.get(pair[0]) != stems.get(pair[1])]
        return similarity(one, other) >= SLIP and not any(_are_two_words(*pair, uses) for pair in differing)

    near: dict[str, list[str]] = defaultdict(list)
    for key in ("".join, stemmed, lambda own: tuple(families.get(word, word) for word in own)):
        for one, other in _neighbours((key(own), wording) for wording, own in words.items()):
            if other not in near.get(one, ()) and is_near(one, other):
                near[one].append(other)
                near[other].append(one)
    return dict(near)


def _words(wording: str) -> tuple[str, ...]:
    return words_of(_ARTICLE.sub(r"\1 ", wording))


def _are_two_words(one: str, other: str, uses: Counter[str]) -> bool:
    """A prefix makes the opposite, as in "unintentionally"."""
    return min(uses[one], uses[other]) >= _ESTABLISHED or one.endswith(other) or other.endswith(one)


def _neighbours(keyed: Iterable[tuple[Hashable, str]]) -> Iterator[tuple[str, str]]:
    buckets = defaultdict(list)
    for key, wording in keyed:
        buckets[key].append(wording)
    for bucket in buckets.values():
        if len(bucket) > 1:
            bucket.sort()
            for at, one in enumerate(bucket, 1):
                yield from ((one, other) for other in bucket[at : at + _NEIGHBOURS])


def _families(words: Collection[str]) -> dict[str, str]:
    """One word to stand for all that a chain of slips connects. Words a slip apart are equal, less a letter."""
    by_length = defaultdict(list)
    for word in words:
        if len(word) in _SLIPPING_LENGTHS and not word.isdigit() and not is_wide(word):
            by_length[len(word)].append(word)
    heads = {word: word for alike in by_length.values() for word in alike}

    def head(word: str) -> str:
        while heads[word] != word:
            heads[word] = heads[heads[word]]
            word = heads[word]
        return word

    for length, alike in by_length.items():
        shortened = {word: word for word in by_length.get(length - 1, ())}
        for word in alike:
            for at in range(length):
                heads[head(word)] = head(shortened.setdefault(word[:at] + word[at + 1 :], word))
    return {word: head(word) for word in heads}
