"""Checking typed cells before any is stored: that each is sound, and that nobody has changed it meanwhile."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from risk import access, limits
from risk.analysis import fmeca
from risk.errors import Invalid, Stale
from risk.grid import columns, lines
from risk.grid.item_paths import Tree, split
from risk.models import FailureMode, Member, Project, Role, Source
from risk.services import items, ratings, rows
from risk.services.cleaning import clean, clean_text

FAULTS_NAMED = 100
State = FailureMode.State


@dataclass(frozen=True)
class Cell:
    """`was` is the text that the editor had before them. `source` and `reason` are for ratings."""

    row: int
    column: str
    value: str
    was: str | None = None
    source: str = Source.EXPERT
    reason: str = ""


def check(by: Member, project: Project, cells: Sequence[Cell], new: Sequence[int]) -> list[tuple[Cell, Any]]:
    """Each cell that changes something, with its value as it will be stored; or else Invalid or Stale."""
    sheet = _Sheet(by, project, cells, new)
    latest = {(cell.row, cell.column, cell.source): index for index, cell in enumerate(cells)}
    checked, faults, conflicts = [], {}, {}
    for index in sorted(latest.values()):
        cell = cells[index]
        try:
            value = sheet.value(cell, cell.value)
            if sheet.holds(cell, cell.value):
                continue
            sheet.allow(cell, value)
        except (Invalid, ValidationError) as error:
            message = error.plain if isinstance(error, Invalid) else " ".join(error.messages)
            faults[f"cells.{index}"] = [f"{sheet.place(cell)}: {message}"]
            if len(faults) == FAULTS_NAMED:
                break
            continue
        if cell.was is not None and cell.row > 0 and not sheet.holds(cell, cell.was):
            conflicts[index] = cell
        checked.append((cell, value))
    if faults:
        raise Invalid(next(iter(faults.values()))[0], faults)
    if conflicts:
        raise _stale(sheet, conflicts)
    return checked


def _stale(sheet: "_Sheet", clashing: dict[int, Cell]) -> Stale:
    fields, conflicts = {}, []
    for index, cell in clashing.items():
        yours, theirs = {cell.column: cell.value}, {cell.column: sheet.text(cell)}
        one = Stale.between(sheet.place(cell), cell.row, sheet.rows[cell.row].version, yours, theirs)
        fields[f"cells.{index}"] = [f"{sheet.place(cell)}: {one.plain}"]
        conflicts.append(one.details["conflicts"][0] | {"cell": index})
    return Stale(next(iter(fields.values()))[0], fields, conflicts=conflicts)


class _Sheet:
    """The rows that some cells are in, as they stand."""

    def __init__(self, by: Member, project: Project, cells: Sequence[Cell], new: Sequence[int]) -> None:
        self.by, self.project, self.scales = by, project, project.rating_scales()
        self.new = {pk: place for place, pk in enumerate(new, 1)}
        self.rows = rows.find(project, (cell.row for cell in cells if cell.row not in self.new), "cells")
        self.given = lines.slots(by, list({cell.row for cell in cells if cell.column in columns.RATINGS}))
        self.edits_all = by.is_at_least(Role.FACILITATOR)

    @cached_property
    def tree(self) -> Tree:
        return Tree.of(self.project)

    def place(self, cell: Cell) -> str:
        known = cell.column in columns.STORED or cell.column in columns.RATINGS or cell.column.startswith(columns.EXTRA)
        column = (columns.label_of(cell.column) if known else cell.column)[:100]
        if cell.row in self.new:
            return _("New row %(number)d, %(column)s") % {"number": self.new[cell.row], "column": column}
        return _("Row %(number)d, %(column)s") % {"number": self.rows[cell.row].number, "column": column}

    def text(self, cell: Cell) -> str:
        if cell.row in self.new:
            return ""
        row = self.rows[cell.row]
        if cell.column in columns.RATINGS:
            stage, factor = columns.RATINGS[cell.column]
            return lines.said(self.given.get((cell.row, stage, cell.source)), factor)
        if cell.column.startswith(columns.EXTRA):
            return str(row.extra.get(cell.column.removeprefix(columns.EXTRA).strip(), ""))
        return self.tree.path(row.item_id) if cell.column == "item" else columns.text_of(getattr(row, cell.column))

    def holds(self, cell: Cell, text: str) -> bool:
        """Whether the cell says this now, however it is spelt."""
        now = self.text(cell)
        if text == now or not (now or text.strip()):
            return True
        try:
            value = self.value(cell, text)
        except (Invalid, ValidationError):
            return False
        if cell.column == "item" and (item_id := self.tree.find(value)):
            return self.tree.path(item_id) == now
        return columns.text_of(value) == now

    def value(self, cell: Cell, typed: str) -> Any:
        text = clean_text(typed, limits.CELL_CHARACTERS)
        if cell.column in columns.RATINGS:
            factor = columns.RATINGS[cell.column][1]
            return ratings.canonical({factor: text}, self.scales)[factor]
        if cell.column.startswith(columns.EXTRA):
            if not clean_text(cell.column.removeprefix(columns.EXTRA), limits.CELL_CHARACTERS):
                raise ValidationError(_("An extra column needs a header."))
            return text
        if cell.column not in columns.STORED:
            raise ValidationError(_("There is no such column that can be edited."))
        if cell.column in fmeca.NUMBERS:
            return clean(FailureMode, {cell.column: _number(text)}, rows.FIELDS)[cell.column]
        if cell.column == "severity_class":
            return _severity_class(text)
        if cell.column == "mission_phase":
            return clean(FailureMode, {cell.column: text}, rows.FIELDS)[cell.column]
        return text

    def allow(self, cell: Cell, value: Any) -> None:
        row = self.rows.get(cell.row)
        if row and row.state == State.DELETED:
            raise ValidationError(_("This row has been deleted."))
        is_proposal = row.state == State.PROPOSED if row else not self.edits_all
        if cell.column in columns.RATINGS:
            self._allow_rating(cell, value, is_proposal)
        elif row and not (is_proposal and row.proposed_by_id == self.by.pk):
            access.require(self.by, Role.FACILITATOR)
        if cell.column == "item" and value and not self.tree.find(value):
            if not self.edits_all:
                raise ValidationError(_('There is no item "%(name)s". A facilitator can add it.') % {"name": value})
            if not 0 < len(split(value)) <= limits.ITEM_DEPTH:
                raise ValidationError(items.too_deep() if split(value) else _("An item needs a name."))

    def _allow_rating(self, cell: Cell, value: str, is_proposal: bool) -> None:
        if cell.source != Source.EXPERT:
            access.require(self.by, Role.FACILITATOR)
        if is_proposal:
            raise ValidationError(_("A proposed row can be rated once a facilitator has accepted it."))
        if not clean_text(cell.reason, limits.CELL_CHARACTERS) and value and cell.source == Source.AGREED:
            raise ValidationError(_("Give the reason for the agreed rating."))


def _number(text: str) -> float | None:
    """With a decimal point or comma, or as a percentage. "1,000" could be either of two numbers."""
    if not text:
        return None
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        raise ValidationError(
            _('"%(text)s" can be read in two ways. Leave out the comma, or use a point.') % {"text": text}
        )
    try:
        return float(text.removesuffix("%").replace(",", ".")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise ValidationError(_('"%(text)s" is not a number.') % {"text": text[:50]}) from None


def _severity_class(text: str) -> str:
    for number, known in enumerate(FailureMode.SeverityClass, 1):
        spellings = (known.value, str(number), str(known.label), str(known.label).partition(" ")[2])
        if text.casefold() in map(str.casefold, spellings):
            return known.value
    if text:
        raise ValidationError(_("Type I, II, III or IV."))
    return ""
