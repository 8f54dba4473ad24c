"""What was edited in the title block of a file that has been exported or uploaded before."""

from dataclasses import replace

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from risk.imports.queries.differences import Differ
from risk.imports.queries.header import fitted_name, header_fields
from risk.imports.queries.plan import Difference, Plan
from risk.models import Change, Project
from risk.projects.queries.project_fields import DATE_FIELDS
from risk.spreadsheets.own import stamps
from risk.spreadsheets.own.rows import Cells, Upload
from risk.spreadsheets.reading.sheet import excerpt


def merge_header(
    differ: Differ, upload: Upload, project: Project, earlier: Cells, day_first: bool | None, *, is_own: bool
) -> None:
    """`earlier` is the title block as it was last uploaded, if it was. It `is_own` if it is this project's export."""
    plan, titles = differ.plan, upload.worksheet.title_block

    def fields(plan: Plan, block: Cells) -> Cells:
        found = header_fields(
            plan, replace(upload.worksheet, title_block=block), Project(description="stays"), day_first
        )
        del found["description"]
        name = fitted_name(block.get("name", ""))
        return found | ({"name": name} if name and is_own else {})

    before = fields(Plan(), earlier)
    emptied = fields(Plan(), {name: text for name, text in earlier.items() if titles and name not in (*titles, "name")})
    edited = fields(plan, {name: text for name, text in titles.items() if text != earlier.get(name)})
    for field, text in (dict.fromkeys(emptied, "") | edited).items():
        current = str(getattr(project, field) or "")
        if current.split() == text.split():
            continue
        clashes = (
            current.split() != before.get(field, "").split() if earlier else _clashes(upload, project, field, text)
        )
        if clashes is not None and differ.is_applied(clashes):
            plan.settings[field] = text or (None if field in DATE_FIELDS else "")
            plan.header_changes.append(Difference(field, current, text, clashes))
        else:
            message = _('The title block has "%(text)s", but the project has changed that since. That change stays.')
            cell = upload.worksheet.title_cells.get(field, "")
            plan.notices.add("fields of the title block", message % {"text": excerpt(text)}, cell)
    if is_own and not earlier:
        _report_emptied(plan, upload, project)


def _report_emptied(plan: Plan, upload: Upload, project: Project) -> None:
    """Not followed, for a revision's export lacks what was filled in after it."""
    for field, cell in upload.worksheet.title_cells.items():
        is_emptied = bool(getattr(project, field, None)) and field not in upload.worksheet.title_block
        if is_emptied and upload.stamp and not _changed_since_export(upload, project, field):
            message = _('"%(text)s" is gone from the title block, but stays in the project. Clear it under Settings.')
            text = excerpt(str(getattr(project, field)))
            plan.notices.add("emptied fields of the title block", message % {"text": text}, cell)


def _changes(project: Project, field: str) -> QuerySet[Change]:
    return project.changes.filter(failure_mode=None, entity="project", before__has_key=field)


def _changed_since_export(upload: Upload, project: Project, field: str) -> bool:
    exported_at = stamps.time_of(upload.stamp)
    return bool(exported_at and _changes(project, field).filter(at__gt=exported_at).exists())


def _clashes(upload: Upload, project: Project, field: str, text: str) -> bool | None:
    """For an export, which does not say what its title block held. None if the project once had this text."""
    earlier = (str(before[field] or "") for before in _changes(project, field).values_list("before", flat=True))
    return (
        None if any(each.split() == text.split() for each in earlier) else _changed_since_export(upload, project, field)
    )
