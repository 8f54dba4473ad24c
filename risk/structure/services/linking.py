"""Linking and unlinking two failures. A link is a row of the worksheet, so this fills, adds or detaches those."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from risk import columns
from risk.core import strengths
from risk.core.cleaning import get_in_project
from risk.core.errors import Conflict, Invalid, Stale
from risk.core.placeholders import is_placeholder
from risk.core.writing import Values, Write, writing
from risk.models import Failure, FailureMode, Member, Role
from risk.models.names import same_name
from risk.rows.services import links, rows
from risk.structure.queries.unlinked_cells import wording_of
from risk.structure.services import failures

# As a strength: the link keeps the one that it has, or had before it was unlinked.
AS_IT_IS: Any = object()
_OF_A_MODE = (*columns.ids(belongs_to="mode"), "mode_function", "mode_failure", "effect_failure", "effect_strength")


class Cell(NamedTuple):
    """A row's `cause` or `effect`, and the failure that belongs there."""

    row: FailureMode
    side: str
    failure: Failure

    @property
    def linked_id(self) -> int | None:
        found: int | None = getattr(self.row, f"{self.side}_failure_id")
        return found

    @property
    def text(self) -> str:
        return str(getattr(self.row, self.side))


class Linked(NamedTuple):
    """The rows that give the link, and whether that one had to be added."""

    rows: list[FailureMode]
    is_new_row: bool = False


class NewStrength(NamedTuple):
    typed: str
    seen: float


def link(by: Member, cause_id: int, effect_id: int, strength: Any = AS_IT_IS, *, mode_id: int | None = None) -> Linked:
    """Cells that have the failure's wording take the link, or else empty ones. Without any, a row is added.

    If neither failure has a row yet, `mode_id` says which is the new row's mode. By default the effect is.
    """
    with writing(by, Role.FACILITATOR) as write:
        cause, effect = _ends(write, cause_id, effect_id)
        stored = None if strength is AS_IT_IS else strengths.to_store(strength, "strength")
        cells = list(_cells(cause, effect))
        free = [cell for cell in cells if not cell.linked_id]
        known = [cell for cell in cells if cell.linked_id == cell.failure.pk]
        known += [cell for cell in free if same_name(cell.text, cell.failure.text)]
        if chosen := known or [cell for cell in free if is_placeholder(cell.text)]:
            keeps = bool(known) and strength is AS_IT_IS
            return Linked(rows.update(by, [rows.Edit(cell.row.pk, _values(cell, stored, keeps)) for cell in chosen]))
        return Linked([_add_row(by, cells, cause, effect, stored, mode_id)], is_new_row=True)


def link_new(by: Member, failure_id: int, side: str, values: Values) -> Linked:
    """Add a failure, as this one's `cause` or `effect`. If its element has that wording already, that one is linked."""
    with writing(by, Role.FACILITATOR) as write:
        other = _worded_alike(write, values) or failures.create(by, [values])[0]
        if other.pk == failure_id:
            raise Invalid.field("text", _("That is this failure's own wording. Use other words, or another element."))
        ends = (other.pk, failure_id) if side == "cause" else (failure_id, other.pk)
        return link(by, *ends, mode_id=failure_id)


def set_strength(by: Member, cause_id: int, effect_id: int, strength: Any, seen: float | None = None) -> Linked:
    """Of a link that is there. `seen` is the strength that the editor had before them."""
    with writing(by, Role.FACILITATOR) as write:
        cells, stored = _giving(write, cause_id, effect_id), strengths.to_store(strength, "strength")
        now = max(strengths.in_effect(getattr(cell.row, f"{cell.side}_strength")) for cell in cells)
        if seen is not None and now not in (seen, strengths.in_effect(stored)):
            sides = ({"strength": value} for value in (strengths.in_effect(stored), now))
            raise Stale.between(_("this link"), cells[0].row.pk, cells[0].row.version, *sides)
        return Linked(rows.update(by, [rows.Edit(cell.row.pk, _values(cell, stored)) for cell in cells]))


def set_strengths(by: Member, changes: Mapping[tuple[int, int], NewStrength]) -> None:
    """By cause and effect, all or none. A refusal has those two as its `link`."""
    with writing(by, Role.FACILITATOR):
        for ends, change in changes.items():
            try:
                set_strength(by, *ends, *change)
            except (Invalid, Conflict) as refusal:
                refusal.details["link"] = ends
                raise


def unlink(by: Member, cause_id: int, effect_id: int) -> list[FailureMode]:
    """The rows keep their text and strength, so linking the two again undoes it."""
    with writing(by, Role.FACILITATOR) as write:
        cells = _giving(write, cause_id, effect_id)
        return rows.update(by, [rows.Edit(cell.row.pk, {f"{cell.side}_failure": None}) for cell in cells])


def _worded_alike(write: Write, values: Values) -> Failure | None:
    """The oldest, under whichever function."""
    wording, found = wording_of(values["text"]), write.project.failures.filter(item=values.get("item")).order_by("pk")
    return next((one for one in found.iterator() if wording and wording_of(one.text) == wording), None)


def _ends(write: Write, cause_id: int, effect_id: int) -> tuple[Failure, Failure]:
    cause = get_in_project(write.project.failures.all(), cause_id, "cause")
    effect = get_in_project(write.project.failures.all(), effect_id, "effect")
    if cause == effect:
        raise Invalid.field("effect", links.own_link_message())
    return cause, effect


def _cells(cause: Failure, effect: Failure) -> Iterator[Cell]:
    """Those that could give the link: the causes of the effect's rows, and the effects of the cause's."""
    for row in FailureMode.objects.live().filter(Q(mode_failure=cause) | Q(mode_failure=effect)):
        yield Cell(row, "cause", cause) if row.mode_failure_id == effect.pk else Cell(row, "effect", effect)


def _giving(write: Write, cause_id: int, effect_id: int) -> list[Cell]:
    if cells := [cell for cell in _cells(*_ends(write, cause_id, effect_id)) if cell.linked_id == cell.failure.pk]:
        return cells
    raise Conflict(_("These two failures are not linked, or no longer are."))


def _values(cell: Cell, strength: float | None, keeps_strength: bool = False) -> dict[str, Any]:
    return {f"{cell.side}_failure": cell.failure} | ({} if keeps_strength else {f"{cell.side}_strength": strength})


def _add_row(
    by: Member, cells: list[Cell], cause: Failure, effect: Failure, strength: float | None, mode_id: int | None
) -> FailureMode:
    """As one more cause of the effect, if that has rows; else as one more effect of the cause."""
    upper, lower = ([cell.row for cell in cells if cell.side == side] for side in ("cause", "effect"))
    as_cause = {"cause_failure": cause, "cause_strength": strength}
    as_effect = {"effect_failure": effect, "effect_strength": strength}
    if upper:
        values = {name: getattr(upper[-1], name) for name in _OF_A_MODE} | as_cause
    elif lower:
        values = {name: getattr(lower[-1], name) for name in ("item", "function", "mode_function", "mode_failure")}
        values |= as_effect
    else:
        values = {"mode_failure": cause, **as_effect} if mode_id == cause.pk else {"mode_failure": effect, **as_cause}
    siblings = upper or lower
    return rows.create(by, [values], siblings[-1].pk if siblings else None)[0]
