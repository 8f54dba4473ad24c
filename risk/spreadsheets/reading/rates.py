"""A rate among other text, such as "(1/10,000)", "≤ 1 per 1000 parts" or "Remote (1 in 10 000)"."""

import re
from functools import cache

from risk.spreadsheets.reading.vocabulary import any_of, fold, graded
from scoring.scales import tidy

_COUNT = r"\d{1,3}(?:[,. '’]\d{3})+|\d+(?:[.,]\d+)?"
_POWER = re.compile(r"(?:(\d+(?:[.,]\d+)?) ?[x×*·] ?)?10 ?(?:\^|\*\*)? ?\(?-(\d\d?)\)?")
_ZEROS = {"k": 3, "K": 3, "M": 6, "万": 4, "萬": 4}
_BRACKETS = re.compile(
    r"(?:[^\W\d_][^\d(\[]*)?[(\[](.+)[)\]]|(.+?) ?[(\[][^\d]+[)\]]|[^\W\d_][^\d]*?(?:[:,=]| -) ?(.+)"
)


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    """For what may stand around a rate, and for so many in so many."""
    about, counted = any_of("about"), any_of("counted")
    around = rf"^(?:[<>≤≥≦≧⩽⩾~≈= ]+|{about}\.? ?)+| ?(?:{about}|{counted})\.?$"
    frequency = rf"({_COUNT}) ?(/|:|{any_of('rate_in')}) ?({_COUNT})? ?([^\W\d_]+\.?)?"
    return re.compile(around, re.I), re.compile(frequency, re.I)


def rate_in(text: str) -> str:
    """The rate as the rating grammar has it, or "". A bound is taken for the rate itself."""
    text = tidy(text)
    inner = match[match.lastindex or 0] if (match := _BRACKETS.fullmatch(text)) else ""
    return _rate(text) or _rate(inner)


def _rate(text: str) -> str:
    around, frequency = _patterns()
    text = around.sub("", around.sub("", text))
    if match := frequency.fullmatch(text):
        # "3:4" is no rate.
        if match[2] == ":" and match[1] != "1":
            return ""
        trials, zeros = re.sub(r"[ '’]", "", match[3] or "1"), _zeros(match[4] or "")
        if not (trials.isdigit() and zeros if match[4] else match[3]):
            return ""
        return f"{match[1]}{'/' if match[2] == '/' else ' in '}{trials}{'0' * zeros}"
    if match := _POWER.fullmatch(text):
        return f"p={match[1] or 1}e-{match[2]}" if match[1] or "^" in text or "*" in text else ""
    return text if re.fullmatch(rf"(?:{_COUNT}) ?(?:%|ppm)|0[.,]\d+|[\d.]+e-\d+", text, re.I) else ""


def _zeros(word: str) -> int:
    return _ZEROS.get(word) or 3 * (graded("thousand_and_million").get(fold(word), -1) + 1)
