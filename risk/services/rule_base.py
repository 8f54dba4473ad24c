"""Editing a project's rules."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from risk.analysis.rule_book import classes_of
from risk.errors import Invalid
from risk.models import Member, Project, Role
from risk.services import projects
from risk.services.writing import Values, writing
from scoring import ScoringError
from scoring.rule_base import CONDITIONS, DEFAULT_RULES, check_rules


def edit(by: Member, edits: Sequence[Values], seen: int | None = None) -> Project:
    """Change some rules. Each edit has the rule's `index`, and its new `risk`, `advice` or both."""
    with writing(by, Role.FACILITATOR) as write:
        return _store(by, classes_of(write.project), dict(write.project.rule_advice), edits, seen)


def replace(by: Member, rules: Sequence[Values], seen: int | None = None) -> Project:
    """Set the whole rule base. One that leaves a rule out is refused."""
    return _store(by, [None] * len(CONDITIONS), {}, rules, seen)


def reset(by: Member) -> Project:
    """Go back to the default rules, with no advice."""
    return _store(by, list(DEFAULT_RULES), {}, [], None)


def _store(
    by: Member, classes: list[Any], advice: dict[str, str], edits: Sequence[Values], seen: int | None
) -> Project:
    indexes = [edit["index"] for edit in edits]
    if twice := [index for index in indexes if indexes.count(index) > 1]:
        raise Invalid.field("rules", _("Rule %(index)d is given twice.") % {"index": twice[0]})
    for index, edit in zip(indexes, edits, strict=True):
        classes[index] = edit.get("risk", classes[index])
        if "advice" in edit:
            advice[str(index)] = edit["advice"]
    try:
        stored = [] if check_rules(classes) == DEFAULT_RULES else classes
    except ScoringError as error:
        raise Invalid.field("rules", str(error)) from error
    return projects.update(by, {"rules": stored, "rule_advice": advice}, seen)
