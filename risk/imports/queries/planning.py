"""Working out the plan for a file that has been read."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk import limits
from risk.core.errors import Forbidden, Invalid
from risk.documents.snapshot import Snapshot
from risk.exports.workbooks.lines import item_paths, lines_of
from risk.imports.queries import experts
from risk.imports.queries.header import plan_header
from risk.imports.queries.merging import Merger
from risk.imports.queries.plan import Plan
from risk.models import FailureMode, Member, Project, Role
from risk.models.names import name_key
from risk.spreadsheets.own import keys
from risk.spreadsheets.own.columns import ITEM_SEPARATOR
from risk.spreadsheets.own.rows import Incoming, Upload
from risk.spreadsheets.reading import Question
from scoring import scales_to_data
from scoring.scales import FACTORS

Options = Mapping[str, Any]

# Set by the pages alone, since a program may bring the ratings of detection later.
SETS_FACTORS = "sets_factors"

# Each moves all the rows below it, so after this many the rest go at the end.
_MOST_INSERTIONS = 200
_IDENTITY = ("reference", "function", "name", "effect", "cause")


def fill_plan(plan: Plan, upload: Upload, filename: str, by: Member | None, options: Options) -> None:
    """`by` is None for a project yet to be started. After a refusal, the plan's questions may lead out of it."""
    project = by.project if by else Project()
    if upload.kind == "rating_sheet":
        experts.plan_rating_sheet(plan, upload, by, options)
        _check_same_scale(upload, project)
        return
    if by and not by.is_at_least(Role.FACILITATOR):
        raise Forbidden(_("An expert can upload only their own rating sheet. A facilitator imports other files."))
    _plan_scales(plan, upload, by, project)
    if by and options.get(SETS_FACTORS):
        _plan_factors(plan, upload, by)
    experts.match_experts(plan, by, upload.worksheet.experts)
    plan.new_rows = upload.rows
    updates = by is not None and _plan_updates(plan, upload, filename, by, options)
    if by:
        _leave_out_known(plan, by.project, options.get("skip_known", updates))
    if not updates:
        plan_header(plan, upload.worksheet, project, options.get("day_first"))
    if not upload.rows:
        raise Invalid.field("file", _("There are no failure modes under the header. Add at least one."))
    if (project.failure_modes.kept().count() if by else 0) + len(plan.new_rows) > limits.ROWS:
        message = _("With these %(count)s rows, the project would pass the limit of %(limit)s rows.")
        raise Invalid.field("file", message % {"count": f"{len(plan.new_rows):,}", "limit": f"{limits.ROWS:,}"})


def _check_same_scale(upload: Upload, project: Project, remedy: str = "") -> None:
    if (top := upload.worksheet.scales.top) != project.scales["top"]:
        message = _("The file is rated from 1 to %(top)d, and this project from 1 to %(own)d.")
        raise Invalid.field("top", f"{message % {'top': top, 'own': project.scales['top']}} {remedy}".strip())


def _plan_scales(plan: Plan, upload: Upload, by: Member | None, project: Project) -> None:
    if upload.worksheet.scales.top == project.scales["top"]:
        return
    if by and _is_rated(project):
        _check_same_scale(upload, project, _("It has ratings already, so import the file as a new project."))
    if by and not by.is_at_least(Role.OWNER):
        _check_same_scale(upload, project, _("Only an owner can change its scales."))
    plan.settings["scales"] = scales_to_data(upload.worksheet.scales)


def _is_rated(project: Project) -> bool:
    return project.assessments.standing().exclude(failure_mode__state=FailureMode.State.DELETED).exists()


def _plan_factors(plan: Plan, upload: Upload, by: Member) -> None:
    """A project's first ratings, from a sheet with no column of detection, make it one of two factors."""
    rated = {column.role for column in upload.worksheet.columns} & {*FACTORS, "ratings"}
    if rated == {"severity", "occurrence"} and by.is_at_least(Role.OWNER) and not _is_rated(by.project):
        plan.settings["factors"] = Project.Factors.SEVERITY_OCCURRENCE.value


