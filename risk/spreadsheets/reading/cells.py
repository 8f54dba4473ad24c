"""What a single cell of a table's body says: a rating, nothing, or "same as above"."""

import re
from functools import lru_cache
from typing import NamedTuple

from risk.spreadsheets.reading.sheet import as_number, excerpt
from risk.spreadsheets.reading.vocabulary import cell_terms, fold
from scoring import RatingError, Scales, parse_rating
from scoring.ratings import two_readings
from scoring.scales import FACTORS, Factor, Scale

READ_AS_PROBABILITY = "was read as a probability of"
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?: [\d:.]+)?")
# What a CSV file holds where Excel took the range 6-8 for a date.
_SHORT_DATE = re.compile(r"\d\d?[-.] ?([^\W\d_]{3,4})\.?|\d\d?[/.]\d\d?[/.]\d{2,4}")
# One level with a label or a mark: High (8), High - 8, S8, S=8, 8*, 8点.
_DECORATED = re.compile(
    r"[^\W\d_]\D*[(\[](\d\d?)[)\]]|[^\W\d_][^\d<>≤≥]*(?:[:=：]| [-–]) ?(\d\d?)"
    r"|[A-Z][- ]?(\d\d?)|(\d\d?) ?(?:\*+|[点點分级級점])"
)
_LABELLED = re.compile(r"(\d\d?)[.)]?\s+(\D+)")
# A level with its reason, which may be long or start with a figure: 4 (1 in 2,000).
_EXPLAINED = re.compile(r"(\d\d?)\s*(?:[(（](?![\d\s.,/–-]*[)）]).+[)）]|[-–—]\s+[^\W\d_].+)")
_ARROW = re.compile(r"\s*(?:→|⇒|➔|➜|-+>|=>)\s*")
_THREE = r"(\d+\?*) ?[/x×*·,;|-] ?(\d+\?*) ?[/x×*·,;|-] ?(\d+\?*)"
# 8/3/4, 8×3×4 = 96, 96 (8×3×4), S8 O3 D4.
_TRIPLE = re.compile(rf"{_THREE}(?: ?= ?\d+)?|\d+ ?\({_THREE}\)|S[:=]? ?(\d+)[ ,;/]+O[:=]? ?(\d+)[ ,;/]+D[:=]? ?(\d+)")
_SYMBOLS = re.compile("[\u200b-\u200f\u2060\u25a0-\u27bf\u2b00-\u2bff\ufe0f\U0001f300-\U0001faff]")
_DITTO_MARKS = frozenset(['"', "''", "〃", "″", "”", "„", "↑", "^", '-"-', "-do-"])
_DASHES = "-–—−_/.?… "


class Rated(NamedTuple):
    """`text` is canonical, or "" for a cell without a rating; `problem` then says why, unless it was left blank.

    `factor` is what the sheet's own RPN would multiply, where that is clear. `after` is the second rating of "6 → 2".
    `note` says how a rating was read that may mean something else.
    """

    text: str = ""
    level: int = 0
    factor: float | None = None
    problem: str = ""
    after: str = ""
    note: str = ""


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


def _names_level(text: str) -> bool:
    return fold(text) in cell_terms("term_") or fold(text) in cell_terms("level_names")


def without_symbols(text: str) -> str:
    """Coloured dots and ticks stand beside ratings, above all in Markdown."""
    return _SYMBOLS.sub("", text).strip()


def before_and_after(text: str) -> list[str]:
    """The two sides of "6 → 2", or the text alone."""
    return _ARROW.split(text, maxsplit=1) if len(text) < 80 else [text]


def lines_of(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]


def split_ratings(text: str) -> tuple[str, ...] | None:
    """The three ratings of a cell such as 8/3/4."""
    match = None if _ISO_DATE.fullmatch(text) else _TRIPLE.fullmatch(text)
    return tuple(filter(None, match.groups())) if match else None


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
        if self.stacked(text):
            return Rated(problem=f'{factor} "{excerpt(text)}" is several ratings. Give each a row of its own.')
        first, *second = before_and_after(text)
        if second and self[first].text and self[second[0]].text:
            return self[first]._replace(after=self[second[0]].text)
        try:
            rating = parse_rating(text.removeprefix("'"), self.scale)
        except RatingError as error:
            if plainer := self._plainer(text):
                return self[plainer]
            reason = str(error).replace(text, excerpt(text))
            return Rated() if is_blank(text) else Rated(problem=f"{factor} {reason}")
        rated = Rated(rating.text, rating.level, as_number(rating.text.partition(" - ")[0]))
        if readings := two_readings(text.removeprefix("'"), self.scale):
            level, share = readings
            read_as = f"{READ_AS_PROBABILITY} {share}, which is level {rating.level}"
            note = f'The occurrence "{rating.text}" {read_as}. If level {level} is meant, write {level}.'
            return rated._replace(note=note)
        return rated

    def stacked(self, text: str) -> list[str]:
        """The ratings of a cell that has one on each of its lines; else nothing."""
        parts = lines_of(text) if "\n" in text and len(text) < 200 else []
        return parts if len(parts) > 1 and all(part[0].isdigit() and self[part].text for part in parts) else []

    def _plainer(self, text: str) -> str:
        """The level of "8 🔴" or "High (8)", or the term for a word such as "hoch"."""
        if match := _EXPLAINED.fullmatch(text):
            return match[1]
        if len(text) > 80:
            return ""
        if (bare := without_symbols(text)) != text:
            return bare
        if match := _DECORATED.fullmatch(text):
            return match[match.lastindex or 0]
        # Only a known word may follow a level: "2 a year" is none.
        if (match := _LABELLED.fullmatch(text)) and (self[match[2]].text or _names_level(match[2])):
            return match[1]
        if (level := text.removesuffix(f"/{self.scale.top}")) != text:
            return level
        # A high detection is a low rating on some sheets and a high one on others, so that is never guessed.
        return "" if self.scale.factor == "detection" else cell_terms("term_").get(fold(text), "")


def rating_cells(scales: Scales) -> dict[Factor, RatingCells]:
    return {factor: RatingCells(scales[factor]) for factor in FACTORS}
