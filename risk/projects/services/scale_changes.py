"""Giving a project other scales, and taking along everything that is said in their levels."""

from collections.abc import Callable, Mapping
from typing import Any

from risk.core.writing import Values, Write
from risk.projects.queries.scale_history import CONVERTED, UNDID
from risk.projects.queries.scale_plan import Plan
from risk.projects.services import rating_conversion

# How later features convert what they hold. Each is called while the old scales stand, and what it returns once the
# new ones do, with the id of each reworded assessment's copy. `risk.apps` fills this.
FOLLOWERS: list[Callable[[Write, Plan], Callable[[Mapping[int, int]], None]]] = []


def apply(write: Write, plan: Plan, values: Values) -> None:
    """Store the clean `values`, which hold the plan's scales. One entry tells it all, and is what an undo reads."""
    step = plan.step
    plan.require_room()
    facts: dict[str, Any] = {"ratings_reworded": plan.changed, "numbers_kept": step.resizes and step.keeps_numbers}
    conversions = [prepare(write, plan) for prepare in FOLLOWERS]
    successors = rating_conversion.supersede(write, plan.new_texts)
    verb = UNDID if step.undoes else CONVERTED if step.resizes else "changed"
    write.change(write.project, {"rpn_threshold": plan.rpn_threshold, **values}, verb=verb)
    write.changes[-1]["after"] |= {name: value for name, value in facts.items() if value}
    for convert in conversions:
        convert(successors)
    write.rescore()
