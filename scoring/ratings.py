"""The rating grammar: what an expert types, its canonical text, and its level, probability and term views."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from scoring.errors import RatingError
from scoring.numbers import Floats, Numbers, round_half_up
from scoring.scales import Level, Scale, tidy
from scoring.terms import TERMS, term_of

MAX_LENGTH = 200

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_GROUPED = r"[1-9]\d{0,2}(?:[,. ']\d{3})+"
_COUNT = rf"{_GROUPED}|{_NUMBER}"

_LEVEL = re.compile(rf"({_NUMBER})", re.I)
_LABELLED = re.compile(rf"({_NUMBER}) ?[-:=(] ?([^\W\d_].*)", re.I)
_NUMBERED_NAME = re.compile(r"(\d+)\.? (.+)")
_RANGE = re.compile(rf"({_NUMBER}) ?(?:-|to|~) ?({_NUMBER})", re.I)
_PROBABILITY = re.compile(rf"(p ?= ?)?({_NUMBER}) ?(%)?", re.I)
_PPM = re.compile(rf"(?:p ?= ?)?({_COUNT}) ?ppm", re.I)
_FREQUENCY = re.compile(rf"(?:p ?= ?)?({_COUNT}) ?(in|/) ?({_COUNT})", re.I)
_OUT_OF = re.compile(r"(\d\d?(?:[.,]\d+)?) ?/ ?(\d\d?) ?(\?{0,2})")
_SHAPE = re.compile(r"(p ?= ?)?(?:\((.*)\)|\[(.*)\])", re.I)


@dataclass(frozen=True, eq=False)
class Rating:
    """One expert's word on one factor. `text` is canonical: parsing it gives the same rating again."""

    text: str
    scale: Scale
    level_view: Numbers
    probability_view: Numbers | None

    @cached_property
    def level(self) -> int:
        return int(round_half_up(self.level_view.middle))

    @property
    def term(self) -> str:
        return term_of(int(round_half_up(self.scale.on_ten(self.level))))

    @cached_property
    def states_doubt(self) -> bool:
        """Whether its author gave it a spread. That of a plain level comes from the scale, and is nobody's doubt."""
        if _SHAPE.fullmatch(self.text):
            return bool(np.ptp((self.probability_view or self.level_view).points))
        return self.text.endswith("?") or bool(_RANGE.fullmatch(self.text))

    @cached_property
    def term_view(self) -> Numbers:
        return Numbers(np.repeat(TERMS[self.term].triangle, 2))


def parse_rating(typed: str | float, scale: Scale) -> Rating:
    """Read a rating such as `7`, `7?`, `6-8`, `Major`, `H`, `(7; 1, 2; 2, 2)` or `1 in 200`, or raise RatingError."""
    if len(text := str(typed)) > MAX_LENGTH:
        raise RatingError(f"A rating is at most {MAX_LENGTH} characters long. {_hint(scale)}")
    return _parse(tidy(text), scale)


def spelling_of(rating: Rating) -> Literal["probability", "term", "shape", "level"]:
    """How it was said. A range and a name count as `level`."""
    body = rating.text.rstrip("?")
    if body.startswith("p=") or body.endswith("%") or _FREQUENCY.fullmatch(body) or _PPM.fullmatch(body):
        return "level" if " - " in body else "probability"
    return "term" if body in TERMS else "shape" if _SHAPE.fullmatch(body) else "level"


def two_readings(typed: str, scale: Scale) -> tuple[str, str] | None:
    """An occurrence of `7/10` as a level and as a percentage, for it may mean either. `parse_rating` takes the second.

    None for anything else, such as `3/1000`.
    """
    if scale.factor != "occurrence" or not (match := _OUT_OF.fullmatch(tidy(typed))):
        return None
    level = _float(match[1])
    if int(match[2]) != scale.top or not 1 <= level <= scale.top:
        return None
    return _show(level) + match[3], f"{100 * level / scale.top:.3g}%{match[3]}"


