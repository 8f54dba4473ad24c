"""Comparing the actions of a line with those that it had before, and with the row's. None is ever deleted."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from django.utils.translation import gettext as _

from risk.core.similarity import similarity
from risk.exports.workbooks.lines import action_cells
from risk.imports.queries.baselines import ACTIONS, Base
from risk.imports.queries.differences import Differ
from risk.imports.queries.plan import Difference, RowEdit
from risk.models.actions import UNFINISHED, Action, Status
from risk.spreadsheets.own.rows import Cells, actions_of

# A key does not say how many actions it holds, so this many are looked for beyond those that are left.
_DELETED = 3
_OWN_CELLS = ("description", "kind")


@dataclass(slots=True)
class _Earlier:
    """An action at its `place` in the line as it was, or 0 if the line lacked it. It may be deleted since."""

    place: int
    action: Action | None


class ActionMerger:
    """`spoken` are the parts of an action that the file has a column for."""

    def __init__(
        self, differ: Differ, edit: RowEdit, base: Base, actions: list[Action], spoken: Collection[str]
    ) -> None:
        self.differ, self.edit, self.base, self.row = differ, edit, base, edit.incoming
        self.typed = {place: dict.fromkeys(spoken, "") | cells for place, cells in actions_of(self.row.cells).items()}
        places = range(1, max([*self.typed, len(actions), *actions_of(base.cells)]) + _DELETED)
        by_place = {place: action for place in places for action in actions if self._held(place, "id", str(action.pk))}
        described = [cells["description"] for cells in self.typed.values()]
        self.free = [
            _Earlier(place, by_place.get(place))
            for place in places
            if place in by_place
            or base.was(f"action.{place}.description")
            or any(self._held(place, "description", text) for text in described)
        ]
        self.free += [_Earlier(0, action) for action in actions if action not in by_place.values()]
        self.matched: dict[int, _Earlier] = {}

    def merge(self, kept: Base) -> None:
        """`kept` gets what the next upload must know of the actions."""
        self._match(lambda place, one: one.place == place and self._has_description(place, one))
        self._match(self._has_description)
        self._match(self._is_reworded)
        self._match(lambda place, one: one.place == place and self._is_overtyped(place, one))
        self._match(lambda place, one: self.row.shares_cells and self._is_overtyped(place, one))
        kept.cells[ACTIONS] = "all"
        for place, cells in self.typed.items():
            kept.cells |= {f"action.{place}.{part}": text for part, text in cells.items()}
            if place not in self.matched:
                self.edit.new_actions[place] = self._without_stale_cells(place)
                self.edit.differences.append(Difference("action.description", "", cells["description"]))
                kept.edited[f"action.{place}.description"] = ""
            elif action := self.matched[place].action:
                self._update(place, action, kept)
        if any(one.place and one.action for one in self.free) and not self.base.is_assumed:
            message = _("Row %(line)d: an action is missing from the file, and stays. Delete it on the Actions page.")
            self.differ.plan.notices.add("actions missing from the file", message % {"line": self.row.line})

    def _held(self, place: int, part: str, text: str) -> bool:
        return self.base.held(f"action.{place}.{part}", text)

    def _match(self, fits: Callable[[int, _Earlier], bool]) -> None:
        for place in self.typed:
            if place not in self.matched and (one := next((one for one in self.free if fits(place, one)), None)):
                self.matched[place] = self.free.pop(self.free.index(one))

    def _has_description(self, place: int, one: _Earlier) -> bool:
        text = self.typed[place]["description"]
        return self._held(one.place, "description", text) or bool(one.action and one.action.description == text)

    def _is_reworded(self, place: int, one: _Earlier) -> bool:
        was = self.base.was(f"action.{one.place}.description") or (one.action.description if one.action else "")
        return bool(one.place) and similarity(self.typed[place]["description"], was) > 0

    def _is_overtyped(self, place: int, one: _Earlier) -> bool:
        """Other words in the same cell, unless the action there was finished and this one is not."""
        cells = self.typed[place]
        if not (one.place and one.action) or self.base.is_assumed:
            return False
        is_reopened = cells.get("status") in UNFINISHED and not self._held(one.place, "status", cells["status"])
        if not one.action.is_unfinished and is_reopened:
            return False
        return not cells.get("kind") or self._held(one.place, "kind", cells["kind"])

    def _sharers(self, place: int) -> list[int]:
        """The other actions that have one owner, status and date cell with this one."""

        def shared(at: int) -> Cells:
            return {part: text for part, text in self.typed[at].items() if part not in _OWN_CELLS}

        return [at for at in self.typed if self.row.shares_cells and at != place and shared(at) == shared(place)]

    def _without_stale_cells(self, place: int) -> Cells:
        """A new action does not take the owner, status and dates that stood there for another."""
        others = [self.matched[at].place for at in self._sharers(place) if at in self.matched]
        others += [one.place for one in self.free if one.place == place]
        return {
            part: text
            for part, text in self.typed[place].items()
            if part in _OWN_CELLS or not any(self._held(other, part, text) for other in others)
        }

    def _is_unfinished(self, place: int) -> bool:
        one = self.matched.get(place)
        return one is None or bool(one.action and one.action.is_unfinished)

    def _is_meant(self, place: int, action: Action, part: str) -> bool:
        """A cell that actions share speaks of one that is still being worked on, or else of the one that it showed."""
        sharers = self._sharers(place)
        if action.is_unfinished or not sharers:
            return True
        if any(map(self._is_unfinished, sharers)):
            return False

        def showed(at: int) -> bool:
            one = self.matched[at]
            return bool(one.action and self._held(one.place, part, action_cells(one.action)[part]))

        return showed(place) or not any(map(showed, sharers))

    def _update(self, place: int, action: Action, kept: Base) -> None:
        was, cells, current = self.matched[place].place, self.typed[place], action_cells(action)
        kept.cells[f"action.{place}.id"] = str(action.pk)
        for part in current.keys() - cells.keys():
            before = self.base.was(f"action.{was}.{part}")
            kept.cells[f"action.{place}.{part}"] = before or (
                current[part] if self._held(was, part, current[part]) else ""
            )
        cells = {
            part: text for part, text in cells.items() if part in _OWN_CELLS or self._is_meant(place, action, part)
        }
        typed, now = ({f"action.{was}.{part}": text for part, text in side.items()} for side in (cells, current))
        base = self.base if was else Base(self.base.number, is_assumed=True)
        for name, before in self.differ.edited(base, typed, now).items():
            kept.edited[f"action.{place}.{name.rpartition('.')[2]}"] = before
        # An action that joined another never took the owner and the status that stood in their cells.
        unset = ["", Status.OPEN] if self._sharers(place) else []
        if self._held(was, "status", Status.DONE) and self._held(was, "completed", ""):
            # Marking it done gave it that day's date.
            unset += filter(None, [current["completed"]])
        for found in self.differ.differences(self.row, base, typed, now, unset):
            part = found.field.rpartition(".")[2]
            if part == "status" and action.adopted_at:
                message = _("Row %(line)d: an action that has become a control stays done.")
                self.differ.plan.notices.add("actions that stay done", message % {"line": self.row.line})
                continue
            self.edit.action_edits.setdefault(action.pk, {})[part] = found.after
            self.edit.differences.append(found._replace(field=f"action.{part}"))
