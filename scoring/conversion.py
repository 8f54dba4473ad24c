"""Putting ratings, scales and an RPN threshold on another number of levels, so that each keeps its meaning."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from scoring.numbers import Floats, Ints, round_half_up
from scoring.occurrence_tables import occurrence_table_of
from scoring.ratings import Rating, parse_rating, spelling_of
from scoring.scale_data import scales_from_data, scales_to_data
from scoring.scales import Level, Scale, Scales
from scoring.terms import TERMS


def _places(old_top: int, new_top: int) -> Floats:
    """Where each level stands on the new scale: 1 + (x - 1)(new - 1) / (old - 1)."""
    return np.linspace(1, new_top, old_top)


def new_levels(old_top: int, new_top: int) -> Ints:
    """The whole level that each old one becomes, from level 1 up."""
    return round_half_up(_places(old_top, new_top))


def _moved(level: float, old_top: int, new_top: int) -> float:
    """A level between two whole ones stays between what those become, so no two ratings change places."""
    return float(np.interp(level, np.arange(1, old_top + 1), new_levels(old_top, new_top)))


@lru_cache(maxsize=8192)
def carried_over(text: str, old: Scale, new: Scale, keep_numbers: bool = False) -> str:
    """The text that says on `new` what a stored one said on `old`. Raises RatingError if it said nothing there.

    It is the same text wherever that will do. With `keep_numbers`, a level stays the number that it was.
    """
    rating, body = parse_rating(text, old), text.rstrip("? ")
    marks, spelling = rating.text[len(rating.text.rstrip("?")) :], spelling_of(rating)
    if spelling == "probability":
        return text
    named = new.named(body)
    if spelling == "term":
        level = new.level_of_term(TERMS[body.upper()])
        return f"{level}{marks}" if named and named.level != level else text
    if keep_numbers or old.top == new.top:
        is_misread = (named or old.named(body)) and not (named and named.level == rating.level)
        return rating.text if is_misread else text
    if spelling == "shape":
        return _shape_text(rating.level_view.points, rating.text.startswith("("), old.top, new.top)
    return _level_text(rating, new) + marks


def _level_text(rating: Rating, new: Scale) -> str:
    numbers, is_named, _name = rating.text.rstrip("?").partition(" - ")
    low, *high = (_short(_moved(float(end), rating.scale.top, new.top)) for end in numbers.split("-"))
    if high and high != [low]:
        return f"{low}-{high[0]}"
    name = new.level(int(low)).name if is_named else ""
    return parse_rating(f"{low} - {name.rstrip('?')}", new).text if name else low


def _shape_text(points: Floats, is_tifn: bool, old_top: int, new_top: int) -> str:
    """The core moves as levels do, and the feet keep their share of the scale."""
    core = np.repeat(points[2:4], 3)
    reach = (points - core) * (new_top - 1) / (old_top - 1)
    start, end = (_moved(float(edge), old_top, new_top) for edge in points[2:4])
    if is_tifn:
        return "({}; {}, {}; {}, {})".format(*map(_short, (start, *np.abs(reach[[1, 4, 0, 5]]))))
    return f"[{', '.join(map(_short, np.clip(np.repeat([start, end], 3) + reach, 1, new_top)))}]"


def _short(value: float) -> str:
    return f"{round(value, 3) + 0.0:g}"


def resized(scales: Scales, top: int) -> Scales:
    """The same scales on `top` levels. Where several levels become one, the nearest gives its words and its TIFN."""
    if top == scales.top:
        return scales
    table = occurrence_table_of(scales)
    severity, occurrence, detection = (_resized(scale, top) for scale in scales)
    rates = table.on(occurrence) if table else scales.occurrence.probability_of(_places(top, scales.top))
    # A table of one's own may be flat at an end, and probabilities that are given must rise.
    rounded = [float(f"{rate:.6g}") for rate in rates]
    levels = (
        replace(occurrence.level(number), probability=None if rate in rounded[: number - 1] else rate)
        for number, rate in enumerate(rounded, 1)
    )
    return scales_from_data(scales_to_data(Scales(severity, replace(occurrence, levels=tuple(levels)), detection)))


def _resized(scale: Scale, top: int) -> Scale:
    places, targets = _places(scale.top, top), new_levels(scale.top, top)
    described: dict[int, Level] = {}
    for old in sorted(scale.levels, key=lambda old: round(abs(places[old.level - 1] - targets[old.level - 1]), 9)):
        number = int(targets[old.level - 1])
        described.setdefault(number, Level(number, old.name, old.criteria, _own_shape(old, scale, number, top)))
    return replace(scale, top=top, levels=tuple(described[number] for number in sorted(described)))


def _own_shape(level: Level, scale: Scale, number: int, top: int) -> str:
    """Centred on its new level, as a level's own shape must be."""
    if not level.shape:
        return ""
    points = parse_rating(level.level, scale).level_view.points
    reach = (points - points[2:4].mean()) * (top - 1) / (scale.top - 1)
    if points[2] == points[3]:
        return "({}; {}, {}; {}, {})".format(*map(_short, (number, *np.abs(reach[[1, 4, 0, 5]]))))
    room = min(number - 1, top - number)
    reach[2:4] = np.clip(reach[2:4], -room, room)
    return f"[{', '.join(map(_short, np.clip(number + reach, 1, top)))}]"


def converted_threshold(threshold: int, old_top: int, new_top: int) -> int:
    """The RPN that marks most nearly the same triples of levels. One that no triple reached stays as it is."""
    before, after = (
        np.einsum("i,j,k", levels, levels, levels).ravel()
        for levels in (np.arange(1, old_top + 1), new_levels(old_top, new_top))
    )
    if threshold > before.max():
        return threshold
    candidates = np.unique(after)
    misses = ((after >= candidates[:, None]) != (before >= threshold)).sum(axis=1)
    return int(candidates[misses.argmin()])
