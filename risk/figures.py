"""How numbers are written for people."""

import math


def significant(value: float | None, digits: int = 3) -> str:
    """Three significant digits, never rounding a whole number's digits away; a dash for no value."""
    if value is None or math.isnan(value):
        return "–"
    if value == round(value) or abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    if abs(value) < 1e-6:
        return f"{value:.{digits - 1}e}"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"
