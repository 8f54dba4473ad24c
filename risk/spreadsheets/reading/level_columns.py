"""Telling a column that names the levels of a rating from one of controls or effects."""

from risk.spreadsheets.reading.profiles import Profile
from scoring.scales import FACTORS


def names_levels(column: Profile, columns: list[Profile]) -> bool:
    """It stands beside a rating or has its header. The ratings must have their roles already."""
    rated = [
        other
        for other in columns
        if other.role.removeprefix("residual_") in FACTORS and other.values
        if abs(other.index - column.index) == 1 or column.words.has(other.role.removeprefix("residual_"))
    ]
    if own := [other for other in rated if _is_about(column, other)]:
        return column.level_names >= 0.5 or _follows_number(column, own[0])
    return bool(rated) and column.level_names >= 0.8


def _is_about(column: Profile, rating: Profile) -> bool:
    """Whether its header is the rating's, and promises nothing else."""
    is_same = column.heading == rating.heading or column.words.has(rating.role.removeprefix("residual_"))
    return is_same and not column.words.has("control", "measure", "action")


def _follows_number(column: Profile, rating: Profile) -> bool:
    """Names that are not known show by going with the number, under a header such as "Detection level"."""
    if not column.words.has("qualifier", "classification", "other") and column.level_names < 0.3:
        return False
    pairs = {pair for pair in zip(rating.cells, column.cells, strict=True) if all(pair)}
    return bool(pairs) and len(dict(pairs)) == len(pairs) and column.mean_length < 30
