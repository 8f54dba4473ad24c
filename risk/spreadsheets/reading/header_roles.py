"""What the header of one column without ratings says that it holds."""

import re
from dataclasses import replace

from risk.columns import COLUMNS
from risk.spreadsheets.reading.profiles import Profile
from risk.spreadsheets.reading.roles import FURTHER_ROLES
from risk.spreadsheets.reading.vocabulary import any_of, cell_terms, fold, meaning, terms_in
from scoring.scales import FACTORS

# These depend on the other columns, and are settled once all have been seen.
CONTROL, REQUIREMENT, FAILURE, DATE = "control", "requirement", "failure", "date"
ALTERNATIVES = re.compile("[/&／]")
_SECOND_SUBJECT = re.compile(rf"[/&／+→]|\((?=.*,)| {any_of('and')} ", re.I)
# A column of the table that the vocabulary has no words for is known by its label, or its header in our exports.
_BY_EXACT_NAME = {
    fold(name): role for role in FURTHER_ROLES for name in filter(None, (COLUMNS[role].label, COLUMNS[role].header))
}


def first_subject(column: Profile) -> Profile | None:
    """A column such as "Actions / comments" as if it were headed by its first half, where that names measures."""
    first, *others = _SECOND_SUBJECT.split(column.heading.text)
    words = meaning(first)
    if others and column.textual and words.coverage == 1 and words.has("action", "measure", "control"):
        return replace(column, heading=replace(column.heading, text=first.strip()))
    return None


def role_by_header(column: Profile, taken: set[str], *, after_ratings: bool) -> str:
    words = column.words
    if role := _BY_EXACT_NAME.get(fold(column.heading.text)):
        return role
    if words.has("number"):
        return "number"
    if words.has("weight") and not words.has(*FACTORS):
        return "weight"
    if words.has("computed", "rpn") or (words.has("other") and not words.has("mode", "effect", "cause")):
        return "extra"
    if words.has("rationale"):
        return "extra" if words.has(*FACTORS, "action") else "rationale"
    if words.has("expert") and not words.has("date", "owner", *FACTORS) and words.coverage > 0.7:
        return "expert"
    if (
        words.has("reference")
        and not words.has("name")
        and words.coverage > 0.4
        and column.mean_length < 25
        and not words.has("score")
    ):
        is_own = not words.has("action", "measure", "control", "function", "requirement", "cause", "effect")
        return "reference" if is_own else "extra"
    return (
        _follow_up_role(column)
        or _measure_role(column, taken, after_ratings=after_ratings)
        or _description_role(column)
    )


def _follow_up_role(column: Profile) -> str:
    """Who acts, by when, and what came of it."""
    words = column.words
    acts = words.has("action", "measure")
    if words.has("owner"):
        return "action_owner"
    if words.has("status") and not words.has("item", "mode", "failure", "control"):
        return "" if acts and column.mean_length > 25 else "action_status"
    if words.has("taken") and not words.has("recommended") and (acts or words.coverage > 0.7):
        return "action_evidence"
    is_date = words.has("date") or (words.has("due", "completed") and (not acts or words.coverage > 0.9))
    if is_date and not words.has("mode", "effect", "cause", "function", "item"):
        return "action_due" if words.has("due") else "action_completed" if words.has("completed") else DATE
    return ""


def _measure_role(column: Profile, taken: set[str], *, after_ratings: bool) -> str:
    """Controls, which are in place, and actions, which are not yet. They share many of their words."""
    words = column.words
    acts = words.has("action", "measure")
    kinds = [f"{concept}_control" for concept in ("prevention", "detection") if words.has(concept)]
    control = kinds[0] if len(kinds) == 1 else CONTROL
    if column.numeric or not (acts or kinds or words.has("control") or words.concepts == ("recommended",)):
        return ""
    if words.concepts[0] in ("effect", "impact") and _qualifies_effect(column.heading.text, acts=acts):
        return ""
    is_measure = acts or words.has("control", "prevention", "recommended")
    detects_it = words.concepts[0] == "detection" and (bool(words.rest) or words.has("cause", "failure", "mode"))
    if words.has("severity", "occurrence") and not is_measure and not detects_it:
        return ""
    # Such as "Effect on the customer when not detected", but not "How is the cause detected?".
    asks_how = column.heading.text.endswith("?") and words.concepts[-1] == "detection" and not words.has("effect")
    if (
        words.concepts[0] in ("effect", "impact", "cause", "mode")
        and len(words.rest) > 1
        and not is_measure
        and not asks_how
    ):
        return ""
    if words.concepts[0] in ("effect", "cause", "function") and words.has("mode", "failure") and not kinds:
        return ""
    if column.is_recommended:
        return "action"
    if words.has("current"):
        return control
    if (
        column.group.has("current")
        and not column.group.has("after", "recommended")
        and not words.has("after", "action")
    ):
        return control
    if column.after_action:
        return "action_evidence" if acts and words.has("after") and not kinds else "action"
    if not acts or (words.has("control") and not words.has("action")):
        return control
    # What stands before the ratings is what they were given for.
    if kinds or words.has("control"):
        return "action" if after_ratings and (control in taken or words.has("action")) else control
    return "action" if after_ratings or words.has("action") or taken.isdisjoint(FACTORS) else control


def _qualifies_effect(header: str, *, acts: bool) -> bool:
    """As in "Effect on the control system" and "Impact without mitigation", unlike "Effect mitigation"."""
    folded = fold(header)
    has_preposition = any(word in cell_terms("filler") for word in folded.split()[1:2])
    return bool(terms_in(folded, cell_terms("negation"))) or (has_preposition and not acts and "?" not in header)


def _description_role(column: Profile) -> str:
    words = column.words
    if words.has("classification") and not words.has("cause", "effect", "mode", "function"):
        return "classification"
    if column.numeric or (words.has(*FACTORS, "score") and not words.has("effect", "mode", "cause")):
        return "extra"
    # "Failure mode effect" is an effect, and "Cause of the failure mode" a cause.
    for concept in words.concepts:
        if concept in ("effect", "impact", "cause"):
            return "cause" if concept == "cause" else "effect"
    if words.has("mode"):
        return "name"
    if words.has("failure"):
        return FAILURE
    # "Item / Function" holds either, but in "Process function" the process only says whose function it is.
    for text in (ALTERNATIVES.split(column.heading.text)[0], column.heading.text):
        for concept in ("function", REQUIREMENT, "item", "focus"):
            if meaning(text).has(concept):
                return "item" if concept == "focus" else concept
    return "extra"
