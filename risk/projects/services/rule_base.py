"""Editing a project's rules."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from risk.core.errors import Invalid
from risk.core.writing import Values
from risk.models import Member, Project
from risk.projects.services import projects
from scoring import ScoringError
from scoring.rule_base import CONDITIONS, DEFAULT_RULES, check_rules


def edit(by: Member, edits: Sequence[Values], seen: int | None = None) -> Project:
    """Change some rules. Each edit has the rule's `index`, and its new `risk`, `advice` or both."""
    _refuse_repeats(edits)
    fields = {"risk": "rules", "advice": "rule_advice"}
    parts = {f"{field}.{one['index']}": one[key] for one in edits for key, field in fields.items() if key in one}
    return projects.update(by, parts, seen)


def replace(by: Member, rules: Sequence[Values], seen: int | None = None) -> Project:
    """Set the whole rule base. One that leaves a rule out is refused."""
    _refuse_repeats(rules)
    risks = {rule["index"]: rule.get("risk") for rule in rules}
    classes: list[Any] = [risks.get(index) for index in range(len(CONDITIONS))]
    try:
        stored = [] if check_rules(classes) == DEFAULT_RULES else classes
    except ScoringError as error:
        raise Invalid.field("rules", str(error)) from error
    advice = {str(rule["index"]): rule["advice"] for rule in rules if "advice" in rule}
    return projects.update(by, {"rules": stored, "rule_advice": advice}, seen)


def reset(by: Member, seen: int | None = None) -> Project:
    """Go back to the default rules, with no advice."""
    return projects.update(by, {"rules": [], "rule_advice": {}}, seen)


def _refuse_repeats(edits: Sequence[Values]) -> None:
    indexes = [edit["index"] for edit in edits]
    if twice := [index for index in indexes if indexes.count(index) > 1]:
        raise Invalid.field("rules", _("Rule %(index)d is given twice.") % {"index": twice[0]})
