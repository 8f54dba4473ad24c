"""Which lines of a file are rows that the project has, what they change there, and which are new."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk.documents.snapshot import Snapshot
from risk.exports.workbooks.levels import Levels
from risk.exports.workbooks.lines import Line, item_paths, lines_of
from risk.imports.queries import baselines, experts, remembering, versions
from risk.imports.queries.baselines import KEYED, KEYLESS, Base, Baseline
from risk.imports.queries.differences import Differ
from risk.imports.queries.likeness import IDENTITY
from risk.imports.queries.merging import Merger
from risk.imports.queries.pairing import Numbering, Pairing
from risk.imports.queries.plan import Plan, RowEdit
from risk.models import FailureMode, Member
from risk.spreadsheets.own import keys
from risk.spreadsheets.own.alignment import realign
from risk.spreadsheets.own.columns import ITEM_SEPARATOR, TEXTS
from risk.spreadsheets.own.rows import Cells, Incoming, Upload
from risk.spreadsheets.reading import Question
from risk.spreadsheets.reading.sheet import excerpt

Options = Mapping[str, Any]

# Each moves all the rows below it, so after this many the rest go at the end.
_MOST_INSERTIONS = 200


class Updates:
    """`earlier` is the file as it last was, and `is_own` says that its Kite numbers are this project's.

    `merged` has each of the project's rows that a line stands for, with what that changes.
    """

    def __init__(self, plan: Plan, upload: Upload, filename: str, by: Member, options: Options) -> None:
        self.plan, self.upload, self.filename, self.by, self.options = plan, upload, filename, by, options
        self.snapshot = Snapshot.of(by)
        self.lines: dict[int, Line] = {line.row.number: line for line in lines_of(self.snapshot)}
        self.merged: list[tuple[Line, RowEdit]] = []
        if upload.form:
            levels = Levels(self.snapshot)
            for line in self.lines.values():
                line.cells |= levels.cells(line.row)
        gone = by.project.failure_modes.exclude(state=FailureMode.State.LIVE).values("number", "item", *TEXTS)
        paths = item_paths(self.snapshot.items)
        self.project: dict[int, Cells] = {
            one["number"]: {name: one[name] for name in TEXTS}
            | {"item": ITEM_SEPARATOR.join(paths.get(one["item"], ()))}
            for one in gone
        }
        self.project |= {number: line.cells for number, line in self.lines.items()}
        self.earlier, self.is_own, self.skip_known = Baseline(), False, options.get("skip_known")

    def plan_them(self, differ: Differ) -> None:
        plan, rows, numbering = self.plan, self.upload.rows, self._numbering()
        self.is_own, adds_again = numbering.ours, self.skip_known is False
        if adds_again and not self.is_own:
            # Paired all the same, for the question that lets the uploader think again.
            self._ask_about_known(self._pair(Plan(), numbering))
            return
        version = self._pair(plan, numbering, with_project_rows=not adds_again)
        self.earlier, pairing = version.baseline, version.pairing
        self._ask_about_known(version)
        merger = Merger(differ, self.snapshot, self.upload, self.filename)
        twins = set() if adds_again else self._unchanged_copies(pairing)
        plan.new_rows = [row for index, row in enumerate(rows) if index not in pairing.pairs and index not in twins]
        plan.left_out += len(twins)
        for index, pair in sorted(pairing.pairs.items()):
            self._merge(merger, rows[index], pair.base)
        self._place(pairing)
        self._comment(pairing)

    def _pair(self, plan: Plan, numbering: Numbering, *, with_project_rows: bool = True) -> versions.Version:
        filled = _filled(row.cells for row in self.upload.rows)

        def pair(baseline: Baseline) -> Pairing:
            has_its_name = baseline.source and baseline.source.filename == self.filename and not numbering.has_keys
            ignored = filled ^ _filled(line.cells for line in baseline.lines) if has_its_name else set()
            # One column may come or go. With more, too little is left to know a row by.
            ignored = ignored - {"name"} if len(ignored) == 1 else set()
            return Pairing(self.upload.rows, baseline.lines, self.project, numbering, ignored)

        # A file may lose its keys, but never gains them.
        scopes = [KEYED] if any(row.key for row in self.upload.rows) else [KEYLESS, *[KEYED] * numbering.ours]
        earlier = baselines.earlier_files(self.by.project, scopes, self.upload.stamp, self.filename)
        version = versions.find_version(plan, earlier, pair, self.by, self.filename, self.options)
        self._ask_about_reworded(plan, version.pairing)
        if with_project_rows:
            version.pairing.add_project_rows(self.lines)
            if self.upload.worksheet.structure:
                rows = self.upload.rows
                whole = {row.cells["item"]: ITEM_SEPARATOR.join(row.path) for row in rows if "item" in row.cells}
                version.pairing.add_project_rows(self.lines, whole)
        return version

    def _numbering(self) -> Numbering:
        """Also takes from the lines the keys that say nothing of this project's rows."""
        upload, project = self.upload, self.by.project
        tag, file_keys = keys.project_tag(project.pk, project.created_at), upload.keys or []
        own_keys = [key for key in file_keys if key.tag == tag]
        if own_keys and self.options.get("update_rows", True):
            for row in upload.rows:
                if row.key and row.key.tag != tag:
                    row.key = row.number = None
            report_realigned(
                self.plan, realign(upload.rows, own_keys, self.project, has_numbers="number" in upload.roles)
            )
            return Numbering(ours=True, has_keys=True)
        if own_keys and self.skip_known is None:
            # Whoever disowns the numbers of the project's own export wants its rows again.
            self.skip_known = False
        for row in upload.rows:
            row.key = None
        if not (matching := [row for row in upload.rows if row.number in self.project]):
            return Numbering()
        alike = sum(row.cells.get("name", "") == self.project[row.number or 0].get("name", "") for row in matching)
        is_ours = bool(self.options.get("update_rows", not file_keys and 2 * alike >= len(matching)))
        if not own_keys:
            self._ask_about_numbers(is_foreign=bool(file_keys), assumed=is_ours)
        # In a form that was exported empty, the numbers were typed.
        was_empty = upload.keys == [] and not self.options.get("update_rows")
        return Numbering(is_ours, by_order=is_ours and "update_rows" in self.options, has_keys=was_empty)

    def _merge(self, merger: Merger, row: Incoming, base: Base) -> None:
        plan, kept = self.plan, remembering.of_line(row, base)
        plan.lines[id(row)] = kept
        values = {"line": row.line, "number": base.number}
        if base.merged is not None and base.number in self.lines:
            base = replace(base, cells=base.merged)
        if base.number not in self.lines:
            if base.cells or not row.is_vouched:
                kept.cells, kept.merged = row.cells, base.cells if base.merged is None else base.merged
            plan.left_out += 1
            message = _("Row %(line)d: no. %(number)d has been deleted in the project, so it was left out.")
            plan.notices.add("rows that were deleted", message % values)
        elif self.skip_known and not self.is_own:
            kept.cells = row.cells if base.is_assumed else base.cells
            plan.left_out += 1
        elif (edit := self._edit(merger, row, base, kept)).differences:
            plan.edits.append(edit)
            if edit.cells.get("name") == "":
                message = _("Row %(line)d: no. %(number)d is left with no failure mode.")
                plan.notices.add("rows with no failure mode", message % values)
        else:
            plan.unchanged += 1

    def _edit(self, merger: Merger, row: Incoming, base: Base, kept: Base) -> RowEdit:
        line = self.lines[base.number]
        if not self.upload.has_levels:
            return merger.merge(row, base, line, kept)
        # A sheet of several levels names an item without those above its three.
        named = (cells.get("item", "") for cells in (base.cells, row.cells) if not self.upload.form)
        short = next((text for text in named if line.cells.get("item", "").endswith(ITEM_SEPARATOR + text)), None)
        edit = merger.merge(row, base, replace(line, cells=line.cells | {"item": short}) if short else line, kept)
        self.merged.append((line, edit))
        return edit

    def _unchanged_copies(self, pairing: Pairing) -> set[int]:
        """A line that was copied with its key is a row of its own once something in it differs."""
        rows = self.upload.rows
        originals = {rows[index].number: rows[index] for index in pairing.pairs if rows[index].key}
        twins = set()
        for index, row in enumerate(rows):
            if (
                index not in pairing.pairs
                and row.key
                and (first := originals.get(row.number))
                and first.cells == row.cells
            ):
                twins.add(index)
                message = _("Row %(line)d: it is an unchanged copy of row %(first)d, and was left out.")
                self.plan.notices.add("unchanged copies", message % {"line": row.line, "first": first.line})
        return twins

    def _place(self, pairing: Pairing) -> None:
        """A row that was inserted in the file, such as another cause, goes below the same row here."""
        above, places = 0, 0
        inserted: list[Incoming] = []
        for index, row in enumerate(self.upload.rows):
            if index not in pairing.pairs:
                inserted.append(row)
            elif line := self.lines.get(pairing.pairs[index].base.number):
                if inserted and places < _MOST_INSERTIONS:
                    places += 1
                    for each in inserted:
                        each.below = above
                above, inserted = line.row.pk, []

    def _comment(self, pairing: Pairing) -> None:
        notices, rows, new = self.plan.notices, self.upload.rows, set(map(id, self.plan.new_rows))
        for index, row in enumerate(rows):
            if index in pairing.undecided:
                message = _(
                    "Row %(line)d: it is one of several that could be no. %(number)d, so it is added as a new row, "
                    "and that one stays as it is."
                )
                notices.add("rows in doubt", message % {"line": row.line, "number": pairing.undecided[index]})
            elif self.is_own and id(row) in new and row.number in self.project:
                message = _("Row %(line)d: its number, %(number)d, belongs to another row, so it gets a new one.")
                if row.key:
                    message = _("Row %(line)d: it is a copy of no. %(number)d, and is added as a new row.")
                notices.add("numbers of other rows", message % {"line": row.line, "number": row.number})
        added = (base.number for base in self.earlier.lines if base.added_by and not base.is_absent)
        if missing := [number for number in added if number in self.lines and number not in pairing.taken]:
            message = ngettext(
                "No. %(numbers)s is not in this file, and stays in the project.",
                "Nos. %(numbers)s are not in this file, and stay in the project.",
                len(missing),
            )
            notices.add("rows missing from the file", message % {"numbers": excerpt(", ".join(map(str, missing)), 400)})
        experts.report_changed_experts(self.plan, self.earlier.experts)
        if self.earlier.top not in (0, top := self.upload.worksheet.scales.top):
            message = _("This file was rated from 1 to %(before)d. Its new ratings are read as 1 to %(top)d.")
            notices.add("scales that changed", message % {"before": self.earlier.top, "top": top})

    def _ask_about_numbers(self, *, is_foreign: bool, assumed: bool) -> None:
        text = _("The file has Kite numbers, but does not say of which project. Are they this project's rows?")
        if is_foreign:
            text = _("The file was exported from another project, so its numbers may mean other rows here.")
        choices: list[tuple[int | str, str]] = [(False, _("Ignore its numbers")), (True, _("Update rows by number"))]
        self.plan.questions.append(Question("update_rows", text, choices, assumed))

    def _ask_about_reworded(self, plan: Plan, pairing: Pairing) -> None:
        """A line with another cause, in the place of one that is gone, may be that one or its successor."""
        rows, is_meant = self.upload.rows, self.options.get("reworded", True)
        guessed = [
            index
            for index, pair in sorted(pairing.pairs.items())
            if pair.likeness and not pair.likeness.is_close and not pair.base.is_assumed
            if not (rows[index].is_vouched and rows[index].number == pair.base.number)
        ]
        if not guessed:
            return
        text = ngettext(
            "A row of the file is much like one that it no longer has: %(rows)s. Is it the same row?",
            "Rows of the file are much like ones that it no longer has: %(rows)s. Are they the same rows?",
            len(guessed),
        )
        pairs = ({"line": rows[index].line, "number": pairing.pairs[index].base.number} for index in guessed[:50])
        values = {"rows": excerpt(", ".join(_("row %(line)d like no. %(number)d") % pair for pair in pairs), 200)}
        choices: list[tuple[int | str, str]] = [(True, _("Yes, reworded")), (False, _("No, keep both"))]
        plan.questions.append(Question("reworded", text % values, choices, is_meant))
        for index in () if is_meant else guessed:
            pairing.taken.remove(pairing.pairs.pop(index).base.number)

    def _ask_about_known(self, version: versions.Version) -> None:
        if self.is_own or not (count := len(version.pairing.pairs)):
            return
        is_in_doubt = any(question.option == "later_version" for question in self.plan.questions)
        if not is_in_doubt and (source := versions.described(version.baseline)):
            text = _("This is a later version of %(file)s, which %(who)s uploaded on %(when)s.") % source
        else:
            text = ngettext(
                "%(count)d row of the file is in the project already.",
                "%(count)d rows of the file are in the project already.",
                count,
            ) % {"count": count}
        choices: list[tuple[Any, str]] = [
            (None, _("Update those rows")),
            (True, _("Leave them as they are")),
            (False, _("Add them all again")),
        ]
        self.plan.questions.append(Question("skip_known", text, choices, self.skip_known))


def report_realigned(plan: Plan, count: int) -> None:
    if count:
        message = ngettext(
            "%(count)d row was sorted or numbered apart from the hidden Kite key. "
            "It was matched by its number and texts.",
            "%(count)d rows were sorted or numbered apart from the hidden Kite key. "
            "They were matched by their numbers and texts.",
            count,
        )
        plan.notices.add("rows apart from their keys", message % {"count": count})


def _filled(lines: Iterable[Cells]) -> set[str]:
    return {name for cells in lines for name in IDENTITY if cells.get(name)}
