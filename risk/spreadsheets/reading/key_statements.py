"""What a key says of single levels, as in "Detection (1 = never found, 10 = certain)", and which way its scale runs."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from itertools import combinations
from typing import NamedTuple

from risk.spreadsheets.reading.level_words import badness, size_of
from risk.spreadsheets.reading.vocabulary import any_of, cell_terms, fold, graded, meaning, terms_in
from scoring.scales import FACTORS, TOPS, Factor

ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4, "V": 5}
_HIGHEST = TOPS[-1]
_LEVELS = rf"(?P<low>\d\d?|IV|V|I{{1,3}})(?: ?(?:[-–~〜,/]|{any_of('range_to')}) ?(?P<high>\d\d?))?"
_NAME = r"(?P<text>[^\W\d_].*?)"
_BARE = re.compile(rf"(?:[^\W\d_]{{3,12}}\.? |[SODPL](?=\d))?{_LEVELS}[点分级級]?")
_LEVEL_FIRST = re.compile(rf"(?:[^\W\d_]{{3,12}} )?{_LEVELS}[点分]?(?: ?[=:.)(–—-] ?| ){_NAME}[ ).]*", re.S)
_NAME_FIRST = re.compile(rf"{_NAME} ?(?:[=:(]| [-–—]) ?{_LEVELS}[ ).]*")
_BRACKETED = re.compile(r"(?<![\dA-Za-z_–~〜-])(\d\d?) ?\(([^\W\d_][^()=]{1,60})\)")
_RANGE_BEFORE_BRACKET = re.compile(rf"(?<=\d) ?{any_of('range_to')} ?(?=\d\d? ?\()")
_BRACKETED_LEVEL = re.compile(r"(?<=[^\W\d_]) ?\((\d\d?)\)")
_CLAUSE_END = re.compile(r"[,;()\[\]\n、。|•]|\. | / |(?<=[^\W\d_]{2}):(?! ?\d\d?\b ?(?:[,;\n]|$))|(?<=^[SOD]):")
_BEFORE_LEVEL = re.compile(r"(?<![\d=–~〜-])(?<![=–-] )(?<!\d\.)(?=\b\d\d?(?: ?[-–] ?\d\d?)? ?(?:=|: ?[^\W\d_]))")


class Statement(NamedTuple):
    """The levels from `low` to `high` are described by `text`."""

    low: int
    high: int
    text: str


class Direction(Enum):
    OURS = auto()
    REVERSED = auto()
    UNSURE = auto()


class Verdict(NamedTuple):
    """`top` is the highest level that was described, or 0. `place` completes "says …", as in "The key in cell B2"."""

    direction: Direction
    top: int
    place: str


@dataclass
class ScaleKey:
    """`words` gives the level or the range for each folded name. `stated` is the user's word on the direction."""

    words: dict[str, str] = field(default_factory=dict)
    verdicts: list[Verdict] = field(default_factory=list)
    stated: bool | None = None


def as_statement(text: str) -> Statement | None:
    """Of a cell or a clause such as "3", "9-10", "Class II", "1 - Rare" or "Rare = 1"."""
    text = unicodedata.normalize("NFKC", text[:300]).strip()
    if not (match := _BARE.fullmatch(text) or _NAME_FIRST.fullmatch(text) or _LEVEL_FIRST.fullmatch(text)):
        return None
    first = ROMAN.get(match["low"]) or int(match["low"])
    low, high = sorted((first, int(match["high"] or first)))
    return Statement(low, high, match.groupdict().get("text", "")) if 1 <= low <= high <= _HIGHEST else None


def factor_named(label: str) -> Factor | None:
    """The one factor that a label such as "Likelihood of detection", "Impact" or "D" names."""
    words = meaning(label)
    named = [factor for factor in FACTORS if words.has(factor)]
    if len(named) == 1 or named == ["occurrence", "detection"]:
        return named[-1]
    if len(words.rest) == 1 and words.letter in tuple("SOD"):
        return FACTORS["SOD".index(words.letter)]
    return "severity" if not named and words.has("impact", "effect") and not words.rest else None


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    """For "10 means", for "higher is", and for the "to" that is left of "1 = rare to 5 = frequent"."""
    means = any_of("means")
    return (
        re.compile(rf"(?<![\d.,–-])(\d\d?)(?: {means} |(?=[^\x00-\u2fff]){means})", re.I),
        re.compile(rf"\b({any_of('lower_and_higher')})(?: \w+)?(?: ?=| {means} )", re.I),
        re.compile(rf" (?:{any_of('range_to')}|[-–—…→/]|\.\.+)$", re.I),
    )


def may_state_levels(text: str) -> bool:
    """A quick look, as a sheet has many cells."""
    return 5 < len(text) < 2000 and bool(
        re.search(r"[=＝]|\d\W{0,3}[^\W\d_]|\(\d", text) or _patterns()[1].search(text)
    )


