"""A project's ratings as the arrays that scoring takes, with no Python loop over rows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from risk.models.assessments import Source, Stage
from scoring import panel as arrays
from scoring.numbers import Floats, Ints
from scoring.scales import FACTORS

if TYPE_CHECKING:
    from risk.models.projects import Project

_SOURCES = {source.value: int(arrays.Source[source.name]) for source in Source}


def positions(ids: Ints, wanted: Ints, sorter: Ints | None = None) -> Ints:
    """Where each wanted id stands in `ids`, or -1."""
    if not len(ids):
        return np.full(len(wanted), -1)
    sorter = np.argsort(ids) if sorter is None else sorter
    found = sorter[np.searchsorted(ids, wanted, sorter=sorter).clip(max=len(ids) - 1)]
    return np.where(ids[found] == wanted, found, -1)


def panels_of(project: Project) -> tuple[Ints, dict[str, arrays.Panel]]:
    """A stage other than the current one is left out while nothing is rated at it. `expert` holds member ids."""
    row_ids, failure_data = _rows(project)
    panels = {stage.value: _panel(project, stage, row_ids, failure_data) for stage in Stage}
    return row_ids, {stage: panel for stage, panel in panels.items() if stage == Stage.CURRENT or len(panel.row)}


def _rows(project: Project) -> tuple[Ints, Floats | None]:
    rows = project.failure_modes.live()
    if not project.fmeca:
        return np.array(list(rows.values_list("pk", flat=True)), np.int64), None
    columns = rows.values_list("pk", "effect_probability", "mode_ratio", "item__failure_rate", "operating_time")
    table = np.array(list(columns), float).reshape(-1, 5)
    return table[:, 0].astype(np.int64), table[:, 1:]


def _panel(project: Project, stage: Stage, row_ids: Ints, failure_data: Floats | None) -> arrays.Panel:
    counting = project.assessments.counting(project.require_approval).filter(stage=stage).order_by()
    table = np.array(list(counting.values_list("failure_mode_id", "member_id", "source", *FACTORS)), object)
    table = table.reshape(-1, 6)
    rows = positions(row_ids, table[:, 0].astype(np.int64))
    table, rows = table[rows >= 0], rows[rows >= 0]
    experts = table[:, 1].astype(np.int64)
    members = np.array(list(project.members.values_list("pk", "weight")), float).reshape(-1, 2)
    return arrays.Panel.parse(
        {factor: table[:, index].tolist() for index, factor in enumerate(FACTORS, 3)},
        project.rating_scales(),
        row=rows,
        size=len(row_ids),
        expert=experts,
        weight=members[positions(members[:, 0].astype(np.int64), experts), 1],
        source=np.fromiter(map(_SOURCES.__getitem__, table[:, 2]), np.int64, len(table)),
        failure_data=failure_data if stage == Stage.CURRENT else None,
    )
