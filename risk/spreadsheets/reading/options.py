"""The choices that a user can make about how a file is read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from risk.spreadsheets.reading.result import ReadError
from scoring import Scales, ScoringError, default_scales, scales_from_data, with_occurrence_table
from scoring.scales import FACTORS, Factor


def reversal_of(factors: Collection[str]) -> str:
    """The value of the option `reversed` for these factors."""
    return ",".join(factor for factor in FACTORS if factor in factors) or "none"


REVERSALS = {
    value: value.replace(",", " and ").replace(" and ", ", ", max(size - 2, 0)).capitalize()
    for size in range(len(FACTORS) + 1)
    for value in map(reversal_of, combinations(reversed(FACTORS), size))
}


def reversed_factors(value: str | None) -> set[Factor] | None:
    if value is None:
        return None
    names = {name.strip() for name in str(value).lower().split(",")}
    if names != {"none"} and not names <= set(FACTORS):
        raise ReadError(
            f'"{str(value)[:60]}" does not say on which scales 1 is the worst. '
            "Give none, or any of severity, occurrence and detection, with commas between."
        )
    return {factor for factor in FACTORS if factor in names}


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is left out is worked out from the file. `dataclasses.asdict` gives plain JSON.

    `scales` are a project's own, as `scoring.scales_to_data` gives them. `top` answers the question about the scale:
    where it is not the top of `scales`, the default scales of that length are used.
    `occurrence_table` names a table whose probabilities replace those of the scales.
    `columns` maps a column's letter to a role; "severity:Design" names the expert whose ratings it holds.
    `reversed` names the factors on which the file's 1 is the worst level, as the keys of REVERSALS do.
    """

    sheet: str | None = None
    scales: Mapping[str, Any] | None = None
    top: int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    day_first: bool | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    occurrence_table: str | None = None
    reversed: str | None = None

    def chosen_scales(self) -> Scales:
        try:
            own = default_scales() if self.scales is None else scales_from_data(self.scales)
            scales = own if self.top in (None, own.top) else default_scales(self.top)
            return with_occurrence_table(scales, self.occurrence_table) if self.occurrence_table else scales
        except ScoringError as error:
            raise ReadError(str(error)) from error
