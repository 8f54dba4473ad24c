"""Three ratings in one cell, such as 8/3/4, "8 3 4" or "O3 S8 D4"."""

import re
import unicodedata
from functools import lru_cache

from risk.spreadsheets.reading.vocabulary import fold, letter_sets, meaning
from scoring.scales import FACTORS

ARROW = re.compile(r"\s*(?:→|⇒|➔|➜|-+>|=>)\s*")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_PRODUCT_FIRST = re.compile(r"\d+ ?(?:\((.+)\)|= ?(.+))", re.S)
_PRODUCT_LAST = re.compile(r"(.+?)\s*(?:(?:=|→|->) ?(?:[A-ZА-Я]{3}:? ?)?\d+|\((?:[A-ZА-Я]{3} ?)?[=:]? ?\d+\))", re.S)
_RATING = re.compile(r"\d\d?(?:[.,]\d+)?(?:[-–]\d\d?)?\?*|V?[HL]|M|[-–—?]")
# The first of these that parts a cell in three counts, so that "7,5 / 3 / 4" and "6-8 3 4" keep their ratings whole.
_SEPARATORS = [
    re.compile(each)
    for each in (r"\s*[/|;\\]\s*", r"\s*[xXхХ×*·∙・]\s*", r"[,、]?\s+", r"\s*[,、]\s*", r"\s*[-–—:.]\s*")
]
_LABELLED = re.compile(r"([^\W\d_]+)\.? ?[:=(-]? ?(\d\d?(?:\.\d+)?\?*)\)?(?:\s*[,;/|×*·-]\s*|\s+x\s+|x(?=[A-Z])|\s*)")


@lru_cache(maxsize=4096)
def split_ratings(text: str, order: tuple[str, ...] = FACTORS) -> tuple[str, ...] | None:
    """They come in `order`, which is the header's. A cell that labels them may have them in any other."""
    if not 4 < len(text) < 80 or _ISO_DATE.match(text):
        return None
    text = unicodedata.normalize("NFKC", text).strip()
    if len(sides := ARROW.split(text)) == 2:
        before, after = (split_ratings(side, order) for side in sides)
        if before and after:
            return tuple(map(" → ".join, zip(before, after, strict=True)))
    inner = [match[match.lastindex or 0] for each in (_PRODUCT_FIRST, _PRODUCT_LAST) if (match := each.fullmatch(text))]
    return next(filter(None, (_plain(each) or _labelled(each, order) for each in (*inner, text))), None)


def _plain(text: str) -> tuple[str, ...] | None:
    for separator in _SEPARATORS:
        parts = separator.split(text.strip("()[] "))
        if len(parts) == len(FACTORS) and all(map(_RATING.fullmatch, parts)) and any(map(str.isalnum, parts)):
            return tuple(parts)
    return None


def _labelled(text: str, order: tuple[str, ...]) -> tuple[str, ...] | None:
    pairs = _LABELLED.findall(text)
    if len(pairs) != len(FACTORS) or _LABELLED.sub("", text).strip("()[] "):
        return None
    letters = [fold(label).upper() for label, _ in pairs]
    if known := next((each for each in letter_sets() if sorted(each) == sorted(letters) and len(set(each)) == 3), ""):
        factors = [str(FACTORS[known.index(letter)]) for letter in letters]
    else:
        factors = [next(iter(meaning(label).concepts), "") for label, _ in pairs]
    by_factor = dict(zip(factors, (rating for _, rating in pairs), strict=True))
    return tuple(by_factor[factor] for factor in order) if by_factor.keys() == set(FACTORS) else None
