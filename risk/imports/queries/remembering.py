"""Drawing up what a file holds now, for its next version to be merged with."""

from dataclasses import replace

from risk.imports.queries.baselines import ACTIONS, Base, Baseline
from risk.imports.queries.plan import Plan
from risk.models.imports import Import
from risk.spreadsheets.own.rows import Incoming, Upload

_MOST_ANCESTORS = 500


def of_line(row: Incoming, base: Base) -> Base:
    """Of a line that stands for one of the project's rows. Merging fills in its cells."""
    return Base(base.number, key=base.key or row.key, label=row.number, added_by=base.added_by)


def plan_memory(plan: Plan, upload: Upload, earlier: Baseline) -> None:
    """Storing gives the new rows and actions their numbers and ids."""
    for row in plan.new_rows:
        plan.lines[id(row)] = Base(0, row.cells | {ACTIONS: "all"}, row.key, row.number)
    source, worksheet = earlier.source, upload.worksheet
    ancestors = [source.pk] * (source.stage == Import.Stage.IMPORTED) + earlier.ancestors if source else []
    plan.memory = replace(
        earlier, ancestors=ancestors[:_MOST_ANCESTORS], header=worksheet.title_block, top=worksheet.scales.top
    )
    is_edited = plan.new_rows or plan.edits or plan.settings or any(line.edited for line in plan.lines.values())
    if not (is_edited or _is_mixed_up(upload) or _has_other_lines(plan, earlier)):
        plan.memory = None


def _has_other_lines(plan: Plan, earlier: Baseline) -> bool:
    """Whether a line has gone or come back, or that of a deleted row has changed."""
    now = {line.number: line for line in plan.lines.values()}
    return any(
        (line.merged is not None and line.cells != base.cells) or base.is_absent
        if (line := now.get(base.number))
        else not base.is_absent
        for base in earlier.lines
    )


def after_storing(plan: Plan, upload: Upload, import_id: int) -> Baseline | None:
    """None if the file is as it was, so that the upload that last edited it is still the one to compare with."""
    if plan.memory is None:
        return None
    before, new = {base.number: base for base in plan.memory.lines}, set(map(id, plan.new_rows))
    lines, above, keeps_all = [], 0, _is_mixed_up(upload)
    for row in upload.rows:
        if line := plan.lines.get(id(row)):
            line.after, above = above, line.number
            line.added_by = import_id if id(row) in new else line.added_by
            if before.pop(line.number, None) or line.edited or line.added_by or keeps_all or not row.is_vouched:
                lines.append(line)
    # A line that was cut out may come back.
    lines += [replace(base, edited={}, is_absent=True) for base in before.values()]
    return replace(plan.memory, lines=lines)


def _is_mixed_up(upload: Upload) -> bool:
    """Deleting a line from such a file deletes another line's key, so all the keys are worth keeping."""
    return any(row.is_displaced for row in upload.rows)
