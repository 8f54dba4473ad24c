"""Keeping an adopted action's description among its row's controls."""

from django.utils.translation import gettext as _

from risk import limits
from risk.core.errors import Conflict
from risk.core.placeholders import is_placeholder
from risk.core.writing import Write
from risk.models import FailureMode
from risk.models.actions import Action, Kind
from risk.rows.services import rows

_COLUMNS = {Kind.PREVENTION.value: "prevention_control", Kind.DETECTION.value: "detection_control"}


def add(write: Write, row: FailureMode, kind: str, description: str) -> None:
    _store(write, row, {_COLUMNS[kind]: _with(getattr(row, _COLUMNS[kind]), description)})


def update_for_action(write: Write, action: Action, old_kind: str, old_description: str) -> None:
    """Reword or move the control of an edited action. One that was reworded in the worksheet stays as it is."""
    row = write.project.failure_modes.get(pk=action.failure_mode_id)
    kinds = [old_kind] if old_kind else list(_COLUMNS)
    held_as = next((kind for kind in kinds if _holds(getattr(row, _COLUMNS[kind]), old_description)), None)
    if held_as is None:
        return
    source, target = _COLUMNS[held_as], _COLUMNS[action.kind or held_as]
    texts = {column: getattr(row, column) for column in (source, target)}
    twins = row.actions.exclude(adopted_at=None).exclude(pk=action.pk)
    if not twins.filter(kind=held_as, description=old_description).exists():
        in_place = source == target and not _holds(texts[target], action.description)
        successor = f"\n{action.description}\n" if in_place else "\n"
        texts[source] = f"\n{texts[source]}\n".replace(f"\n{old_description}\n", successor, 1).strip()
    _store(write, row, texts | {target: _with(texts[target], action.description)})


def _holds(controls: str, description: str) -> bool:
    return f"\n{description}\n" in f"\n{controls}\n"


def _with(controls: str, description: str) -> str:
    if _holds(controls, description):
        return controls
    return description if is_placeholder(controls) else f"{controls}\n{description}"


def _store(write: Write, row: FailureMode, texts: dict[str, str]) -> None:
    if any(len(text) > limits.CELL_CHARACTERS for text in texts.values()):
        message = _("The row's controls would pass %(limit)d characters. Shorten them, or the action, first.")
        raise Conflict(message % {"limit": limits.CELL_CHARACTERS})
    rows.update(write.by, [rows.Edit(row.pk, texts)])