def _plan_updates(plan: Plan, upload: Upload, filename: str, by: Member, options: Options) -> bool:
    """Move the rows that the project has out of the new ones. Returns whether the file's numbers are taken as its."""
    numbered = [row for row in upload.rows if row.number]
    known = dict(by.project.failure_modes.values_list("number", "name")) if numbered else {}
    if not (matching := [row for row in numbered if row.number in known]):
        return False
    tag = keys.project_tag(by.project_id, by.project.created_at)
    tags = {row.key.tag for row in numbered if row.key}
    is_ours = tag in tags if tags else _mostly_named_alike(matching, known)
    updates = bool(options.get("update_rows", is_ours))
    if tag not in tags:
        _ask_about_numbers(plan, is_foreign=bool(tags), assumed=updates)
    if not updates:
        return False
    snapshot = Snapshot.of(by)
    merger, lines = Merger(plan, snapshot, filename), {line.row.number: line for line in lines_of(snapshot)}
    plan.new_rows = []
    for row in upload.rows:
        is_pasted_in = tag in tags and row.key is not None and row.key.tag != tag
        # Another project's key says nothing of what these rows held.
        row.key = row.key if tag in tags else None
        if row.number not in known or is_pasted_in:
            plan.new_rows.append(row)
        elif row.number not in lines:
            plan.left_out += 1
            message = _("Row %(line)d: no. %(number)d is no longer in the worksheet, and was left out.")
            plan.notices.add("rows that were deleted", message % {"line": row.line, "number": row.number})
        elif (edit := merger.merge(row, lines[row.number])).differences:
            plan.edits.append(edit)
        else:
            plan.unchanged += 1
    _place(upload.rows, plan.new_rows, {number: line.row.pk for number, line in lines.items()})
    if clashes := sum(difference.clashes for edit in plan.edits for difference in edit.differences):
        message = ngettext(
            "%(count)d edited cell was also changed in the project since the export. The file's value replaces it.",
            "%(count)d edited cells were also changed in the project since the export. The file's values replace them.",
            clashes,
        )
        plan.notices.add("clashes", message % {"count": clashes})
    return True


def _place(rows: Sequence[Incoming], new_rows: Sequence[Incoming], ids: Mapping[int, int]) -> None:
    """A row that was inserted in the file, such as another cause, goes below the same row here."""
    new, above, places = set(map(id, new_rows)), 0, 0
    inserted: list[Incoming] = []
    for row in rows:
        if id(row) in new:
            inserted.append(row)
        elif row.number and row.number in ids:
            if inserted and places < _MOST_INSERTIONS:
                places += 1
                for each in inserted:
                    each.below = above
            above, inserted = ids[row.number], []


def _mostly_named_alike(rows: Sequence[Incoming], names: Mapping[int, str]) -> bool:
    return 2 * sum(row.cells.get("name", "") == names[row.number or 0] for row in rows) >= len(rows)


def _ask_about_numbers(plan: Plan, *, is_foreign: bool, assumed: bool) -> None:
    text = _("The file has Kite numbers, but does not say of which project. Are they this project's rows?")
    if is_foreign:
        text = _("The file was exported from another project, so its numbers may mean other rows here.")
    choices: list[tuple[int | str, str]] = [(False, _("Add them as new rows")), (True, _("Update rows by number"))]
    plan.questions.append(Question("update_rows", text, choices, assumed))


def _leave_out_known(plan: Plan, project: Project, skip: bool) -> None:
    """Rows that read the same as one in the worksheet, as when a file is uploaded twice."""
    if not plan.new_rows:
        return
    items = {pk: name_key(ITEM_SEPARATOR.join(path)) for pk, path in item_paths(project.items.all()).items()}
    known = {(items[item], *texts) for item, *texts in project.failure_modes.live().values_list("item", *_IDENTITY)}
    unknown = [row for row in plan.new_rows if _identity(row) not in known] if known else plan.new_rows
    if not (count := len(plan.new_rows) - len(unknown)):
        return
    text = ngettext(
        "%(count)d row of the file reads the same as one that the worksheet has already.",
        "%(count)d rows of the file read the same as ones that the worksheet has already.",
        count,
    )
    choices: list[tuple[int | str, str]] = [(False, _("Add them again")), (True, _("Leave them out"))]
    plan.questions.append(Question("skip_known", text % {"count": count}, choices, skip))
    if skip:
        plan.new_rows, plan.left_out = unknown, plan.left_out + count


def _identity(row: Incoming) -> tuple[str, ...]:
    return name_key(ITEM_SEPARATOR.join(row.path)), *(row.cells.get(name, "") for name in _IDENTITY)
