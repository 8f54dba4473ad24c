"""How numbers are written for people."""

import math
import re
from decimal import Decimal

from django.utils.translation import gettext as _


def significant(value: float | None, digits: int = 3) -> str:
    """Three significant digits, never rounding a whole number's digits away; a dash for no value."""
    if value is None or math.isnan(value):
        return "–"
    if math.isclose(value, round(value)) or abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    if abs(value) < 1e-6:
        return f"{value:.{digits - 1}e}"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"


def exact(value: float) -> str:
    """Six significant digits without trailing zeros, for following a calculation."""
    return f"{Decimal(f'{value:.6g}'):f}"


def one_in(probability: float) -> str:
    """A probability as people say it: "1 in 200", or a percentage where that would be too coarse."""
    if not 0 < probability <= 0.2:
        return f"{probability:.0%}"
    return _("1 in %(count)s") % {"count": f"{float(f'{1 / probability:.2g}'):,.0f}"}


def as_typed(value: float | None) -> str:
    """The shortest text that reads back as the same number: "1000", "0.15", "2.5e-6". A dash for no value."""
    return "–" if value is None else re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))
