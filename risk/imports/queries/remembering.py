"""Drawing up what a file holds now, for its next version to be merged with."""

from dataclasses import replace

from risk.imports.queries.baselines import ACTIONS, Base, Baseline
from risk.imports.queries.plan import Plan
from risk.spreadsheets.own.rows import Incoming, Upload

_MOST_ANCESTORS = 500


def of_line(row: Incoming, base: Base) -> Base:
    """Of a line that stands for one of the project's rows. Merging fills in its cells."""
    return Base(base.number, key=base.key or row.key, label=row.number, added_by=base.added_by)


def plan_memory(plan: Plan, upload: Upload, earlier: Baseline) -> None:
    """Storing gives the new rows and actions their numbers and ids."""
    for row in plan.new_rows:
        plan.lines[id(row)] = Base(0, row.cells | {ACTIONS: "all"}, row.key, row.number)
    ancestors = [earlier.source.pk, *earlier.ancestors][:_MOST_ANCESTORS] if earlier.source else []
    plan.memory = Baseline(earlier.lines, ancestors, upload.worksheet.title_block, upload.worksheet.scales.top)
    if not (plan.new_rows or plan.edits or plan.settings or any(line.edited for line in plan.lines.values())):
        plan.memory = None


def after_storing(plan: Plan, upload: Upload, import_id: int) -> Baseline | None:
    """None if the file is as it was, so that the upload that last edited it is still the one to compare with."""
    if plan.memory is None:
        return None
    before, new = {base.number: base for base in plan.memory.lines}, set(map(id, plan.new_rows))
    lines, above = [], 0
    for row in upload.rows:
        if line := plan.lines.get(id(row)):
            line.after, above = above, line.number
            line.added_by = import_id if id(row) in new else line.added_by
            if before.pop(line.number, None) or line.edited or line.added_by or not row.is_vouched:
                lines.append(line)
    # A line that was cut out may come back.
    lines += [replace(base, edited={}, is_absent=True) for base in before.values()]
    return replace(plan.memory, lines=lines)