def statements_in(text: str, factor: Factor | None = None) -> dict[Factor | None, list[Statement]]:
    """By the factor that was last named before them. `factor` is the one that the text is known to be about."""
    means, comparative, trailing = _patterns()
    text = means.sub(r"\1 = ", unicodedata.normalize("NFKC", text))
    # In "1 to 10 (by the team)", the bracket is not about level 10.
    text = _RANGE_BEFORE_BRACKET.sub("-", text)
    text = _BRACKETED_LEVEL.sub(r" = \1;", _BRACKETED.sub(r"; \1 = \2;", text))
    found: dict[Factor | None, list[Statement]] = defaultdict(list)
    for clause in _CLAUSE_END.split(_BEFORE_LEVEL.sub(";", text))[:100]:
        clause = trailing.sub("", clause.strip(" -*"))
        if match := comparative.search(clause):
            factor = factor_named(clause[: match.start()]) or factor
            level = _HIGHEST if graded("lower_and_higher").get(fold(match[1])) else 1
            # It tells the direction, and not how long the scale is.
            found[factor].append(Statement(level, 0, clause[match.end() :]))
        elif (stated := as_statement(clause)) and stated.text and not _is_about_a_rating(stated):
            # A level that comes a second time is that of something else, such as a priority.
            if any(each.low == stated.low and each.high for each in found[factor]):
                factor = None
            # "1-10: how easily it is found" describes the scale, and no level.
            if re.search(r"[=:(–—-]", clause) and not (stated.low == 1 and stated.high in (5, _HIGHEST)):
                found[factor].append(stated)
        elif clause:
            named = factor_named(clause.rpartition("=")[2]) or factor_named(clause) or _subject_of(clause)
            factor = named or (None if _names_something_else(clause) else factor)
    return {factor: stated for factor, stated in found.items() if stated}


def _subject_of(clause: str) -> Factor | None:
    """As in "D runs from". Only for D, since O and S start sentences in other languages."""
    return "detection" if clause.startswith("D ") else None


def _names_something_else(clause: str) -> bool:
    words = meaning(clause)
    is_label = clause.istitle() and len(clause) > 2 and clause.replace(" ", "").isalpha() and clause.count(" ") < 2
    return words.has("rpn", "computed") or (
        is_label and not words.has("qualifier") and badness(clause, "severity") is None
    )


def _is_about_a_rating(stated: Statement) -> bool:
    """Such as "Severity = 9", "Severity: 1-10" or "3. Detection"."""
    is_label = bool(factor_named(stated.text)) and meaning(stated.text).coverage in (0, 1)
    return is_label and size_of(stated.text) is None and all(badness(stated.text, each) is None for each in FACTORS)


def direction_of(statements: Iterable[Statement], factor: Factor, label: str = "") -> Direction | None:
    """Whether the levels get worse as they rise. None where the words do not tell."""
    stated = sorted(set(statements))[:60]
    judged = [(each.low, bad) for each in stated if (bad := badness(each.text, factor)) is not None]
    if direction := _trend(judged, stated):
        # A chance of non-detection that is "certain" at 10 runs our way.
        is_odd = direction is not Direction.OURS and factor == "detection" and _counts_misses(label)
        return None if is_odd and not any(meaning(each.text).has("detection") for each in stated) else direction
    if factor != "detection" or _counts_misses(label):
        return None
    # "1 = low, 10 = high" may be said of the chance of detection, or of the rating, as it is of all three at once.
    if all(map(meaning(re.split(r"\d", label)[0]).has, FACTORS)):
        return None
    sizes = [(each.low, size_of(each.text)) for each in stated if not meaning(each.text).has("failure")]
    trend = _trend([(level, -size) for level, size in sizes if size is not None], stated)
    return Direction.UNSURE if trend is Direction.REVERSED else trend


def _counts_misses(label: str) -> bool:
    """Such as "Non-detection", "Difficulty of detection" or "Detection risk"."""
    parts = [part for part in re.split(r"\d+ ?[=:(]|[;\n]", label[:400]) if factor_named(part) == "detection"]
    name = (parts or [label])[0][-120:]
    misses = terms_in(fold(name), cell_terms("negation")) or terms_in(fold(name), cell_terms("escapes"))
    if misses and not meaning(name).has("current"):
        return True
    short = re.split(r"[(:\d]", name)[0]
    return (badness(short, "detection") or 0) > 0 or (
        meaning(short).has("failure") and not meaning(short).has("occurrence")
    )


def _trend(judged: list[tuple[int, int]], stated: list[Statement]) -> Direction | None:
    steps = [(one[0] - other[0]) * (one[1] - other[1]) for one, other in combinations(judged, 2)]
    rising, falling = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    if falling > rising:
        spread = max(bad for _, bad in judged) - min(bad for _, bad in judged)
        return Direction.REVERSED if falling >= 4 * rising and spread > 1 else Direction.UNSURE if spread > 1 else None
    if rising or not judged:
        return Direction.OURS if rising else None
    # With only one end described, it is the worst or the best.
    level, bad = judged[0]
    if not bad or 1 < level < max(3 if abs(bad) > 1 else 5, stated[-1].low):
        return None
    if (level == 1) != (bad > 0):
        return Direction.OURS
    return Direction.REVERSED if len(stated) < 3 else Direction.UNSURE if abs(bad) > 1 else None
