"""What an import changed and its undoing put back is nobody's work."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from risk.models import Change, id_lists
from risk.models.history import entity_of
from risk.models.imports import Import


def spans(project_id: int | None) -> list[list[int]]:
    """The first and the last version of the project that each such import wrote, and each undoing."""
    imports = Import.objects.filter(project=project_id, stage=Import.Stage.UNDONE)
    return [span for own in imports.values_list("versions", flat=True) for span in own]


def restored(records: QuerySet[Any], ids: Sequence[int]) -> set[int]:
    """Those of these records of one project that have been edited, but only by imports that were undone."""
    edited = list(records.filter(pk__in=id_lists.subquery(ids), version__gt=1).values_list("pk", "version", "project"))
    if not edited or not (undone := spans(project_id := edited[0][2])):
        return set()
    model: Any = records.model
    changes = Change.objects.filter(project=project_id, entity=entity_of(model), verb="changed")
    counts = Counter(
        pk
        for pk, version in changes.values_list("entity_id", "version")
        if any(first <= version <= last for first, last in undone)
    )
    return {pk for pk, version, _project in edited if counts[pk] == version - 1}
