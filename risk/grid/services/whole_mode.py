"""Carrying an edit of a failure mode to all its rows, whichever of them the editor has in view."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from risk.grid.services.cells import Cell, Checked, StoredCells
from risk.models import FailureMode, Project, Source, Stage, mode_figures, modes
from risk.models.names import name_key
from risk.rows.services import rows

SHARED = (*modes.TEXTS, "severity", *mode_figures.NUMBERS)

# The rows that share a cell: their mode, the part of it that the cell goes with, the column and the source.
_Group = tuple[modes.ModeKey, tuple[str, ...], str, str]


@dataclass
class AffectedCells:
    """`followers` are stored with the step. `unlike` share an effect that was given a severity, and keep another."""

    followers: list[Checked] = field(default_factory=list)
    unlike: list[Cell] = field(default_factory=list)


def with_present_copies(sheet: StoredCells, cells: Sequence[Cell]) -> list[Cell]:
    """A row that is new in this step, or has lost its name, is of no mode to follow: its copies stay as sent."""
    originals = {cell.copy_of for cell in cells if cell.copy_of and cell.copy_of not in sheet.new}
    sheet.include(rows.find(sheet.project, originals, "cells").values(), rated=False)

    def present(cell: Cell) -> Cell:
        original = sheet.rows.get(cell.copy_of or 0)
        if not (original and original.name and cell.column in modes.TEXTS):
            return cell
        theirs = replace(cell, row=original.pk)
        return replace(cell, value=sheet.text(theirs), link=sheet.link(theirs) or None, auto_link=False)

    return list(map(present, cells))


def of(sheet: StoredCells, cells: Sequence[Cell], checked: Sequence[Checked]) -> AffectedCells:
    reach = AffectedCells()
    if not (leaders := _leaders(sheet, cells, checked)):
        return reach
    named = {(cell.row, cell.column, cell.source) for cell in cells}
    found = modes.rows_of(sheet.project, {key for key, *_rest in leaders})
    is_rated = any(leader.cell.column == "severity" for leader in leaders.values())
    sheet.include([row for mode in found.values() if len(mode) > 1 for row in mode], rated=is_rated)
    for group, leader in leaders.items():
        cell = leader.cell
        for row in found[group[0]]:
            is_named = (row.pk, cell.column, cell.source) in named
            if is_named or _group(row, cell) != group or not _follows(row, sheet.rows[cell.row], cell.column):
                continue
            other = replace(cell, row=row.pk, whole_mode=False, reword=False)
            other = replace(other, was=sheet.text(other))
            # A severity or figure that differed, or was never given, is not decided here.
            if cell.column in modes.TEXTS or _replaced(sheet, other) == _replaced(sheet, cell) != "":
                reach.followers.append(replace(leader, cell=other))
            elif cell.column == "severity" and _replaced(sheet, other) != leader.value:
                reach.unlike.append(other)
    return reach


def _leaders(sheet: StoredCells, cells: Sequence[Cell], checked: Sequence[Checked]) -> dict[_Group, Checked]:
    """Not where the step gives the rows of a group different values, which sets them apart on purpose."""
    asked = [one for one in checked if one.cell.whole_mode and one.cell.row > 0 and one.cell.column in SHARED]
    if not asked:
        return {}
    values = defaultdict(set)
    for cell in cells:
        if cell.row > 0 and cell.column in SHARED:
            values[_group(sheet.rows[cell.row], cell)].add(cell.value.strip())
    texts = (one.cell for one in checked if one.cell.column in modes.TEXTS)
    regrouped = {cell.row for cell in texts if not sheet.holds(cell, cell.value)}
    reclassed = {one.cell.row for one in checked if one.cell.column in ("severity_class", "mission_phase")}
    leaders: dict[_Group, Checked] = {}
    for one in asked:
        cell, row = one.cell, sheet.rows[one.cell.row]
        is_shared = cell.column not in ("effect", "severity") or row.effect
        is_kept_apart = cell.column not in modes.TEXTS and (one.value in ("", None) or row.pk in regrouped)
        is_kept_apart |= cell.column in mode_figures.NUMBERS and row.pk in reclassed
        if is_shared and not is_kept_apart and len(values[_group(row, cell)]) == 1:
            leaders.setdefault(_group(row, cell), one)
    return leaders


def _group(row: FailureMode, cell: Cell) -> _Group:
    part: tuple[str, ...] = () if cell.column in modes.FIELDS else (row.effect,)
    if cell.column in mode_figures.NUMBERS:
        part = (row.effect, row.severity_class, name_key(row.mission_phase))
    return modes.mode_key(row), part, cell.column, cell.source


def _follows(row: FailureMode, leader: FailureMode, column: str) -> bool:
    """A proposed cause follows its mode, but leads only its author's other proposals."""
    if leader.state == FailureMode.State.PROPOSED:
        return (row.state, row.proposed_by_id) == (leader.state, leader.proposed_by_id)
    return column != "severity" or row.state == FailureMode.State.LIVE


def _replaced(sheet: StoredCells, cell: Cell) -> str:
    """What a severity or figure typed in this cell replaces."""
    return sheet.text(cell) or sheet.text(replace(cell, source=Source.IMPORTED))


def described(sheet: StoredCells, cells: Iterable[Cell]) -> list[dict[str, Any]]:
    """With all that taking them back needs."""

    def one(cell: Cell) -> dict[str, Any]:
        shown = {"row": cell.row, "number": sheet.rows[cell.row].number, "column": cell.column}
        shown |= {"value": cell.value, "was": cell.was}
        if cell.column != "severity":
            return shown
        agreed = sheet.given.get((cell.row, Stage.CURRENT, Source.AGREED))
        reasons = {"reason": cell.reason, "was_reason": agreed.rationale if agreed else ""}
        return shown | {"source": cell.source} | (reasons if cell.source == Source.AGREED else {})

    return list(map(one, cells))


def has_joined(project: Project, stored: Sequence[Checked]) -> bool:
    """Whether an edit of a whole mode has made it, or its effect, one with that of rows which it left alone."""
    changed = {(one.cell.row, one.cell.column) for one in stored}
    leaders = [
        one.cell for one in stored if one.cell.whole_mode and one.cell.row > 0 and one.cell.column in modes.TEXTS
    ]
    now = rows.find(project, (cell.row for cell in leaders))
    found = modes.rows_of(project, set(map(modes.mode_key, now.values())))
    groups = {_group(now[cell.row], cell): cell for cell in leaders}
    return any(
        _group(row, cell) == group and (row.pk, cell.column) not in changed
        for group, cell in groups.items()
        for row in found[group[0]]
    )
