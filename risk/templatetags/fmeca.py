"""Tags for FMECA."""

from typing import Any

from django import template

from risk.core import number_format
from risk.core.number_format import as_typed
from risk.fmeca import queries as fmeca
from risk.models import FailureMode, Project
from risk.models.names import same_name

register = template.Library()


@register.filter
def with_exponent(value: float | str | None) -> str:
    """A criticality to three significant digits, with an exponent, so that nobody has to count zeros."""
    if value is None or isinstance(value, str):  # A template gives "" for what is missing.
        return number_format.significant(None)
    return number_format.scientific(value) if 0 < value < 0.1 else number_format.significant(value)


register.filter(as_typed)


@register.filter
def path_end(path: str, length: int) -> str:
    """An item's path, cut at its start, for the item's own name comes last."""
    return path if len(path) <= length else f"…{path[1 - length :]}"


@register.filter
def class_name(severity_class: str) -> str:
    return str(FailureMode.SeverityClass(severity_class).label) if severity_class else "–"


@register.simple_tag
def criticality_of(project: Project, row: FailureMode) -> dict[str, Any]:
    """The row's `mode`, and the Cr of its `item` in the same class and phase."""
    modes = fmeca.modes_beside(project, row)
    if not (mode := fmeca.mode_with(modes, row.pk)):
        return {}
    alike = [
        one
        for one in modes
        if one.severity_class == mode.severity_class and same_name(one.mission_phase, mode.mission_phase)
    ]
    return {"mode": mode, "item": next(iter(fmeca.items_of(alike)), None)}
