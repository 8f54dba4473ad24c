"""Tags for giving a rating."""

from typing import Any

from django import template
from django.utils.translation import gettext_lazy as _

from risk.core.figures import one_in
from risk.models.assessments import FACTOR_LABELS
from scoring.scales import Scale

register = template.Library()

QUESTIONS = {
    "severity": _("How bad is the effect?"),
    "occurrence": _("How often does the cause happen?"),
    "detection": _("How likely is it to slip through?"),
}


@register.simple_tag
def picker_of(scale: Scale) -> dict[str, Any]:
    """What `team/_factor_picker.html` shows of a scale."""
    is_occurrence = scale.factor == "occurrence"
    levels = [
        {"described": scale.level(level), "rate": one_in(float(scale.probability_of(level))) if is_occurrence else ""}
        for level in range(1, scale.top + 1)
    ]
    return {"label": FACTOR_LABELS[scale.factor], "question": QUESTIONS[scale.factor], "levels": levels}
