"""How one row's scores come about, step by step, from its stored numbers."""

from typing import Any

import numpy as np

from risk.core.scoreboard import Scoreboard
from scoring import Numbers
from scoring.defuzzifiers import crossings
from scoring.panel import Source
from scoring.scales import FACTORS


def _points(number: Numbers) -> list[float] | None:
    return None if np.isnan(number.middle) else number.points.tolist()


def _triangle(points: list[float] | None) -> list[float] | None:
    return [points[1], points[2], points[4]] if points else None


def _corners(points: list[float]) -> list[float]:
    left, right = crossings(Numbers(np.array(points)))
    return [float(left), *points[2:4], float(right)]


def steps(board: Scoreboard, index: int) -> dict[str, Any]:
    """A number is six points and a triangle three, or None where it cannot be computed."""
    scores, team = board.scores, board.scores.team
    factors: dict[str, Any] = {
        factor: {
            "level": int(team[factor].level[index]) or None,
            "source": Source(source).name.lower() if (source := team[factor].source[index]) else None,
            "raters": int(team[factor].raters[index]),
            "level_view": _points(team[factor].level_view[index]),
            "triangle": _triangle(_points(team[factor].term_view[index])),
            "pool": _points(team[factor].pool[index]),
        }
        for factor in FACTORS
    }
    results = scores.rows([index], ("rpn", "tifn", "tifn_index", "fuzzy_rpn"))[0]["scores"]
    product = results["tifn"]["points"]
    return {
        **factors,
        "probability": _points(team.probability[index]),
        "kite": _corners(product) if product else None,
        "fuzzy_triangle": _triangle(results["fuzzy_rpn"]["points"]),
        "scores": results,
    }