@lru_cache(maxsize=8192)
def _parse(text: str, scale: Scale) -> Rating:
    body = text.rstrip("? ")
    marks = "?" * text[len(body) :].count("?")
    if len(marks) > 2:
        raise RatingError(f'"{text}" has too many question marks. Use ? for unsure and ?? for a guess.')
    if _SHAPE.fullmatch(body):
        if marks:
            raise RatingError(f'"{text}" already states its own spreads. Leave out the question mark.')
        return parse_shape(body, scale)
    rating = _as_probability(body, scale) or _as_level(body, scale)
    if rating is None:
        raise RatingError(f'"{text}" is not a rating. {_hint(scale)}')
    return _doubted(rating, marks) if marks else rating


def _hint(scale: Scale) -> str:
    extra = ", or a probability such as 1 in 200" if scale.factor == "occurrence" else ""
    return f"Type a level from 1 to {scale.top}{extra}."


def _as_level(text: str, scale: Scale) -> Rating | None:
    if named := scale.named(text):
        return _level(_numbered(named), named.level, named.level, scale)
    if term := TERMS.get(text.upper()):
        level = scale.level_of_term(term)
        return _level(text.upper(), level, level, scale)
    if match := _RANGE.fullmatch(text):
        low, high = _float(match[1]), _float(match[2])
        if low > high:
            raise RatingError(f'The range "{text}" is out of order. Put the lower level first.')
        return _level(_show(low) if low == high else f"{_show(low)}-{_show(high)}", low, high, scale)
    if (match := _NUMBERED_NAME.fullmatch(text)) and (named := scale.named(match[2])) and named.level == int(match[1]):
        return _level(_numbered(named), named.level, named.level, scale)
    if match := _LEVEL.fullmatch(text) or _LABELLED.fullmatch(text):
        value = _float(match[1])
        named = scale.named(match[2]) or scale.named(match[2].removesuffix(")")) if match.lastindex == 2 else None
        return _level(_numbered(named) if named and named.level == value else _show(value), value, value, scale)
    return None


def _numbered(level: Level) -> str:
    # The number goes with the name, so that renaming a level never changes a stored rating's meaning.
    return f"{level.level} - {level.name.rstrip('?')}"


def _level(text: str, low: float, high: float, scale: Scale) -> Rating:
    _check_core(text, low, high, scale)
    if low == high == int(low) and (shape := scale.level(int(low)).shape):
        own = parse_shape(shape, scale)
        return Rating(text, scale, own.level_view, own.probability_view)
    return _from_levels(text, np.repeat([low, high], 3) + _offsets(scale.spread, scale), scale)


def _check_core(text: str, low: float, high: float, scale: Scale) -> None:
    if not 1 <= low <= high <= scale.top:
        raise RatingError(f"{text} is outside the scale. {_hint(scale)}")


def _as_probability(text: str, scale: Scale) -> Rating | None:
    if match := _FREQUENCY.fullmatch(text):
        failures, trials = _count(match[1]), _count(match[3])
        if trials <= 0:
            raise RatingError(f'"{text}" needs a number of trials above zero. {_hint(scale)}')
        value = failures / trials
        canonical = _show_count(failures) + ("/" if match[2] == "/" else " in ") + _show_count(trials)
    elif match := _PPM.fullmatch(text):
        value, canonical = _count(match[1]) / 1e6, f"{_show_count(_count(match[1]))} ppm"
    elif match := _PROBABILITY.fullmatch(text):
        number = _float(match[2])
        if not (match[1] or match[3] or (scale.factor == "occurrence" and 0 < number < 1)):
            return None
        value, canonical = (number / 100, f"{_show(number)}%") if match[3] else (number, f"p={_show(number)}")
    else:
        return None
    return _from_probabilities(canonical, np.full(6, value), scale)


