"""What a single cell of a table's body says: a rating, nothing, or "same as above"."""

import re
from functools import lru_cache
from typing import NamedTuple

from risk.worksheets.reading.sheet import as_number, excerpt
from risk.worksheets.reading.vocabulary import cell_terms, fold
from scoring import RatingError, Scales, parse_rating
from scoring.scales import FACTORS, Factor, Scale

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?: [\d:.]+)?")
# What a CSV file holds where Excel took the range 6-8 for a date.
_SHORT_DATE = re.compile(r"\d\d?[-.] ?([^\W\d_]{3,4})\.?|\d\d?[/.]\d\d?[/.]\d{2,4}")
_NAMED_FIRST = re.compile(r"[^\W\d_][^\d]*[(\[](\d\d?)[)\]]")
_TRIPLE = re.compile(r"(\d+\?*) ?[/x×*,;|-] ?(\d+\?*) ?[/x×*,;|-] ?(\d+\?*)(?: ?= ?\d+)?")
_SYMBOLS = re.compile("[\u200b-\u200f\u2060\u25a0-\u27bf\u2b00-\u2bff\ufe0f\U0001f300-\U0001faff]")
_DITTO_MARKS = frozenset(['"', "''", "〃", "″", "”", "„", "↑", "^", '-"-', "-do-"])
_DASHES = "-–—−_/.?… "


class Rated(NamedTuple):
    """`text` is canonical, or "" for a cell without a rating; `problem` then says why, unless it was left blank.

    `factor` is what the sheet's own RPN would multiply, where that is clear.
    """

    text: str = ""
    level: int = 0
    factor: float | None = None
    problem: str = ""


@lru_cache(maxsize=4096)
def _term(text: str) -> str:
    return fold(text)


def is_blank(text: str) -> bool:
    """Empty, or a placeholder such as "N/A" or a dash."""
    return len(text) < 20 and (not text.strip(_DASHES) or _term(text) in cell_terms("blank"))


def is_ditto(text: str) -> bool:
    return text in _DITTO_MARKS or (len(text) < 16 and _term(text) in cell_terms("ditto"))


def is_date(text: str) -> bool:
    if short := _SHORT_DATE.fullmatch(text):
        return not short[1] or any(month.startswith(fold(short[1])) for month in cell_terms("months"))
    return bool(_ISO_DATE.fullmatch(text))


def without_symbols(text: str) -> str:
    """Coloured dots and ticks stand beside ratings, above all in Markdown."""
    return _SYMBOLS.sub("", text).strip()


def split_ratings(text: str) -> tuple[str, ...] | None:
    """The three ratings of a cell such as 8/3/4."""
    return match.groups() if not _ISO_DATE.fullmatch(text) and (match := _TRIPLE.fullmatch(text)) else None


class RatingCells(dict[str, Rated]):
    """One factor's rating for any text. A sheet has few distinct ones, so each is parsed once."""

    def __init__(self, scale: Scale) -> None:
        self.scale = scale

    def __missing__(self, text: str) -> Rated:
        rated = self[text] = self._read(text)
        return rated

    def _read(self, text: str) -> Rated:
        factor = self.scale.factor
        if is_date(text):
            hint = f"Format the cell as text, and type a level from 1 to {self.scale.top}."
            return Rated(problem=f"{factor} is the date {text}. {hint}")
        try:
            rating = parse_rating(text.removeprefix("'"), self.scale)
        except RatingError as error:
            if plainer := self._plainer(text):
                return self[plainer]
            reason = str(error).replace(text, excerpt(text))
            return Rated() if is_blank(text) else Rated(problem=f"{factor} {reason}")
        return Rated(rating.text, rating.level, as_number(rating.text.partition(" - ")[0]))

    def _plainer(self, text: str) -> str:
        """The level of "8 🔴" or "High (8)", or the term for a word such as "hoch"."""
        if len(text) > 80:
            return ""
        if (bare := without_symbols(text)) != text:
            return bare
        if match := _NAMED_FIRST.fullmatch(text):
            return match[1]
        # A high detection is a low rating on some sheets and a high one on others, so that is never guessed.
        return "" if self.scale.factor == "detection" else cell_terms("term_").get(fold(text), "")


def rating_cells(scales: Scales) -> dict[Factor, RatingCells]:
    return {factor: RatingCells(scales[factor]) for factor in FACTORS}
