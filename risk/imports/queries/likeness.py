"""How much a line of a file is like a line that the file had before."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from rapidfuzz.distance import Indel

from risk.imports.queries.baselines import Base
from risk.models.names import name_key
from risk.spreadsheets.own.rows import Cells

# What says which row a line is, and how strongly. A team's IDs are often numbered afresh.
_WEIGHTS = {"name": 4, "cause": 4, "effect": 2, "reference": 2, "item": 2, "function": 1}
_IDENTITY = ("item", "function", "name", "effect", "cause")
_OTHER_CELL, _OTHER_CELLS = 0.5, 2
_TYPO = 0.75
_COMPARED_LENGTH = 300
_FIGURES = re.compile(r"\d+")


class Likeness(NamedTuple):
    """Compares as a tuple. It `is_close` if the texts that name the row differ by no more than slips and additions.

    It `is_reworded` if just one of them differs, and most of its other cells agree.
    """

    is_same: bool
    is_close: bool
    score: float
    same_cells: int
    is_reworded: bool = False


def identity(cells: Mapping[str, str]) -> tuple[str, ...]:
    return name_key(cells.get("item", "")), *(cells.get(name, "") for name in _IDENTITY[1:])


def similarity(one: str, other: str) -> float:
    """From 0 to 1. "Port 1" and "Port 2" are two things, however alike they look."""
    if one == other:
        return 1
    one, other = name_key(one[:_COMPARED_LENGTH]), name_key(other[:_COMPARED_LENGTH])
    figures = _FIGURES.findall(one), _FIGURES.findall(other)
    if not (one and other) or (all(figures) and figures[0] != figures[1]):
        return 0
    share = Indel.normalized_similarity(one, other)
    is_extended = one.startswith(f"{other} ") or other.startswith(f"{one} ")
    return min(share, 0.99) if share >= _TYPO else _TYPO / 2 if is_extended else 0


def likeness(cells: Cells, base: Base, current: Cells) -> Likeness:
    """`current` is the project's row, which stands in for the texts that only a key knows."""
    shares, earned, possible = {}, 0.0, 0.0
    for name, weight in _WEIGHTS.items():
        text, was = cells.get(name, ""), base.was(name)
        was = (text if base.held(name, text) else current.get(name, "")) if was is None else was
        if was:
            shares[name] = similarity(text, was)
            earned, possible = earned + weight * shares[name], possible + weight
        elif text:
            shares[name] = _TYPO
    # Ratings, controls and actions are edited all the time, so they count only where they agree.
    others = [
        base.held(name, text)
        for name, text in cells.items()
        if text and name not in _WEIGHTS and not _is_default(name, text)
    ]
    same_cells = sum(others)
    agreeing = min(_OTHER_CELL * same_cells, _OTHER_CELLS)
    worst = min((shares.get(name, 1) for name in _IDENTITY), default=1)
    if not possible:
        return Likeness(worst == 1, worst == 1, float(worst == 1), same_cells)
    is_reworded = sum(share < _TYPO for share in shares.values()) == 1 and 2 * same_cells >= max(len(others), 3)
    # A failure mode and its cause are enough to name a row.
    naming = ("item", "name", "cause") if cells.get("cause") and base.was("cause") != "" else _IDENTITY
    is_close = all(shares.get(name, 1) >= _TYPO for name in naming)
    return Likeness(worst == 1, is_close, (earned + agreeing) / (possible + agreeing), same_cells, is_reworded)


def _is_default(name: str, text: str) -> bool:
    return text == "open" and name.endswith(".status")
