"""Ratings in words: the level that a word stands for, and how bad the level is that a phrase describes."""

import re
from collections.abc import Container
from functools import lru_cache

from risk.spreadsheets.reading.vocabulary import cell_terms, fold, graded, meaning, terms_in
from scoring.scales import FACTORS, Factor, Scale
from scoring.terms import TERMS

_TERMS = tuple(TERMS)
_MIDDLE = len(_TERMS) // 2
_CLAUSE_END = re.compile(r"[,;:.()\n，、。（）：；]| [-–—/] ")


def rating_for(word: str, scale: Scale) -> str:
    """A term or a level for a word such as "Rare" or "hoch", or "". A high detection is a low rating."""
    folded = fold(word)
    if term := cell_terms("term_").get(folded):
        return _TERMS[-1 - _TERMS.index(term)] if scale.factor == "detection" else term
    grade = graded(f"{scale.factor}_words").get(folded)
    return "" if grade is None else (*_TERMS, str(scale.top))[grade]


def is_size(word: str) -> bool:
    """Such as "High", which for detection is the good end on some sheets and the bad one on others."""
    return cell_terms("term_").get(fold(word), "M") != "M"


def name_in(text: str) -> str:
    """The folded name of "Remote: once in ten years"."""
    return fold(_CLAUSE_END.split(text[:80].strip("( "))[0])


@lru_cache(maxsize=4096)
def names_level(text: str) -> bool:
    name = name_in(text)
    lists: tuple[Container[str], ...] = (
        cell_terms("term_"),
        cell_terms("level_names"),
        *(graded(f"{factor}_words") for factor in FACTORS),
    )
    return text.upper() in TERMS or any(name in terms for terms in lists)


def size_of(text: str) -> int | None:
    """From -2 for "very low" to 2 for "very high"."""
    terms = cell_terms("term_")
    found = terms_in(fold(text[:200]), terms)
    return _TERMS.index(terms[found[0]]) - _MIDDLE if found else None


@lru_cache(maxsize=4096)
def badness(text: str, factor: Factor) -> int | None:
    """From -2 for a phrase that describes the best level to 2 for the worst. Its first telling clause counts."""
    judged = (_badness(clause, factor) for clause in _CLAUSE_END.split(text[:300]) if clause.strip())
    return next((each for each in judged if each is not None), None)


def _badness(clause: str, factor: Factor) -> int | None:
    folded, grades = fold(clause), graded(f"{factor}_words")
    if ends := terms_in(folded, graded("best_and_worst")):
        return 4 * graded("best_and_worst")[ends[0]] - 2
    word = next(iter(terms_in(folded, grades)), "")
    grade = min(grades[word] - _MIDDLE, 2) if word else None
    if factor == "detection":
        return _detection(clause, folded.replace(word, " ", 1) if word else folded, grade)
    if grade is None:
        return size_of(clause)
    return -1 if grade > 0 and terms_in(folded.partition(word)[0], cell_terms("negation")) else grade


def _detection(clause: str, other_words: str, grade: int | None) -> int | None:
    words, negated = meaning(clause), bool(terms_in(other_words, cell_terms("negation")))
    # "Caught before it reaches the customer" is no escape.
    escape = next(iter(terms_in(other_words, cell_terms("escapes"))), "")
    escapes = bool(escape) and not meaning(other_words.partition(escape)[0]).has("detection", "current")
    if grade is not None:
        return -grade if escapes != (negated and grade < 0) else grade
    if (size := size_of(clause)) is not None and (escapes or words.has("occurrence", "detection")):
        if words.has("failure") and not (escapes or negated or words.has("occurrence")):
            return None  # a "high detection risk"
        return size if escapes != negated else -size
    return 1 if negated and words.has("detection") and not escapes else None