def parse_shape(text: str, scale: Scale) -> Rating:
    """Read a TIFN `(m; a, b; a', b')` or a TrIFN's six points, as levels or, after `p=`, as probabilities."""
    if not (match := _SHAPE.fullmatch(tidy(text))):
        raise RatingError(f'"{text}" is neither a TIFN, such as (7; 1, 2; 2, 2), nor six points in square brackets.')
    if match[2] is not None:
        values = _values(match[2], 5, f'"{text}" is not a TIFN. Type five numbers, as in (7; 1, 2; 2, 2).')
        m, a, b, outer_a, outer_b = values
        if not (0 <= a <= outer_a and 0 <= b <= outer_b):
            raise RatingError(
                f"The spreads of {text} are out of order. In (m; a, b; a', b') none is negative, "
                "a' is at least a, and b' is at least b."
            )
        points = np.array([m - outer_a, m - a, m, m, m + b, m + outer_b])
        canonical = "({}; {}, {}; {}, {})".format(*map(_show, values))
    else:
        points = np.array(_values(match[3], 6, f'"{text}" needs six numbers, as in [4, 5, 6, 7, 8, 9].'))
        if (np.diff(points) < 0).any():
            raise RatingError(f"The points of {text} are out of order. Each must be at least the one before it.")
        canonical = f"[{', '.join(map(_show, points))}]"
    if match[1]:
        return _from_probabilities(f"p={canonical}", points, scale)
    _check_core(canonical, points[2], points[3], scale)
    return _from_levels(canonical, points, scale)


def _values(text: str, count: int, problem: str) -> list[float]:
    # The second pattern leaves a comma between digits alone, as a decimal comma.
    for separator in (r"[;, ]+", r",? *; *|,? +"):
        parts = re.split(separator, text.strip())
        if len(parts) == count and all(map(_LEVEL.fullmatch, parts)):
            return [_float(part) for part in parts]
    raise RatingError(problem)


def _from_levels(text: str, points: ArrayLike, scale: Scale) -> Rating:
    levels = np.clip(np.asarray(points, dtype=float), 1, scale.top)
    probabilities = Numbers(scale.probability_of(levels)) if scale.factor == "occurrence" else None
    return Rating(text, scale, Numbers(levels), probabilities)


def _from_probabilities(text: str, points: Floats, scale: Scale) -> Rating:
    if scale.factor != "occurrence":
        raise RatingError(f"{text} is a probability, which only occurrence can be. {_hint(scale)}")
    if points[3] > 1:
        raise RatingError(f"{text} is a probability above 1. {_hint(scale)}")
    if points[2] < 0:
        raise RatingError(f"{text} is a probability below 0. {_hint(scale)}")
    probabilities = np.clip(points, 0, 1)
    return Rating(text, scale, Numbers(scale.level_of(probabilities)), Numbers(probabilities))


def _doubted(rating: Rating, marks: str) -> Rating:
    scale = rating.scale
    offsets = _offsets(scale.unsure if marks == "?" else scale.guess, scale)
    wider = _from_levels(rating.text + marks, rating.level_view.points + offsets, scale)
    if rating.probability_view is None or wider.probability_view is None:
        return wider
    # A stated probability may lie beyond the table: doubt widens it, and never moves its core.
    stated, tabled = rating.probability_view.points, wider.probability_view.points
    points = np.select([offsets < 0, offsets > 0], [np.minimum(stated, tabled), np.maximum(stated, tabled)], stated)
    return Rating(wider.text, scale, wider.level_view, Numbers(points))


def _offsets(spread: tuple[float, float], scale: Scale) -> Floats:
    inner, outer = spread
    return np.array([-outer, -inner, 0, 0, inner, outer]) * scale.shrink


def _float(text: str) -> float:
    value = float(text.replace(",", "."))
    if not math.isfinite(value) or abs(value) > 1e11:
        raise RatingError(f"{text} is too large to be a rating.")
    return float(_show(value))


def _count(text: str) -> float:
    return _float(re.sub(r"\D", "", text) if re.fullmatch(_GROUPED, text) else text)


def _show(value: float) -> str:
    """Twelve digits hide a spreadsheet's float noise; adding 0.0 turns -0 into 0."""
    return f"{value + 0.0:.12g}"


def _show_count(value: float) -> str:
    """A trailing zero keeps 1.125 from being read back as 1125."""
    text = _show(value)
    return f"{text}0" if re.fullmatch(_GROUPED, text) else text
