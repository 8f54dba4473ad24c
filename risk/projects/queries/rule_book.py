"""A project's rules in words: what each says, which fire for a row, and what they give over the whole scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from risk.core.errors import Message
from risk.core.scoreboard import Scoreboard
from risk.models import Project
from scoring import rule_base
from scoring.methods.inference import blend, min_max_centroid, rule_inputs
from scoring.numbers import Floats

GRADES = (_("very low"), _("low"), _("medium"), _("high"), _("very high"))
GRADE_LETTERS = ("VL", "L", "M", "H", "VH")
INFERENCES = {"rules": blend, "mamdani": min_max_centroid}


@dataclass(frozen=True)
class Rule:
    """The three factors' grades and the concluded `risk` run from 0 (very low) to 4 (very high)."""

    index: int
    severity: int
    occurrence: int
    detection: int
    risk: int
    advice: str

    @property
    def condition(self) -> str:
        grades = {"s": GRADES[self.severity], "o": GRADES[self.occurrence], "d": GRADES[self.detection]}
        return _("severity %(s)s, occurrence %(o)s, detection rating %(d)s") % grades

    @property
    def conclusion(self) -> Message:
        return GRADES[self.risk]

    @property
    def letters(self) -> str:
        return GRADE_LETTERS[self.risk]


def classes_of(project: Project) -> list[int]:
    return list(project.rules or rule_base.DEFAULT_RULES)


def rules_of(project: Project) -> list[Rule]:
    return [
        Rule(index, s, o, d, risk, project.rule_advice.get(str(index), ""))
        for index, ((s, o, d), risk) in enumerate(zip(rule_base.CONDITIONS, classes_of(project), strict=True))
    ]


def is_default(project: Project) -> bool:
    return tuple(classes_of(project)) == rule_base.DEFAULT_RULES and not project.rule_advice


def in_words(field: str, value: Any) -> Any:
    """A project's stored `rules` or `rule_advice`, keyed by each rule's condition. Other fields stay as they are."""
    if field not in ("rules", "rule_advice"):
        return value
    rules = rules_of(Project(**{field: value} if value else {}))
    return {rule.condition: str(rule.conclusion) if field == "rules" else rule.advice for rule in rules}


def fired_for(board: Scoreboard, row_id: int) -> list[dict[str, Any]]:
    """Each `rule` that a row fires, with its `share` and `strength`. None fire for an unrated or hidden row."""
    [index] = board.indexes([row_id])
    if index < 0:
        return []
    rules = rules_of(board.project)
    fired = rule_base.fired(*(levels[index] for levels in rule_inputs(board.scores.team)))
    return [{"rule": rules[entry.rule], "share": entry.share, "strength": entry.strength} for entry in fired]


def surface(project: Project, method: str, detection: int, steps: int = 1) -> tuple[Floats, Floats]:
    """Levels, `steps` to a whole one, and the risk at each severity (lines) and occurrence (columns) among them."""
    scale = project.rating_scales().severity
    levels = np.linspace(1, scale.top, (scale.top - 1) * steps + 1)
    grid = np.meshgrid(levels, levels, [float(detection)], indexing="ij")
    values = INFERENCES[method]([scale.on_ten(axis.ravel()) for axis in grid], classes_of(project))
    return levels, values.reshape(len(levels), -1)
