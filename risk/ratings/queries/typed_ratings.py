"""Making sure that a rating is stored as it was meant.

Only pages ask back. A stored text that is recorded again, as by an undo, and a program's rating have nobody to ask.
"""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from risk.core.errors import Conflict, Invalid
from risk.models import Project
from scoring import RatingError, Scales, parse_rating
from scoring.ratings import two_readings
from scoring.scales import FACTORS

# The canonical texts found so far on one set of scales, by factor and typed text. Many ratings have few spellings.
Known = dict[tuple[str, str], str]


def canonical(values: Mapping[str, Any], scales: Scales, known: Known | None = None) -> dict[str, str]:
    """The canonical text of each factor in `values`, "" for a blank one, or Invalid naming each that is no rating."""
    texts: dict[str, str] = {}
    faults, known = {}, {} if known is None else known
    for factor in FACTORS:
        if factor in values:
            typed = "" if values[factor] is None else str(values[factor]).strip()
            try:
                if (factor, typed) not in known:
                    known[factor, typed] = parse_rating(typed, scales[factor]).text if typed else ""
                texts[factor] = known[factor, typed]
            except RatingError as error:
                faults[str(factor)] = [str(error)]
    if faults:
        raise Invalid.of(faults)
    return texts


def ask_if_ambiguous(values: Mapping[str, Any], scales: Scales, stored: str = "") -> None:
    """Refuse an occurrence such as `7/10` with a question, unless it is the `stored` one. `readings` answer it."""
    typed = str(values.get("occurrence") or "").strip()
    if typed != stored and (readings := two_readings(typed, scales.occurrence)):
        level, share = (reading.rstrip("?") for reading in readings)
        question = _('Is "%(typed)s" level %(level)s, or %(share)s? Type %(level)s or %(share)s to say which.')
        message = question % {"typed": typed, "level": level, "share": share}
        raise Invalid(message, {"occurrence": [message]}, readings=list(readings))


def require_top(project: Project, seen_top: int | None) -> None:
    """Refuse a rating from a page that was drawn before the number of levels changed."""
    if seen_top not in (None, top := project.scales["top"]):
        message = _(
            "The scales were changed meanwhile, from %(seen)d levels to %(top)d, so this was not saved. "
            "Rate it again on the new scales."
        )
        raise Conflict(message % {"top": top, "seen": seen_top}, top=top)
