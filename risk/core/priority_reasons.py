"""The priority order in words, for pages and exports."""

from functools import cache
from typing import Any

from django.utils.translation import get_language, gettext

from risk.core.scoreboard import Scoreboard
from scoring import METHODS, priority_reasons
from scoring.priority_order import PriorityOrder


@cache
def _translator(_language: str | None) -> priority_reasons.Translate:
    """A reason takes a dozen phrases, and a page has fifty reasons."""
    return cache(gettext)


def of_order(priority: PriorityOrder) -> dict[str, Any]:
    """For a page or report in this order: its `name`, its `explanation`, and whether it `is_two_factor`."""
    return {
        "name": priority_reasons.order_name(priority.scheme, _label(priority), gettext),
        "explanation": gettext("High rows come first, then Medium, then Low, and in each the urgent ones lead.")
        if priority.scheme
        else gettext("There are no classes, as Action Priority needs scales of 10 levels."),
        "is_two_factor": priority.scheme == "matrix",
    }


def _label(priority: PriorityOrder, translate: priority_reasons.Translate = gettext) -> str:
    return translate(METHODS[priority.method].label) if priority.method in METHODS else priority.method


def why(board: Scoreboard, index: int) -> str:
    """The row's reason in one line; empty where blind rating hides it."""
    return "" if board.hidden[index] else priority_reasons.why(board.priority, index, _translator(get_language()))


def of_row(priority: PriorityOrder, index: int, hidden: bool = False) -> dict[str, Any]:
    """`why` the row stands where it does, the method's `dissent` from its class, and whether its rank is `tied`."""
    translate = _translator(get_language())
    return {
        "why": "" if hidden else priority_reasons.why(priority, index, translate),
        "dissent": priority_reasons.dissent(priority, index, _label(priority, translate), translate),
        "tied": bool(priority.tied[index]),
    }


def in_full(priority: PriorityOrder, index: int, translate: priority_reasons.Translate = gettext) -> str:
    """The row's reason and the method's dissent, as sentences. For many rows, pass a `translate` that caches."""
    label = _label(priority, translate)
    said = priority_reasons.why(priority, index, translate), priority_reasons.dissent(priority, index, label, translate)
    return " ".join(f"{part}." for part in said if part)


def add_to(board: Scoreboard, entries: list[dict[str, Any]]) -> None:
    """Give each entry of `with_rows` its reasons."""
    for entry in entries:
        entry |= of_row(board.priority, entry["index"], entry["hidden"])
