"""Reading a live project into records."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from django.db import models, transaction

from risk.core import record_types
from risk.core.record_types import RecordType
from risk.documents import records
from risk.models import FailureMode, Project, extra_columns

T = TypeVar("T")

_TRIES_WITHOUT_LOCK = 2


def read_consistently(project_id: int, read: Callable[[Project], T]) -> T:
    """What `read` finds while nobody writes. Writers are made to wait only if they keep getting in between."""
    projects = Project.objects.filter(pk=project_id)
    for _attempt in range(_TRIES_WITHOUT_LOCK):
        project = projects.get()
        found = read(project)
        if projects.filter(version=project.version).exists():
            return found
    with transaction.atomic():
        return read(projects.select_for_update(no_key=True).get())


def header(project: Project) -> record_types.Record:
    [record] = records.read(record_types.PROJECT, record_types.PROJECT.of(project))
    del record["id"]
    return record


def analysis(project: Project, sections: Iterable[RecordType] = record_types.ANALYSIS) -> dict[str, Any]:
    """The header and settings, the worksheet's rows, and what stands on them now."""
    found = {section.name: records.read(section, _standing(section, project)) for section in sections}
    order_extra_cells(project, found.get(record_types.ROWS.name, []))
    return {"project": header(project), **found}


def order_extra_cells(project: Project, rows: Iterable[record_types.Record]) -> None:
    for row in rows:
        if len(row.get("extra", ())) > 1:
            row["extra"] = extra_columns.in_order(project.extra_columns, row["extra"])


def _standing(section: RecordType, project: Project) -> models.QuerySet[Any]:
    found = section.of(project)
    if section is record_types.ROWS:
        return found.filter(state=FailureMode.State.LIVE)
    if section is record_types.ASSESSMENTS:
        found = found.filter(superseded_at=None)
    return found.filter(**{f"{section.row_path}__state": FailureMode.State.LIVE}) if section.row_path else found
