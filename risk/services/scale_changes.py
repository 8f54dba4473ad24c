"""Giving a project other scales, and taking along everything that is said in their levels."""

from typing import Any

from risk.scale_changes.history import CONVERTED, UNDID
from risk.scale_changes.plan import Plan
from risk.services import converting_rooms, rewording
from risk.services.writing import Values, Write


def carry_out(write: Write, plan: Plan, values: Values) -> None:
    """Store the clean `values`, which hold the plan's scales. One entry tells it all, and is what an undo reads."""
    step = plan.step
    plan.require_room()
    facts: dict[str, Any] = {"ratings_reworded": plan.changed, "numbers_kept": step.resizes and step.keeps_numbers}
    in_force = converting_rooms.pools_in_force(write.project)
    successors = rewording.supersede(write, plan.new_texts)
    verb = UNDID if step.undoes else CONVERTED if step.resizes else "changed"
    write.change(write.project, {"rpn_threshold": plan.rpn_threshold, **values}, verb=verb)
    write.changes[-1].after |= {name: value for name, value in facts.items() if value}
    converting_rooms.follow(write, plan, successors, in_force)
    write.rescore()
