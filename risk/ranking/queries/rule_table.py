"""The intuitionistic rule table: from levels of the three factors to their TIFN-RPN."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from risk.core.errors import Invalid
from risk.models import Project
from risk.ratings.queries import typed_ratings
from scoring import Numbers, score
from scoring.scales import FACTORS


@dataclass(frozen=True, eq=False)
class Reading:
    """Canonical ratings, and what the project's scales and settings make of them."""

    severity: str
    occurrence: str
    detection: str
    number: Numbers
    value: float
    rpn: int
    action_priority: str | None
    urgent: bool

    @property
    def points(self) -> list[float]:
        return list(self.number.points.tolist())

    @property
    def notation(self) -> str:
        """As a TIFN `(m; a, b; a', b')` where the number has a peak, else as its six points."""
        outer_start, start, peak, core_end, end, outer_end = self.points
        if peak != core_end:
            return "[" + ", ".join(f"{point:.6g}" for point in self.points) + "]"
        spreads = peak - start, end - peak, peak - outer_start, outer_end - peak
        return "({:.6g}; {:.6g}, {:.6g}; {:.6g}, {:.6g})".format(peak, *spreads)


def read(project: Project, typed: Mapping[str, Any]) -> Reading:
    """Refuses, naming the factor, whatever is not a rating on the project's scales."""
    settings = project.scoring_settings()
    texts = typed_ratings.canonical(typed, settings.scales)
    if blank := [factor for factor in FACTORS if not texts.get(factor)]:
        raise Invalid.of({factor: [_("Choose a level.")] for factor in blank})
    s, o, d = (texts[factor] for factor in FACTORS)
    scores = score([s], [o], [d], settings=settings, methods=["rpn", "tifn"])
    [row] = scores.rows()
    tifn, rpn = row["scores"]["tifn"], int(row["scores"]["rpn"]["value"])
    return Reading(s, o, d, Numbers.of(tifn["points"]), tifn["value"], rpn, row["action_priority"], row["urgent"])


def sheet(project: Project, detection: int) -> list[list[tuple[float, str]]]:
    """The TIFN-RPN's value and the Action Priority, for each level of severity (lines) and occurrence (columns)."""
    settings = project.scoring_settings()
    top = settings.scales.top
    severity, occurrence = np.indices((top, top)).reshape(2, -1) + 1
    scores = score(severity, occurrence, [detection] * top**2, settings=settings, methods=["tifn"])
    cells = list(zip(scores["tifn"].values.tolist(), scores.action_priority.tolist(), strict=True))
    return [cells[start : start + top] for start in range(0, len(cells), top)]
