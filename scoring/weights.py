"""How much each factor counts, in the methods that weigh them."""

from collections.abc import Sequence

import numpy as np

from scoring.errors import ScoringError
from scoring.numbers import Floats
from scoring.scales import FACTORS
from scoring.terms import TERMS

DEFAULT_WEIGHTS = ("H", "M", "M")


def check_weights(typed: Sequence[str | float]) -> tuple[str, ...]:
    """The canonical text of three weights, each a term or a number from 0 to 1. A weight of 0 leaves its factor out."""
    if not isinstance(typed, list | tuple) or len(typed) != len(FACTORS):
        raise ScoringError("Give three weights: for severity, occurrence and detection.")
    weights = tuple(map(_canonical, FACTORS, typed))
    if set(weights) == {"0"}:
        raise ScoringError("The weights are all zero. At least one factor must count.")
    return weights


def _canonical(factor: str, typed: str | float) -> str:
    text = str(typed).strip().upper()
    if text in TERMS:
        return text
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = np.nan
    if not 0 <= value <= 1:
        raise ScoringError(
            f'"{str(typed)[:40]}" is not a weight for {factor}. Type {", ".join(TERMS)}, or a number from 0 to 1.'
        )
    return f"{round(value, 9) + 0.0:.9g}"


def weight_triangles(weights: Sequence[str]) -> Floats:
    """Canonical weights as triangles: one line of `(l, m, u)` per factor."""
    return np.array([TERMS[text].triangle if text in TERMS else (float(text),) * 3 for text in weights])
