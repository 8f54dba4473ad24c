"""What a single cell of a table's body says: a rating, nothing, or "same as above"."""

import re
from collections.abc import Mapping
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from risk.spreadsheets.reading.combined_ratings import ARROW
from risk.spreadsheets.reading.key_statements import ROMAN, ScaleKey
from risk.spreadsheets.reading.level_words import is_size, name_in, names_level, rating_for
from risk.spreadsheets.reading.rates import rate_in
from risk.spreadsheets.reading.sheet import as_number, excerpt
from risk.spreadsheets.reading.vocabulary import cell_terms, fold, in_one_script
from scoring import RatingError, Scales, parse_rating
from scoring.ratings import spelling_of, two_readings
from scoring.scales import FACTORS, Factor, Scale, tidy

READ_AS_PROBABILITY = "was read as a probability of"
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?: [\d:.]+)?")
# What a CSV file holds where Excel took the range 6-8 for a date.
_SHORT_DATE = re.compile(r"\d\d?[-.] ?([^\W\d_]{3,4})\.?|\d\d?[/.]\d\d?[/.](?:\d\d){1,2}")
# One level with a label or a mark: High (8), High - 8, S8, S=8, S3 (Serious), 8*, 8点.
_DECORATED = re.compile(
    r"[^\W\d_]\D*[(\[](\d\d?)[)\]]|[^\W\d_][^\d<>≤≥]*(?:[:=：]| [-–]) ?(\d\d?)"
    r"|[A-Z][- ]?(\d\d?)(?: ?[-:(] ?[^\W\d_]\D*)?|(\d\d?) ?(?:\*+|[点點分级級점])"
)
_LABELLED = re.compile(r"(\d\d?)[.)]?(?:\s+|(?=[(\[]))(\D.*)", re.S)
_CLASS = re.compile(r"(?:[^\W\d_]{3,12}\.? )?\(?(IV|V|I{1,3})\)?[级級類类]?(?:(?: ?[-:(.] ?| )[^\W\d_]{2}\D*)?")
# With a list of numbers in it, it is meant as a TIFN.
_BRACKETED = re.compile(r"[(\[]\s*(?!.*(?:;|\d, ))([^\s()\[\]][^()\[\]]*)[)\]]")
_CRITERIA = re.compile(r"[:(（：\n]| [-–—] ")
_LONGEST_SPELLING = 80
# A level with its reason, which may be long or start with a figure: 4 (1 in 2,000).
_EXPLAINED = re.compile(r"(\d\d?)\s*(?:[(（](?![\d\s.,/–-]*[)）]).+[)）]|[-–—]\s+[^\W\d_].+)")
_SYMBOLS = re.compile("[\u200b-\u200f\u2060\u25a0-\u27bf\u2b00-\u2bff\ufe0f\U0001f300-\U0001faff]")
_DITTO_MARKS = frozenset(['"', "''", "〃", "″", "”", "„", "↑", "^", '-"-', "-do-"])
_DASHES = "-–—−_/.?… "


class Written(Enum):
    NUMBER = auto()  # or a word that the file's key gives a number
    CLASS = auto()  # a severity from I to V
    WORD = auto()
    SIZE = auto()  # a detection of "hoch", which may be either end
    RATE = auto()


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
    written: Written = Written.NUMBER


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


def before_and_after(text: str) -> list[str]:
    """The two sides of "6 → 2", or the text alone."""
    return ARROW.split(text, maxsplit=1) if len(text) < 80 else [text]


def lines_of(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]


class RatingCells(dict[str, Rated]):
    """One factor's rating for any text. A sheet has few distinct ones, so each is parsed once."""

    def __init__(self, scale: Scale, key: ScaleKey) -> None:
        self.scale, self.key = scale, key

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
            return self._parsed(self._by_key(text) or text)
        except RatingError as error:
            if respelt := self._respelt(text):
                return respelt
            reason = str(error).replace(text, excerpt(text))
            return Rated() if is_blank(text) else Rated(problem=f"{factor} {reason}")

    def _by_key(self, text: str) -> str:
        """The level that the file's key gives a word, unless the cell has a level of its own."""
        if not (self.key.words and text[:1].isalpha()) or _DECORATED.fullmatch(text):
            return ""
        level = self.key.words.get(fold(text[:_LONGEST_SPELLING])) or self.key.words.get(name_in(text), "")
        named = self.scale.named(text)
        if level and named and level == str(named.level):
            return f"{level} - {named.name}"
        return level and level + "?" * text[-2:].count("?")

    def _parsed(self, text: str) -> Rated:
        rating = parse_rating(text.removeprefix("'"), self.scale)
        written = Written.WORD if text.lstrip("'")[0].isalpha() else Written.NUMBER
        written = Written.RATE if spelling_of(rating) == "probability" else written
        rated = Rated(rating.text, rating.level, as_number(rating.text.partition(" - ")[0]), written=written)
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

    def _respelt(self, text: str) -> Rated | None:
        """A spelling that the rating grammar does not have."""
        factor = self.scale.factor
        if plainer := self._plainer(text):
            return self[plainer]
        if len(text) > _LONGEST_SPELLING or is_blank(text):
            return None
        if factor == "occurrence" and (rate := rate_in(text)) and rate != text:
            return self[rate]
        if factor == "severity" and (match := _CLASS.fullmatch(tidy(text))):
            return self[str(ROMAN[match[1]])]._replace(written=Written.CLASS)
        if word := rating_for(text, self.scale):
            return self._parsed(word)._replace(written=self._wording(text), factor=None)
        if match := _BRACKETED.fullmatch(text):
            return self[match[1].strip()]
        # "Remote: once in ten years" is what its name is.
        name = _CRITERIA.split(text)[0].strip()
        return self[name] if name != text and names_level(name) and self[name].text else None

    def _wording(self, text: str) -> Written:
        is_open = self.scale.factor == "detection" and is_size(text) and not self.scale.named(text)
        return Written.SIZE if is_open else Written.WORD

    def _plainer(self, text: str) -> str:
        """The level of "8 🔴" or "High (8)"."""
        if match := _EXPLAINED.fullmatch(text):
            return match[1]
        if len(text) > _LONGEST_SPELLING:
            return ""
        if (bare := without_symbols(text)) != text:
            return bare
        if match := _DECORATED.fullmatch(tidy(in_one_script(text))):
            return match[match.lastindex or 0]
        # Only a known word or a rate may follow a level: "2 a year" is none.
        if match := _LABELLED.fullmatch(text):
            is_rate = self.scale.factor == "occurrence" and match[2][0] in "([<>≤≥" and rate_in(match[2])
            if is_rate or (not re.search(r"\d", match[2]) and (self[match[2]].text or names_level(match[2]))):
                return match[1]
        level = text.removesuffix(f"/{self.scale.top}")
        return level if level != text and level[:1].isdigit() else ""


def rating_cells(scales: Scales, keys: Mapping[Factor, ScaleKey] | None = None) -> dict[Factor, RatingCells]:
    """`keys` are the file's own, as `read_keys` finds them."""
    return {factor: RatingCells(scales[factor], keys[factor] if keys else ScaleKey()) for factor in FACTORS}
