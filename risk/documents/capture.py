"""Reading a live project into records."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from django.db import models, transaction

from risk.documents import layout, records
from risk.documents.layout import Section
from risk.models import FailureMode, Project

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


def header(project: Project) -> layout.Record:
    [record] = records.read(layout.PROJECT, layout.PROJECT.of(project))
    del record["id"]
    return record


def analysis(project: Project, sections: Iterable[Section] = layout.ANALYSIS) -> dict[str, Any]:
    """The header and settings, the worksheet's rows, and what stands on them now."""
    found = {section.name: records.read(section, _standing(section, project)) for section in sections}
    return {"project": header(project), **found}


def _standing(section: Section, project: Project) -> models.QuerySet[Any]:
    found = section.of(project)
    if section is layout.ROWS:
        return found.filter(state=FailureMode.State.LIVE)
    if section is layout.ASSESSMENTS:
        found = found.filter(superseded_at=None)
    return found.filter(**{f"{section.row_path}__state": FailureMode.State.LIVE}) if section.row_path else found
