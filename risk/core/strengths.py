"""How strongly one failure leads to another: a number from 0 to 1, or a term, which stands for its triangle's peak."""

from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from risk.core.errors import Invalid, printable
from scoring.terms import TERMS

WORDS = {
    "VL": gettext_lazy("very low"),
    "L": gettext_lazy("low"),
    "M": gettext_lazy("medium"),
    "H": gettext_lazy("high"),
    "VH": gettext_lazy("very high"),
}
PEAKS = {name: term.triangle[1] for name, term in TERMS.items()}


def in_effect(stored: float | None) -> float:
    return 1.0 if stored is None else stored


def to_store(typed: Any, field: str) -> float | None:
    """None stands for the default of 1, so that a row without a net holds nothing of one."""
    if typed is None or typed == "":
        return None
    strength = _number(typed)
    if strength is None or not 0 <= strength <= 1:
        message = _('"%(typed)s" is no strength. Give a number from 0 to 1, or one of: %(words)s.')
        shown = printable(str(typed)[:40]).replace("\0", "")
        raise Invalid.field(field, message % {"typed": shown, "words": ", ".join(map(str, WORDS.values()))})
    return None if strength == 1 else abs(float(strength))


def _number(typed: Any) -> float | None:
    if not isinstance(typed, str):
        return typed if type(typed) in (int, float) else None
    text = " ".join(typed.casefold().split())
    for term, word in WORDS.items():
        if text in (term.casefold(), str(word)):
            return PEAKS[term]
    with suppress(ValueError):
        return float(text.removesuffix("%").replace(",", ".")) / (100 if text.endswith("%") else 1)
    return None
