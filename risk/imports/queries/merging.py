"""Comparing a row of a file with the project's row of the same number.

A cell counts as edited only if it differs both from the project and from what the row's key says was exported.
So a file that has lain in a drawer takes back nothing that the team has done since.
"""

from collections.abc import Iterator, Mapping

from django.utils.translation import gettext as _

from risk.documents.snapshot import Snapshot
from risk.exports.workbooks.lines import Line, action_cells
from risk.imports.queries.plan import Difference, Plan, Rating, RowEdit
from risk.models import Member, Source
from risk.spreadsheets.own.columns import HEADERS, RATINGS, TEXTS
from risk.spreadsheets.own.rows import Cells, Incoming, actions_of
from scoring.scales import FACTORS


def differences(row: Incoming, typed: Mapping[str, str], now: Mapping[str, str]) -> Iterator[Difference]:
    """The edits among the `typed` cells, which are some of the row's."""
    key, number = row.key, row.number or 0
    for name, text in typed.items():
        current = now.get(name, "")
        if text == current:
            continue
        if key is None:
            yield Difference(name, current, text)
            continue
        moved_on = bool(current) and not key.held(number, name, current)
        if not (key.held(number, name, text) if text else moved_on):
            yield Difference(name, current, text, moved_on)


class Merger:
    def __init__(self, plan: Plan, snapshot: Snapshot, filename: str) -> None:
        self.plan, self.snapshot, self.filename = plan, snapshot, filename
        self.standing = {
            (one.failure_mode_id, one.stage, one.member_id): one
            for one in snapshot.assessments
            if one.source == Source.EXPERT
        }

    def merge(self, row: Incoming, line: Line) -> RowEdit:
        edit = RowEdit(line.row.pk, line.row.title, row)
        plain = {name: text for name, text in row.cells.items() if name in (*TEXTS, "item") or name[:6] == "extra."}
        for difference in differences(row, plain, line.cells):
            edit.cells[difference.field] = difference.after
            edit.differences.append(difference)
        for stage in RATINGS:
            self._merge_ratings(edit, line, stage)
        self._merge_experts(edit)
        self._merge_actions(edit, line)
        return edit

    def _merge_ratings(self, edit: RowEdit, line: Line, stage: str) -> None:
        row, factors = edit.incoming, dict(zip(RATINGS[stage], FACTORS, strict=True))
        by_source: dict[str, Cells] = {}
        for difference in differences(
            row, {name: row.cells[name] for name in factors if name in row.cells}, line.cells
        ):
            factor = factors[difference.field]
            source = self._source(line, stage, factor)
            if source == Source.AGREED and not difference.after and not self._is_agreed(line, stage, factor):
                message = _("Row %(line)d: the %(factor)s comes from the experts, so emptying it here changes nothing.")
                self.plan.notices.add("emptied ratings", message % {"line": row.line, "factor": factor})
                continue
            by_source.setdefault(source, {})[factor] = difference.after
            edit.differences.append(difference)
        for source, values in by_source.items():
            if source == Source.AGREED and any(values.values()):
                values["rationale"] = _("Changed in %(file)s.") % {"file": self.filename}
                message = _("Row %(line)d: the new rating is recorded as agreed, and counts instead of the experts'.")
                self.plan.notices.add("ratings recorded as agreed", message % {"line": row.line})
            edit.ratings.append(
                Rating(stage, source, values, self.snapshot.reader if source == Source.EXPERT else None)
            )

    def _is_agreed(self, line: Line, stage: str, factor: str) -> bool:
        return bool(self.snapshot.scores(stage).columns[f"{factor}_source"][line.index] == Source.AGREED)

    def _source(self, line: Line, stage: str, factor: str) -> str:
        """What a new rating must be recorded as, in order to count."""
        counting = self.snapshot.scores(stage).columns[f"{factor}_source"][line.index]
        if counting in (None, Source.IMPORTED):
            return Source.IMPORTED
        given = (one for one in line.assessments if (one.stage, one.source) == (stage, counting))
        raters = {one.member_id for one in given if getattr(one, factor)}
        is_own = counting == Source.EXPERT and raters == {self.snapshot.reader.pk}
        return Source.EXPERT if is_own else Source.AGREED

    def _merge_experts(self, edit: RowEdit) -> None:
        for rating in self.plan.expert_ratings(edit.incoming):
            expert = rating.expert
            old = self.standing.get((edit.row_id, rating.stage, expert.pk)) if isinstance(expert, Member) else None
            if changed := {name: text for name, text in rating.values.items() if getattr(old, name, "") != text}:
                edit.ratings.append(rating)
                edit.differences += [
                    Difference(f"{HEADERS[name]} ({expert})", getattr(old, name, ""), text)
                    for name, text in changed.items()
                ]

    def _merge_actions(self, edit: RowEdit, line: Line) -> None:
        """An action is known by its description, or else by its place in the cell. None is ever deleted."""
        row, typed = edit.incoming, actions_of(edit.incoming.cells)
        free, matched = line.actions.copy(), {}

        def held(place: int, name: str, text: str) -> bool:
            return bool(row.key and row.key.held(row.number or 0, f"action.{place}.{name}", text))

        for by_description, by_place in ((True, True), (True, False), (False, True)):
            for place, cells in typed.items():
                for action in free if place not in matched else ():
                    fits = action.description == cells["description"] or not by_description
                    if fits and (held(place, "id", str(action.pk)) or not by_place):
                        matched[place] = free.pop(free.index(action))
                        break
        for place, cells in typed.items():
            if place not in matched:
                # One that was exported and has been deleted since stays deleted.
                if not held(place, "description", cells["description"]):
                    edit.new_actions.append(cells)
                    edit.differences.append(Difference("action.description", "", cells["description"]))
                continue
            action, prefix = matched[place], f"action.{place}."
            now = {prefix + name: text for name, text in action_cells(action).items()}
            for found in differences(row, {prefix + name: text for name, text in cells.items()}, now):
                name = found.field.removeprefix(prefix)
                if name == "status" and action.adopted_at:
                    message = _("Row %(line)d: an action that has become a control stays done.")
                    self.plan.notices.add("actions that stay done", message % {"line": row.line})
                    continue
                edit.action_edits.setdefault(action.pk, {})[name] = found.after
                edit.differences.append(found._replace(field=f"action.{name}"))
        if any(held(place, "id", str(action.pk)) for action in free for place in range(1, len(line.actions) + 2)):
            message = _("Row %(line)d: an action is missing from the file, and stays. Delete it on the Actions page.")
            self.plan.notices.add("actions missing from the file", message % {"line": row.line})
