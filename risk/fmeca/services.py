"""Entering FMECA's figures: a mode's for all of its causes at once, and the failure rates of items."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from risk.columns import FMECA_FIELDS
from risk.core.cleaning import clean, find_in_project, unknown_id_error
from risk.core.errors import Conflict, Invalid
from risk.core.writing import Values, writing
from risk.fmeca import queries
from risk.models import FailureMode, Item, Member, Project, Role, mode_figures
from risk.rows.services import items, rows

_LABELS = {field.name: field.verbose_name for model in (FailureMode, Item) for field in model._meta.fields}


@dataclass(frozen=True)
class ModeEdit:
    """New values for the mode that the row belongs to. `seen` is the version of each of its rows, by id."""

    row_id: int
    values: Values
    seen: Mapping[int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class RateEdit:
    item_id: int
    failure_rate: float | None
    seen: int | None = None


def require_on(project: Project) -> None:
    if not project.fmeca:
        raise Conflict(_("Criticality analysis (FMECA) is off in this project. An owner can switch it on in Settings."))


def update(by: Member, modes: Sequence[ModeEdit] = (), rates: Sequence[RateEdit] = ()) -> None:
    """All or nothing. An item's shares are judged once all are in, so one mode can take what another gives up."""
    with writing(by, Role.FACILITATOR) as write:
        require_on(write.project)
        found = find_in_project(write.project.items.all(), (edit.item_id for edit in rates), "item")
        for rate in rates:
            with _about(found[rate.item_id].name):
                items.update(by, found[rate.item_id], {"failure_rate": rate.failure_rate}, rate.seen)
        mode_of = {row.id: mode for mode in (queries.modes(write.project) if modes else []) for row in mode.rows}
        edits = []
        for edit in modes:
            if not (mode := mode_of.get(edit.row_id)):
                raise unknown_id_error(FailureMode, edit.row_id, "failure_mode")
            with _about(f"#{mode.rows[0].number} {mode.figures.name}".strip()):
                values = clean(FailureMode, edit.values, FMECA_FIELDS)
            # Every cause gets all of the mode's figures, so that each shows the same Cm in the ranking.
            shared = {name: getattr(mode.figures, name) for name in mode_figures.NUMBERS}
            shared |= {"severity_class": mode.severity_class, "mission_phase": mode.mission_phase}
            whole = {name: value for name, value in shared.items() if value not in (None, "")} | values
            contested = _with_unseen_figures(write.project, mode, values, edit.seen)
            edits += [rows.Edit(pk, whole, edit.seen[pk] if pk in contested else None) for pk in mode.row_ids]
        rows.update(by, edits)


def _with_unseen_figures(project: Project, mode: mode_figures.Mode, names: Values, seen: Mapping[int, int]) -> set[int]:
    """The rows on which one of these figures is new to the editor. One that was only copied from a cause is not."""
    causes, found = rows.find(project, seen.keys() & mode.row_ids).values(), set()
    for name in names:
        shown = {getattr(row, name) for row in causes if row.field_versions.get(name, 1) <= seen[row.pk]}
        found |= {row.pk for row in causes if getattr(row, name) not in shown}
    return found


@contextmanager
def _about(name: str) -> Iterator[None]:
    """Name the item or mode in a refusal of its figures."""
    try:
        yield
    except Invalid as error:
        named = {
            key: [f'"{name[:80]}", {_LABELS.get(key, key)}: {message}' for message in found]
            for key, found in error.fields.items()
        }
        raise Invalid.of(named) if named else error from None
