"""Measuring a project's text: what stands in its items and its net, in the rows that are not deleted, and on those.

A row's item counts with its whole path, as exports write it. What can never be removed does not count, or a project
could not shrink: the history, revisions, workshops, deleted rows and superseded ratings.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from django.db import models
from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _

from risk import limits
from risk.core.errors import Invalid
from risk.core.record_types import ANALYSIS, ASSESSMENTS, COMMENTS, ITEMS, ROWS, Record, RecordType
from risk.limits import text_bytes
from risk.models import Assessment, FailureMode, Item, Project
from risk.models.ids import batches

# The long texts of each type of record. Short ones, such as ratings, are bounded by the number of rows and members.
FIELDS: dict[RecordType, frozenset[str]] = {
    section: names
    for section in (*ANALYSIS, COMMENTS)
    if (names := frozenset(name for name, field in section.fields.items() if isinstance(field, models.TextField)))
}
_ON_ROWS = [section for section in FIELDS if section.row_path]


def too_much_text() -> str:
    message = _(
        "A project holds at most %(limit)d MB of text, and this would pass that limit. Nothing was saved. "
        "Shorten or delete some text, or split the project in several."
    )
    return message % {"limit": limits.PROJECT_TEXT_BYTES >> 20}


def require_fit(size: int, field: str) -> None:
    if size > limits.PROJECT_TEXT_BYTES:
        raise Invalid.field(field, too_much_text())


def of_values(section: RecordType, values: Mapping[str, Any]) -> int:
    """Of a record or one side of a change, which need not have been checked. An extra cell counts with its header."""
    names, size = FIELDS[section], 0
    for name, value in values.items():
        if name in names:
            size += text_bytes(value) if isinstance(value, str) else 0
        elif name == "extra" and isinstance(value, dict):
            size += sum(_of_cell(header, text) for header, text in value.items())
        elif name.startswith("extra."):
            size += _of_cell(name.removeprefix("extra."), value)
    return size


def _of_cell(header: str, text: Any) -> int:
    return text_bytes(header) + text_bytes(text) if text and isinstance(text, str) else 0


def of_assessments(assessments: Sequence[Assessment]) -> int:
    return sum(text_bytes("".join(map(attrgetter(name), assessments))) for name in FIELDS[ASSESSMENTS])


def of_paths(rows_by_item: Mapping[int, int]) -> int:
    """Of the items' paths, each as often as it has rows. A query for each level of the tree."""
    size, level = 0, Counter({pk: count for pk, count in rows_by_item.items() if pk and count})
    while level:
        above = Counter[int]()
        for batch in batches(list(level)):
            for pk, parent, name in Item.objects.filter(pk__in=batch).order_by().values_list("pk", "parent", "name"):
                size += level[pk] * text_bytes(name)
                if parent:
                    above[parent] += level[pk]
        level = above
    return size


def rows_under(item: Item) -> int:
    count, level = 0, [item.pk]
    while level:
        count += sum(FailureMode.objects.kept().filter(item__in=batch).count() for batch in batches(level))
        children = (Item.objects.filter(parent__in=batch).values_list("pk", flat=True) for batch in batches(level))
        level = [pk for found in children for pk in found]
    return count


def of_rows(row_ids: Sequence[int]) -> int:
    """With all that stands on them, whether or not they are deleted."""
    return sum(_of_stored_rows(FailureMode.objects.filter(pk__in=batch)) for batch in batches(row_ids))


def of_project(project: Project) -> int:
    """This reads it all. `Project.text_bytes` holds the same number."""
    beside_rows = (section for section in FIELDS if section is not ROWS and not section.row_path)
    return sum(_of_stored(section, section.of(project)) for section in beside_rows) + _of_stored_rows(
        project.failure_modes.kept()
    )


def _of_stored_rows(rows: QuerySet[FailureMode]) -> int:
    rows = rows.order_by()
    size = _of_stored(ROWS, rows) + of_paths(dict(rows.values_list("item").annotate(Count("pk"))))
    for section in _ON_ROWS:
        found = section.model.objects.filter(**{f"{section.row_path}__in": rows.values("pk")})
        size += _of_stored(section, found.standing() if section is ASSESSMENTS else found)
    return size


def _of_stored(section: RecordType, found: QuerySet[Any]) -> int:
    names = [*FIELDS[section], *(["extra"] if section is ROWS else [])]
    return sum(of_values(section, values) for values in found.order_by().values(*names).iterator(500))


def of_document(sections: Mapping[str, Any]) -> int:
    """What a project would hold with these checked sections."""
    size, kept = 0, dict[RecordType, set[int]]()
    paths = _path_sizes(sections[ITEMS.name])
    for section in FIELDS:
        link = section.row_path.partition("__")[0]
        kept[section], holders = set(), kept[section.links[link]] if link else None
        for record in sections.get(section.name, ()):
            is_gone = record.get("state") == FailureMode.State.DELETED or "superseded_at" in record
            if not is_gone and (holders is None or record[link] in holders):
                kept[section].add(record["id"])
                size += of_values(section, record) + (paths.get(record.get("item"), 0) if section is ROWS else 0)
    return size


def _path_sizes(items: Iterable[Record]) -> dict[int | None, int]:
    own = {item["id"]: (item.get("parent"), text_bytes(item["name"])) for item in items}

    def size(pk: int | None) -> int:
        return own[pk][1] + size(own[pk][0]) if pk in own else 0

    return {pk: size(pk) for pk in own}
