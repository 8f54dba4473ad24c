"""A project's criticality analysis: its rows gathered into modes, with Cm, Cr and the matrix."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from risk.models import FailureMode, Project
from scoring import criticality
from scoring.criticality import LEVELS, SEVERITY_CLASSES

NUMBERS = ("mode_ratio", "effect_probability", "operating_time")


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


@dataclass(frozen=True)
class ItemCriticality:
    """Cr of one item in one severity class and mission phase. It leaves out the `incomplete` of its `modes`."""

    item_id: int
    item_name: str
    severity_class: str
    mission_phase: str
    criticality: float | None
    modes: int
    incomplete: int


def modes_of(rows: Iterable[Row]) -> list[Mode]:
    """In the order of each mode's first row."""
    rows = list(rows)
    factors = [(row.effect_probability, row.mode_ratio, row.failure_rate, row.operating_time) for row in rows]
    beta, alpha, rate, time = np.array(factors, float).reshape(-1, 4).T
    values = np.nan_to_num(criticality.mode_criticality(beta, alpha, rate, time), nan=-1).tolist()
    levels = criticality.probability_level(alpha).tolist()
    # The highest Cm, or failing that the most figures.
    weights = list(zip(values, (~np.isnan([beta, alpha, time])).sum(axis=0).tolist(), strict=True))
    modes = []
    for (severity_class, phase), indexes in _gathered(rows):
        first = max(indexes, key=weights.__getitem__)
        causes = [rows[index] for index in indexes]
        differ = len(causes) > 1 and any(len({getattr(row, name) for row in causes} - {None}) > 1 for name in NUMBERS)
        value = values[first] if values[first] >= 0 else None
        modes.append(Mode(causes, rows[first], severity_class, phase, value, levels[first], differ))
    return modes


def _gathered(rows: Sequence[Row]) -> list[tuple[tuple[str, str], list[int]]]:
    """A cause that leaves its class or phase blank goes with the first row of its mode that it does not contradict."""
    by_mode: dict[tuple[Any, ...], dict[tuple[str, str], list[int]]] = defaultdict(dict)
    blanks = [(not row.severity_class) + (not row.mission_phase) for row in rows]
    for index in sorted(range(len(rows)), key=blanks.__getitem__):
        row = rows[index]
        lines, key = by_mode[row.item_id, row.function, row.name], (row.severity_class, row.mission_phase)
        if blanks[index] and key not in lines:
            key = next((other for other in lines if key[0] in ("", other[0]) and key[1] in ("", other[1])), key)
        lines.setdefault(key, []).append(index)
    gathered = [(key, sorted(indexes)) for lines in by_mode.values() for key, indexes in lines.items()]
    return sorted(gathered, key=lambda line: line[1][0])


def items_of(modes: Iterable[Mode]) -> list[ItemCriticality]:
    """The worst severity class first, and within a class the highest Cr."""
    numbers: dict[tuple[int, str, str, str], int] = {}
    groups, values = [], []
    for mode in modes:
        if mode.figures.item_id and mode.severity_class:
            key = mode.figures.item_id, mode.figures.item_name or "", mode.severity_class, mode.mission_phase
            groups.append(numbers.setdefault(key, len(numbers)))
            values.append(mode.criticality)
    sums = criticality.item_criticality(np.array(values, float), groups).tolist()
    sizes = Counter(groups)
    gaps = Counter(group for group, value in zip(groups, values, strict=True) if value is None)
    items = [
        ItemCriticality(*key, sums[group] if gaps[group] < sizes[group] else None, sizes[group], gaps[group])
        for key, group in numbers.items()
    ]
    return sorted(items, key=lambda item: (SEVERITY_CLASSES.index(item.severity_class), -(item.criticality or 0)))


def matrix_of(modes: Iterable[Mode]) -> list[list[dict[str, Any]]]:
    """Level A on top and class I on the right, so that the worst corner is the upper right."""
    counts = Counter((mode.level, mode.severity_class) for mode in modes)
    return [
        [{"level": level, "severity_class": name, "modes": counts[level, name]} for name in reversed(SEVERITY_CLASSES)]
        for level in LEVELS
    ]


def shares_of(modes: Iterable[Mode]) -> dict[int | None, float]:
    """Each item's sum of α, counting a mode once over all its causes, classes and phases."""
    largest: dict[tuple[int | None, str, str], float] = {}
    for mode in modes:
        for row in mode.rows:
            key = row.item_id, row.function, row.name
            largest[key] = max(largest.get(key, 0), row.mode_ratio or 0)
    shares: dict[int | None, float] = defaultdict(float)
    for (item_id, _function, _name), share in largest.items():
        shares[item_id] += share
    return dict(shares)


def _rows(project: Project, **conditions: Any) -> list[Row]:
    related = {"item_name": "item__name", "failure_rate": "item__failure_rate"}
    found = project.failure_modes.live().filter(**conditions)
    return list(map(Row._make, found.values_list(*(related.get(name, name) for name in Row._fields))))


def modes(project: Project) -> list[Mode]:
    return modes_of(_rows(project))


def modes_beside(project: Project, row: FailureMode) -> list[Mode]:
    """The modes of a live row's item, its own among them."""
    if row.item_id:
        return modes_of(_rows(project, item=row.item_id))
    return modes_of(_rows(project, item=None, function=row.function, name=row.name))


def mode_with(modes: Iterable[Mode], row_id: int) -> Mode | None:
    return next((mode for mode in modes if row_id in mode.row_ids), None)


def narrowed(modes: Iterable[Mode], **wanted: Any) -> list[Mode]:
    """Those of an `item`, `severity_class`, `level` or `mission_phase`. An empty choice narrows nothing."""
    found = list(modes)
    if item_id := wanted.pop("item", None):
        found = [mode for mode in found if mode.figures.item_id == item_id]
    for name, value in wanted.items():
        found = [mode for mode in found if getattr(mode, name) == value] if value else found
    return found
