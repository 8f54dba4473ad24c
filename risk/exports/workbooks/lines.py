"""A snapshot's rows as cells: what an export shows, and so what an upload is compared with."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from risk.core.record_types import ASSESSMENTS, Record
from risk.documents.snapshot import Snapshot
from risk.models import FailureMode, Item
from risk.models.actions import Action
from risk.models.assessments import status_counts
from risk.spreadsheets.own.columns import ITEM_SEPARATOR, RATINGS, TEXTS
from risk.spreadsheets.own.rows import Cells
from scoring.scales import FACTORS

# The name in "8 - Frequent?", without which it is the same rating.
_LEVEL_NAME = re.compile(r"(?<=\d) - .*?(?=\?*$)")
_texts = attrgetter(*TEXTS)


@dataclass(slots=True)
class Line:
    """`index` is the row's place in the snapshot's score sheets. `cells` leaves out what is empty.

    `assessments` are those of the row that count and that the reader may see.
    """

    index: int
    row: FailureMode
    path: tuple[str, ...]
    cells: Cells
    actions: list[Action]
    assessments: list[Record]


class _Pooled(NamedTuple):
    """One rating column: each row's team level, and where that comes from."""

    name: str
    stage: str
    factor: str
    levels: list[int | None]
    sources: list[str | None]


def without_level_name(rating: str) -> str:
    return _LEVEL_NAME.sub("", rating) if " - " in rating else rating


def item_paths(items: Iterable[Item]) -> dict[int | None, tuple[str, ...]]:
    """The names from the top of the tree down to each item, by its id."""
    by_id: dict[int | None, Item] = {item.pk: item for item in items}
    paths: dict[int | None, tuple[str, ...]] = {None: ()}

    def path(pk: int | None) -> tuple[str, ...]:
        if pk not in paths:
            paths[pk] = (*path(by_id[pk].parent_id), by_id[pk].name)
        return paths[pk]

    for pk in by_id:
        path(pk)
    return paths


def action_cells(action: Action) -> Cells:
    return {
        "description": action.description,
        "kind": action.kind,
        "owner": action.owner_label,
        "due": str(action.due or ""),
        "status": action.status,
        "evidence": action.evidence,
        "completed": str(action.completed or ""),
    }


def lines_of(snapshot: Snapshot) -> Iterator[Line]:
    paths, pooled, counting = item_paths(snapshot.items), list(_pooled(snapshot)), defaultdict(list)
    for assessment in snapshot.records(ASSESSMENTS):
        if status_counts(assessment["status"], snapshot.project.require_approval):
            counting[assessment["failure_mode"]].append(assessment)
    for index, row in enumerate(snapshot.rows):
        line = Line(index, row, paths[row.item_id], {}, snapshot.actions_by_row.get(row.pk, []), counting[row.pk])
        cells = line.cells = {name: text for name, text in zip(TEXTS, _texts(row), strict=True) if text}
        if line.path:
            cells["item"] = ITEM_SEPARATOR.join(line.path)
        if row.extra:
            cells |= {f"extra.{header}": text for header, text in row.extra.items() if text}
        cells |= _ratings(line, pooled)
        for number, action in enumerate(line.actions, 1):
            cells |= {f"action.{number}.{name}": text for name, text in action_cells(action).items() if text}
            cells[f"action.{number}.id"] = str(action.pk)
        yield line


def _ratings(line: Line, pooled: Sequence[_Pooled]) -> Cells:
    """The text of the rating that counts, with its doubt; or the team level, where experts differ."""
    cells = {}
    for name, stage, factor, levels, sources in pooled:
        if level := levels[line.index]:
            source = sources[line.index]
            given = {one.get(factor) for one in line.assessments if one["stage"] == stage and one["source"] == source}
            texts = set(map(without_level_name, filter(None, given)))
            cells[name] = texts.pop() if len(texts) == 1 else str(level)
    return cells


def _pooled(snapshot: Snapshot) -> Iterator[_Pooled]:
    for stage, names in RATINGS.items():
        columns = snapshot.scores(stage).columns
        for name, factor in zip(names, FACTORS, strict=True):
            yield _Pooled(name, stage, factor, columns[factor], columns[f"{factor}_source"])
