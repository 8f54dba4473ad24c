"""Numbers that people entered, shown again without rounding."""

import re


def as_typed(value: float | None) -> str:
    """The shortest text that reads back as the same number: "1000", "0.15", "2.5e-6". A dash for no value."""
    return "–" if value is None else re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))
