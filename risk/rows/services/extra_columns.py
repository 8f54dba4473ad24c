"""Giving new extra columns their places. That is no change of its own, so the history has no entry for it."""

from collections.abc import Collection, Iterable, Sequence

from risk.core.writing import Write
from risk.models import Project, extra_columns


def place(write: Write, headers: Sequence[str]) -> None:
    """Call before storing the rows of a file that has these columns. Those that are in use keep their order."""
    if headers:
        write.project.refresh_from_db(fields=["extra_columns"])
        _save(write.project, extra_columns.extended(write.project.used_extra_columns(), [headers]))


def note(write: Write, rows: Iterable[Collection[str]]) -> None:
    """Call before storing rows, or edits of rows, that have these headers."""
    project, rows = write.project, [row for row in rows if row]
    if rows:
        # Release 1.0.0 listed none.
        _save(project, extra_columns.extended(project.extra_columns or project.used_extra_columns(), rows))


def _save(project: Project, order: list[str]) -> None:
    if order != project.extra_columns:
        project.extra_columns = order
        project.save(update_fields=["extra_columns"])
