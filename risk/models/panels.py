"""A project's ratings as the arrays that scoring takes, with no Python loop over rows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from django.db.models import Aggregate, BigIntegerField, Case, ExpressionWrapper, F, TextField, When

from risk.models import mode_figures
from risk.models.assessments import Source, Stage
from scoring import panel as arrays
from scoring.numbered_texts import NumberedTexts
from scoring.numbers import Floats, Ints
from scoring.scales import FACTORS

if TYPE_CHECKING:
    from risk.models.projects import Project

# The commonest first, for the database tries them in turn.
_SOURCES = {source.value: int(arrays.Source[source.name]) for source in Source}
_SOURCE_CODES = max(_SOURCES.values()) + 1
# White space, which the canonical text of a rating holds only as single blanks.
_BETWEEN = "\x1f"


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
    of_row, experts, kinds, ratings = _assessments(project)
    rows, (stages, sources) = positions(row_ids, of_row), np.divmod(kinds, _SOURCE_CODES)
    members = np.array(list(project.members.values_list("pk", "weight")), float).reshape(-1, 2)
    weights = members[positions(members[:, 0].astype(np.int64), experts), 1]
    panels = {}
    for number, stage in enumerate(Stage):
        chosen = (rows >= 0) & (stages == number)
        if stage == Stage.CURRENT or chosen.any():
            panels[stage.value] = arrays.Panel.parse(
                {factor: texts.only(chosen) for factor, texts in zip(FACTORS, ratings, strict=True)},
                project.rating_scales(),
                row=rows[chosen],
                size=len(row_ids),
                expert=experts[chosen],
                weight=weights[chosen],
                source=sources[chosen],
                failure_data=failure_data if stage == Stage.CURRENT else None,
            )
    return row_ids, panels


def _rows(project: Project) -> tuple[Ints, Floats | None]:
    if project.fmeca:
        found = mode_figures.rows_of(project)
        return np.array([row.id for row in found], np.int64), mode_figures.figures_of(found)
    joined = project.failure_modes.live().aggregate(ids=_Joined("pk", " "), places=_Joined("position", " "))
    ids, places = map(_numbers, joined.values())
    return ids[np.lexsort((ids, places))], None


class _Joined(Aggregate):
    """A whole column as one text. It is fetched far faster than its rows would be."""

    function = "GROUP_CONCAT"
    template = "%(function)s(%(expressions)s, '%(between)s')"
    output_field = TextField()

    def __init__(self, column: Any, between: str) -> None:
        super().__init__(column, between=between)

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, template="STRING_AGG((%(expressions)s)::text, '%(between)s')")


def _numbers(joined: str | None) -> Ints:
    return np.fromstring(joined or "", np.int64, sep=" ")


def _assessments(project: Project) -> tuple[Ints, Ints, Ints, list[NumberedTexts]]:
    """Of all that count, in one pass: their rows, their members, stage and source as a code, and their ratings."""
    source = Case(*(When(source=name, then=number) for name, number in _SOURCES.items()))
    stage = Case(*(When(stage=name, then=number * _SOURCE_CODES) for number, name in enumerate(Stage.values)))
    kinds = _SOURCE_CODES * len(Stage)
    joined = project.assessments.counting(project.require_approval).aggregate(
        rows=_Joined("failure_mode", " "),
        raters=_Joined(ExpressionWrapper(F("member") * kinds + stage + source, BigIntegerField()), " "),
        **{f"{factor}_texts": _Joined(factor, _BETWEEN) for factor in FACTORS},
    )
    rows, raters, *texts = joined.values()
    members, codes = np.divmod(_numbers(raters), kinds)
    ratings = [NumberedTexts.split(text or "", _BETWEEN) if rows else NumberedTexts.of([]) for text in texts]
    return _numbers(rows), members, codes, ratings
