"""A project's ratings as the arrays that scoring takes, with no Python loop over rows."""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
from django.db.models import Aggregate, Case, TextField, When
from django.db.models.functions import Cast

from risk.models import mode_figures
from risk.models.assessments import Source, Stage
from scoring import panel as arrays
from scoring.numbers import Floats, Ints
from scoring.scales import FACTORS

if TYPE_CHECKING:
    from risk.models.projects import Project

_SOURCES = {source.value: int(arrays.Source[source.name]) for source in Source}
# White space, which the canonical text of a rating holds only as single blanks.
_END = "\x1f"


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
    found = mode_figures.rows_of(project)
    return np.array([row.id for row in found], np.int64), mode_figures.figures_of(found)


class _Joined(Aggregate):
    """A whole column as one text, each value followed by _END. It is fetched far faster than its rows would be."""

    function = "GROUP_CONCAT"
    template = f"%(function)s(%(expressions)s || '{_END}', '')"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, function="STRING_AGG")


def _panel(project: Project, stage: Stage, row_ids: Ints, failure_data: Floats | None) -> arrays.Panel:
    counting = project.assessments.counting(project.require_approval).filter(stage=stage)
    sources = Case(*(When(source=name, then=number) for name, number in _SOURCES.items()))
    columns = [*(Cast(number, TextField()) for number in ("failure_mode", "member", sources)), *FACTORS]
    joined = counting.aggregate(**{f"column{index}": _Joined(column) for index, column in enumerate(columns)})
    texts = [text or "" for text in joined.values()]
    of_row, experts, source = (np.fromstring(text.replace(_END, " "), np.int64, sep=" ") for text in texts[:3])
    rows = positions(row_ids, of_row)
    is_live = rows >= 0
    members = np.array(list(project.members.values_list("pk", "weight")), float).reshape(-1, 2)
    return arrays.Panel.parse(
        {
            factor: list(compress(text.split(_END), is_live.tolist()))
            for factor, text in zip(FACTORS, texts[3:], strict=True)
        },
        project.rating_scales(),
        row=rows[is_live],
        size=len(row_ids),
        expert=experts[is_live],
        weight=members[positions(members[:, 0].astype(np.int64), experts[is_live]), 1],
        source=source[is_live],
        failure_data=failure_data if stage == Stage.CURRENT else None,
    )
