"""Rows gathered into failure modes with their β, α, λ and t, which scoring reads as well as FMECA."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from risk import columns
from risk.models.modes import ModeKey, mode_key
from risk.models.names import name_key
from scoring import criticality
from scoring.numbers import Floats

if TYPE_CHECKING:
    from risk.models.projects import Project

NUMBERS = columns.ids(group="fmeca", type="number")
# A phase is one in any letter case. A project has few, on many rows.
phase_key = lru_cache(maxsize=256)(name_key)


class Row(NamedTuple):
    """What the analysis reads of a worksheet row."""

    id: int
    number: int
    version: int
    item_id: int | None
    item_name: str | None
    failure_rate: float | None
    function: str
    name: str
    mode_ratio: float | None
    effect_probability: float | None
    operating_time: float | None
    severity_class: str
    mission_phase: str


class Mode(NamedTuple):
    """One failure mode in one severity class and mission phase, however many causes (`rows`) it has.

    `figures` is the row whose numbers count. Where the rows' numbers `differ`, that is the one with the highest Cm.
    """

    rows: Sequence[Row]
    figures: Row
    severity_class: str
    mission_phase: str
    criticality: float | None
    level: str
    differ: bool

    @property
    def id(self) -> int:
        return self.rows[0].id

    @property
    def row_ids(self) -> list[int]:
        return [row.id for row in self.rows]


def _factors(row: Row) -> tuple[float | None, ...]:
    return row.effect_probability, row.mode_ratio, row.failure_rate, row.operating_time


def figures_of(rows: Sequence[Row]) -> Floats:
    """β, α, λ and t of each row, for ranking. A cause that lacks any of them has those of its mode."""
    sizes = Counter(map(mode_key, rows))
    several = modes_of(row for row in rows if sizes[mode_key(row)] > 1)
    lent = {row.id: mode.figures for mode in several for row in mode.rows if None in _factors(row)}
    return np.array([_factors(lent.get(row.id, row)) for row in rows], float).reshape(-1, 4)


def modes_of(rows: Iterable[Row]) -> list[Mode]:
    """In the order of each mode's first row."""
    rows = list(rows)
    beta, alpha, rate, time = np.array([_factors(row) for row in rows], float).reshape(-1, 4).T
    values = np.nan_to_num(criticality.mode_criticality(beta, alpha, rate, time), nan=-1).tolist()
    levels = criticality.probability_level(alpha).tolist()
    # The highest Cm, or failing that the most figures.
    weights = list(zip(values, (~np.isnan([beta, alpha, time])).sum(axis=0).tolist(), strict=True))
    modes = []
    for (severity_class, _phase), indexes in _gathered(rows):
        first = max(indexes, key=weights.__getitem__)
        causes = [rows[index] for index in indexes]
        phase = next((row.mission_phase for row in causes if row.mission_phase), "")
        differ = len(causes) > 1 and any(len({getattr(row, name) for row in causes} - {None}) > 1 for name in NUMBERS)
        value = values[first] if values[first] >= 0 else None
        modes.append(Mode(causes, rows[first], severity_class, phase, value, levels[first], differ))
    return modes


def _gathered(rows: Sequence[Row]) -> list[tuple[tuple[str, str], list[int]]]:
    """A cause that leaves its class or phase blank goes with the first row of its mode that it does not contradict."""
    by_mode: dict[ModeKey, dict[tuple[str, str], list[int]]] = defaultdict(dict)
    blanks = [(not row.severity_class) + (not row.mission_phase) for row in rows]
    for index in sorted(range(len(rows)), key=blanks.__getitem__):
        row = rows[index]
        lines, key = by_mode[mode_key(row)], (row.severity_class, phase_key(row.mission_phase))
        if blanks[index] and key not in lines:
            key = next((other for other in lines if key[0] in ("", other[0]) and key[1] in ("", other[1])), key)
        lines.setdefault(key, []).append(index)
    gathered = [(key, sorted(indexes)) for lines in by_mode.values() for key, indexes in lines.items()]
    return sorted(gathered, key=lambda line: line[1][0])


def rows_of(project: "Project", **conditions: Any) -> list[Row]:
    related = {"item_name": "item__name", "failure_rate": "item__failure_rate"}
    found = project.failure_modes.live().filter(**conditions)
    return list(map(Row._make, found.values_list(*(related.get(name, name) for name in Row._fields))))


def rows_in(row_records: Iterable[Mapping[str, Any]], item_records: Iterable[Mapping[str, Any]]) -> list[Row]:
    """As `rows_of`, from the records of a snapshot."""
    items = {item["id"]: item for item in item_records}

    def read(row: Mapping[str, Any]) -> Row:
        item = items.get(row.get("item"), {})
        return Row(
            *(row["id"], row["number"], 0, item.get("id"), item.get("name"), item.get("failure_rate")),
            *(row.get("function", ""), row.get("name", "")),
            *(row.get("mode_ratio"), row.get("effect_probability"), row.get("operating_time")),
            *(row.get("severity_class", ""), row.get("mission_phase", "")),
        )

    return [read(row) for row in row_records]
