"""Adding, editing and deleting actions. Each call is all or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from risk.actions.services import controls
from risk.core import access
from risk.core.cleaning import clean, get_in_project, unknown_id_error
from risk.core.dates import is_in_the_future
from risk.core.errors import Conflict, Forbidden, Invalid
from risk.core.people import labels_of
from risk.core.staleness import require_unchanged
from risk.core.writing import Values, Write, writing
from risk.models import FailureMode, Member, Project, Role, bulk
from risk.models.actions import Action, Status
from risk.models.ids import batches, possible_ids
from risk.models.names import name_key

FIELDS = ("description", "kind", "owner", "owner_name", "due", "status", "evidence", "completed")
# What an action's own owner may change.
PROGRESS_FIELDS = ("status", "evidence", "completed")


@dataclass(frozen=True)
class _People:
    by_id: dict[int, Member]
    by_name: dict[str, Member | None]

    @classmethod
    def of(cls, project: Project) -> "_People":
        members = list(project.members.select_related("user"))
        by_name: dict[str, Member | None] = {}
        for member in members:
            if not member.removed_at:
                # A name that two members share stays a name.
                by_name[name_key(member.name)] = None if name_key(member.name) in by_name else member
        by_id = {member.pk: member for member in members}
        for pk, label in labels_of([member for member in members if not member.removed_at]).items():
            by_name.setdefault(name_key(label), by_id[pk])
        # A member who was merged into another stands for that one.
        for member in members:
            if (kept := by_id.get(member.merged_into_id or 0)) and not kept.removed_at:
                by_id[member.pk] = kept
                by_name.setdefault(name_key(member.name), kept)
        return cls(by_id, by_name)


def create(by: Member, entries: Sequence[Values], *, as_recorded: bool = False) -> list[Action]:
    """Each entry has `failure_mode` (a row or its id), `description` and any others of FIELDS.

    `owner` is a member, a member's id or a name. A name that exactly one member has means that member.
    `as_recorded` is for a sheet kept elsewhere, whose completion dates are taken as they stand.
    """
    with writing(by, Role.FACILITATOR) as write:
        people, rows = _People.of(write.project), _kept_rows(write.project, [_row_id(entry) for entry in entries])
        actions, said = [], []
        for index, entry in enumerate(entries):
            try:
                if (row_id := _row_id(entry)) not in rows:
                    raise unknown_id_error(FailureMode, row_id, "failure_mode")
                given = {name: value for name, value in entry.items() if name != "failure_mode"}
                values = _clean({"description": "", **given}, people)
                if not as_recorded:
                    _check_completion(values.get("status", Status.OPEN), values.get("completed"))
            except Invalid as error:
                raise error.at(index) if len(entries) > 1 else error from None
            actions.append(
                bulk.new(Action, project=write.project, failure_mode_id=row_id, created_at=write.now, **values)
            )
            said.append({name: value for name, value in values.items() if value})
        for action, values in zip(bulk.create(actions), said, strict=True):
            write.log("added", action, after=values)
        return actions


def update(by: Member, action: Action, values: Values, seen: int | None = None, *, as_recorded: bool = False) -> Action:
    """A facilitator changes anything. The action's owner, whatever their role, reports its progress.

    `as_recorded` is for putting back earlier values, whatever their completion date.
    """
    with writing(by, Role.VIEWER) as write:
        action = reload(write, action)
        require_owner_or_facilitator(by, action)
        cleaned = _clean(values, _People.of(write.project), action)
        changed = {name for name, value in cleaned.items() if getattr(action, name) != value}
        if not by.is_at_least(Role.FACILITATOR) and changed - set(PROGRESS_FIELDS):
            raise Forbidden(_("You can change your action's status and evidence. Ask a facilitator for the rest."))
        if "status" in changed:
            if action.adopted_at:
                raise Conflict(_("This action has become a control, so it stays done. Add a new action instead."))
            if "completed" not in changed:
                cleaned["completed"] = _completion_date(action, cleaned)
        kind, description = action.kind, action.description
        write.change(action, cleaned, seen=seen)
        # After the clash check: a date that fitted what the editor saw is a clash, not a mistake.
        if changed & {"status", "completed"} and not as_recorded:
            _check_completion(action.status, action.completed)
        if action.adopted_at and changed & {"kind", "description"}:
            controls.update_for_action(write, action, kind, description)
        return action


def finish(by: Member, action: Action, seen: int | None = None) -> Action:
    """Mark it done, unless what is to be done is no longer what was seen."""
    with writing(by, Role.VIEWER) as write:
        action = reload(write, action)
        require_owner_or_facilitator(by, action)
        require_unchanged(action, seen, ["description"])
        return update(by, action, {"status": Status.DONE}, seen)


def _completion_date(action: Action, cleaned: Values) -> date | None:
    """For a new status that comes with no new date. A client that sends back all it read can still reopen."""
    if cleaned["status"] != Status.DONE:
        return None
    if action.completed and ("completed" in cleaned or not is_in_the_future(action.completed)):
        return action.completed
    return timezone.localdate()


def _check_completion(status: str, completed: date | None) -> None:
    if completed and status != Status.DONE:
        message = _("Only an action that is done has a completion date. Mark it done, or leave the date empty.")
        raise Invalid.field("completed", message)
    if completed and is_in_the_future(completed):
        raise Invalid.field("completed", _("A completion date cannot lie in the future. For a plan, use the due date."))


def delete(by: Member, action: Action, seen: int | None = None) -> None:
    """The history keeps what it said."""
    with writing(by, Role.FACILITATOR) as write:
        action = reload(write, action)
        require_unchanged(action, seen, FIELDS)
        write.log("deleted", action, before={name: value for name in FIELDS if (value := getattr(action, name))})
        action.delete()


def is_owner(member: Member, action: Action) -> bool:
    return member.pk is not None and action.owner_id == member.pk


def require_owner_or_facilitator(member: Member, action: Action) -> None:
    if not is_owner(member, action):
        access.require(member, Role.FACILITATOR)


def reload(write: Write, action: Action) -> Action:
    return get_in_project(write.project.actions.select_related("owner"), action.pk, "action")


def _row_id(entry: Values) -> int:
    row = entry.get("failure_mode")
    return row.pk if isinstance(row, FailureMode) else row or 0


def _kept_rows(project: Project, row_ids: Sequence[int]) -> set[int]:
    kept: set[int] = set()
    for batch in batches(possible_ids(set(row_ids))):
        # Found by id alone, for a filter on the project would make SQLite walk through all its rows.
        found = FailureMode.objects.kept().filter(pk__in=batch).order_by()
        kept.update(pk for pk, project_id in found.values_list("pk", "project") if project_id == project.pk)
    return kept


def _clean(values: Values, people: _People, action: Action | None = None) -> dict[str, Any]:
    values = dict(values)
    if isinstance(values.get("owner"), str):
        values["owner_name"] = values.pop("owner")
        values["owner"] = None
    cleaned = clean(Action, values, FIELDS)
    owner, name = cleaned.get("owner"), cleaned.get("owner_name", "")
    if owner is not None:
        if name:
            raise Invalid.field("owner_name", _("Give either a member as the owner or a name, not both."))
        owner_id = owner.pk if isinstance(owner, Member) else owner
        member = people.by_id.get(owner_id)
        if not member or (member.removed_at and not (action and action.owner_id == owner_id)):
            raise unknown_id_error(Member, owner_id, "owner")
        cleaned |= {"owner": member, "owner_name": ""}
    elif name and not (action and action.owner_name == name):
        member = people.by_name.get(name_key(name))
        cleaned |= {"owner": member, "owner_name": "" if member else name}
    elif "owner" in cleaned:
        cleaned["owner_name"] = name
    return cleaned
