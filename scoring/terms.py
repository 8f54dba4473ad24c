"""The five linguistic terms of Khodadadi-Karimvand and Shirouyehzad (2021)."""

from typing import NamedTuple


class Term(NamedTuple):
    highest_level: int
    triangle: tuple[float, float, float]
    typed_level: int


TERMS = {
    "VL": Term(1, (0.0, 0.15, 0.3), 1),
    "L": Term(3, (0.2, 0.35, 0.5), 3),
    "M": Term(6, (0.4, 0.6, 0.8), 5),
    "H": Term(8, (0.7, 0.85, 1.0), 7),
    "VH": Term(10, (0.9, 1.0, 1.0), 9),
}


def term_of(level_of_ten: int) -> str:
    return next(name for name, term in TERMS.items() if level_of_ten <= term.highest_level)
