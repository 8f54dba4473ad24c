"""How numbers are written for people."""

import math
import re

from django.utils.translation import gettext as _

from risk.core.rounding import to_digits, to_places, whole_percent


def significant(value: float | None, digits: int = 3) -> str:
    """Three significant digits, never rounding a whole number's digits away; a dash for no value."""
    if value is None or not math.isfinite(value):
        return "–"
    if math.isclose(value, round(value)) or abs(value) >= 10 ** (digits - 1):
        return f"{to_places(value):f}"
    rounded = to_digits(value, digits)
    return f"{float(rounded):.{digits - 1}e}" if abs(value) < 1e-6 else f"{rounded:f}"


def scientific(value: float, digits: int = 3) -> str:
    """As in "3.38e-3", so that nobody has to count zeros."""
    return f"{to_digits(value, digits):e}" if math.isfinite(value) else "–"


def exact(value: float) -> str:
    """Six significant digits without trailing zeros, for following a calculation."""
    return f"{to_digits(value, 6).normalize():f}" if math.isfinite(value) else "–"


def beside_level(value: float, level: int) -> str:
    """A pooled value to one decimal, or to as many as it takes to round to its level: 6.45, not 6.5, beside 6."""
    if not math.isfinite(value):
        return "–"
    shown = [to_places(value, places) for places in range(1, 10)]
    fitting = next((figure for figure in shown if to_places(float(figure)) == level), shown[0])
    return f"{fitting.normalize():f}"


def one_in(probability: float) -> str:
    """A probability as people say it: "1 in 200", or a percentage where that would be too coarse."""
    if not math.isfinite(probability):
        return "–"
    if not 0 < probability <= 0.2:
        return f"{whole_percent(probability)}%"
    return _("1 in %(count)s") % {"count": f"{to_places(float(to_digits(1 / probability, 2))):,f}"}


def as_typed(value: float | None) -> str:
    """The shortest text that reads back as the same number: "1000", "0.15", "2.5e-6". A dash for no value."""
    return "–" if value is None else re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))
