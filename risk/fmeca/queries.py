"""A project's criticality analysis: its rows gathered into modes, with Cm, Cr and the matrix."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from risk.models import FailureMode, Project
from risk.models.mode_figures import Mode, modes_of, phase_key, rows_of
from risk.models.modes import ModeKey, mode_key
from risk.models.names import name_key
from scoring import criticality
from scoring.criticality import LEVELS, SEVERITY_CLASSES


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


def phases_of(modes: Sequence[Mode]) -> dict[str, str]:
    """The first spelling of each mission phase, by its key."""
    phases: dict[str, str] = {}
    for mode in modes:
        if key := phase_key(mode.mission_phase):
            phases.setdefault(key, mode.mission_phase)
    return phases


def items_of(modes: Iterable[Mode]) -> list[ItemCriticality]:
    """The worst severity class first, and within a class the highest Cr."""
    modes = list(modes)
    phases = phases_of(modes)
    numbers: dict[tuple[int, str, str, str], int] = {}
    groups, values = [], []
    for mode in modes:
        if mode.figures.item_id and mode.severity_class:
            phase = phases.get(phase_key(mode.mission_phase), "")
            key = mode.figures.item_id, mode.figures.item_name or "", mode.severity_class, phase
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
    largest: dict[ModeKey, float] = {}
    for mode in modes:
        for row in mode.rows:
            key = mode_key(row)
            largest[key] = max(largest.get(key, 0), row.mode_ratio or 0)
    shares: dict[int | None, float] = defaultdict(float)
    for (item_id, *_mode), share in largest.items():
        shares[item_id] += share
    return dict(shares)


def modes(project: Project) -> list[Mode]:
    return modes_of(rows_of(project))


def modes_beside(project: Project, row: FailureMode) -> list[Mode]:
    """The modes of a live row's item, its own among them."""
    if row.item_id:
        return modes_of(rows_of(project, item=row.item_id))
    return modes_of(rows_of(project, item=None, function=row.function, name=row.name))


def mode_with(modes: Iterable[Mode], row_id: int) -> Mode | None:
    return next((mode for mode in modes if row_id in mode.row_ids), None)


def narrowed(modes: Iterable[Mode], **wanted: Any) -> list[Mode]:
    """Those of an `item`, `severity_class`, `level` or `mission_phase`. An empty choice narrows nothing."""
    found = list(modes)
    if item_id := wanted.pop("item", None):
        found = [mode for mode in found if mode.figures.item_id == item_id]
    if phase := wanted.pop("mission_phase", None):
        found = [mode for mode in found if phase_key(mode.mission_phase) == name_key(phase)]
    for name, value in wanted.items():
        found = [mode for mode in found if getattr(mode, name) == value] if value else found
    return found
