"""Adding, editing, deleting and restoring worksheet rows. Each call is all or nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F, Max
from django.utils.translation import gettext as _

from risk import limits
from risk.errors import Conflict, Invalid
from risk.models import FailureMode, Item, Member, Role
from risk.services import ratings, shares
from risk.services.cleaning import belonging, clean, clean_text, unknown
from risk.services.writing import Values, Write, writing

TEXT_FIELDS = (
    "reference",
    "function",
    "name",
    "effect",
    "cause",
    "prevention_control",
    "detection_control",
    "classification",
)
FMECA_FIELDS = ("mode_ratio", "effect_probability", "operating_time", "severity_class", "mission_phase")
FIELDS = ("item", *TEXT_FIELDS, "extra", "no_action_reason", *FMECA_FIELDS)
_CRITICALITY_INPUTS = {"item", "function", "name", *FMECA_FIELDS}

State = FailureMode.State


@dataclass(frozen=True)
class Edit:
    """New values for one row. `extra` is merged into the row's, and an empty text there removes the cell."""

    row_id: int
    values: Values
    seen: int | None = None


def create(by: Member, entries: Sequence[Values], after: int | None = None) -> list[FailureMode]:
    """Add rows at the end, or below the row with the id `after`. An expert's rows are proposals."""
    with writing(by, Role.EXPERT) as write:
        proposal = {} if by.is_at_least(Role.FACILITATOR) else {"state": State.PROPOSED, "proposed_by": by}
        cleaned = _clean_each(write, entries)
        _check_room(write, len(cleaned))
        number, position = _make_way(write, len(cleaned), after)
        rows = [
            FailureMode(project=write.project, number=number + step, position=position + step, **values, **proposal)
            for step, values in enumerate(cleaned)
        ]
        for row in rows:
            row.extra = {header: text for header, text in row.extra.items() if text}
        FailureMode.objects.bulk_create(rows, batch_size=2000)
        for row, values in zip(rows, cleaned, strict=True):
            filled = {name: value for name, value in values.items() if value not in ("", None, {})}
            write.log("proposed" if proposal else "added", row, after=filled)
        shares.check(write.project, rows)
        if rows and not proposal:
            write.rescore()
        return rows


def update(by: Member, edits: Sequence[Edit]) -> list[FailureMode]:
    with writing(by, Role.FACILITATOR) as write:
        rows = belonging(write.project.failure_modes.kept(), (edit.row_id for edit in edits), "failure_mode")
        reshaped = []
        for edit, values in zip(edits, _clean_each(write, [edit.values for edit in edits]), strict=True):
            row = rows[edit.row_id]
            _change_extra(write, row, values.pop("extra", {}), edit.seen)
            if write.change(row, values, seen=edit.seen).keys() & _CRITICALITY_INPUTS:
                reshaped.append(row)
        shares.check(write.project, reshaped)
        if reshaped and write.project.fmeca:
            write.rescore()
        return [rows[edit.row_id] for edit in edits]


def _change_extra(write: Write, row: FailureMode, cells: dict[str, str], seen: int | None) -> None:
    merged = {header: text for header, text in (row.extra | cells).items() if text}
    if len(merged) > limits.COLUMNS:
        raise Invalid.field("extra", _too_many_columns())
    write.change_cells(row, "extra", merged, seen=seen)


def delete(by: Member, row_ids: Iterable[int]) -> list[FailureMode]:
    """Take rows, or proposals, out of the worksheet. They keep their number and ratings, and can be restored."""
    return _move(by, row_ids, (State.LIVE, State.PROPOSED), State.DELETED, "deleted")


def restore(by: Member, row_ids: Iterable[int]) -> list[FailureMode]:
    return _move(by, row_ids, (State.DELETED,), State.LIVE, "restored")


def accept(by: Member, row_ids: Iterable[int]) -> list[FailureMode]:
    """Take proposed rows into the worksheet."""
    return _move(by, row_ids, (State.PROPOSED,), State.LIVE, "accepted")


def _move(by: Member, row_ids: Iterable[int], origins: Sequence[State], state: State, verb: str) -> list[FailureMode]:
    with writing(by, Role.FACILITATOR) as write:
        rows = list(belonging(write.project.failure_modes.all(), row_ids, "failure_mode").values())
        moving = [row for row in rows if row.state != state]
        if stuck := next((row for row in moving if row.state not in origins), None):
            raise Conflict(_("%(row)s is %(state)s.") % {"row": stuck, "state": stuck.get_state_display()})
        if State.DELETED in origins:
            _check_room(write, len(moving))
        for row in moving:
            write.log(verb, row, {"state": row.state}, {"state": state})
            row.state, row.version = state, row.version + 1
        for start in range(0, len(moving), 500):
            batch = FailureMode.objects.filter(pk__in=[row.pk for row in moving[start : start + 500]])
            batch.update(state=state, version=F("version") + 1)
            if state == State.LIVE:
                ratings.check_against_scales(write.project, batch, "failure_mode")
        if state == State.LIVE:
            shares.check(write.project, moving)
        if moving:
            write.rescore()
        return rows


def _check_room(write: Write, count: int) -> None:
    if write.project.failure_modes.kept().count() + count > limits.ROWS:
        raise Invalid(_("A project holds at most %(limit)s rows.") % {"limit": f"{limits.ROWS:,}"})


def _make_way(write: Write, count: int, after: int | None) -> tuple[int, int]:
    """The number and position of the first new row."""
    rows = write.project.failure_modes
    number = (rows.aggregate(last=Max("number"))["last"] or 0) + 1
    if after is None:
        return number, (rows.aggregate(last=Max("position"))["last"] or 0) + 1
    above = belonging(rows.all(), [after], "after")[after].position
    rows.filter(position__gt=above).update(position=F("position") + count)
    return number, above + 1


def _clean_each(write: Write, entries: Sequence[Values]) -> list[dict[str, Any]]:
    wanted = {_item_id(values) for values in entries} - {None}
    items = write.project.items.in_bulk([pk for pk in wanted if pk and 0 < pk < 2**63])
    cleaned = []
    for index, values in enumerate(entries):
        try:
            cleaned.append(_clean(values, items))
        except Invalid as error:
            raise error.at(index) if len(entries) > 1 else error from None
    return cleaned


def _item_id(values: Values) -> int | None:
    item = values.get("item")
    return item.pk if isinstance(item, Item) else item


def _clean(values: Values, items: dict[int, Item]) -> dict[str, Any]:
    cleaned = clean(FailureMode, values, FIELDS)
    if (item_id := _item_id(values)) is not None:
        if item_id not in items:
            raise unknown(Item, item_id, "item")
        cleaned["item"] = items[item_id]
    if "extra" in cleaned:
        cleaned["extra"] = _clean_extra(cleaned["extra"])
    return cleaned


def _clean_extra(extra: Any) -> dict[str, str]:
    if not isinstance(extra, dict) or not all(isinstance(header, str) and header.strip() for header in extra):
        raise Invalid.field("extra", _("Extra columns are an object of headers and their texts."))
    if len(extra) > limits.COLUMNS:
        raise Invalid.field("extra", _too_many_columns())
    limit = limits.CELL_CHARACTERS
    try:
        return {clean_text(header, limit): clean_text(text, limit) for header, text in extra.items()}
    except ValidationError as error:
        raise Invalid.field("extra", error.messages[0]) from error


def _too_many_columns() -> str:
    return _("A row holds at most %(limit)d extra columns.") % {"limit": limits.COLUMNS}
