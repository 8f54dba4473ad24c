"""Naming what a step lacks, and the page on which each is put right."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from risk.core.item_paths import Tree
from risk.models import Action, Failure, FailureMode, Function, Item, Project, Revision
from risk.models.addresses import address_of
from risk.structure.queries.steps import Gap, Missing

_MODELS: dict[str, Any] = {
    "item": Item,
    "function": Function,
    "failure": Failure,
    "failure_mode": FailureMode,
    "action": Action,
    "revision": Revision,
}


class Entry(NamedTuple):
    """A header field has no `id`."""

    subject: str
    id: int | None
    label: str
    detail: str
    address: str


def of_gap(project: Project, gap: Gap, missing: Sequence[Missing]) -> list[Entry]:
    """`missing` is the part of the gap that is shown. What has been deleted this moment is left out."""
    records = {
        subject: _MODELS[subject].objects.order_by().in_bulk([one.key for one in missing if one.subject == subject])
        for subject in {one.subject for one in missing} & _MODELS.keys()
    }
    tree = Tree.above(_item_of(record) for found in records.values() for record in found.values())
    entries = []
    for subject, key, detail in missing:
        if subject == "field":
            label = capfirst(Project._meta.get_field(key).verbose_name)  # type: ignore[union-attr]
            entries.append(Entry(subject, None, str(label), "", f"{address_of('settings', project.pk)}#id_{key}"))
        elif subject == "project":
            entries.append(Entry(subject, key, detail, "", address_of(gap.route, project.pk)))
        elif record := records[subject].get(key):
            label = tree.path(key) if subject == "item" else str(record)
            entries.append(Entry(subject, key, label, detail or _about(record, tree), _address(gap, record)))
    return entries


def _item_of(record: Any) -> int | None:
    return record.pk if isinstance(record, Item) else getattr(record, "item_id", None)


def _about(record: Any, tree: Tree) -> str:
    if isinstance(record, Action) and record.due:
        return _("Due %(day)s.") % {"day": date_format(record.due, "j M Y")}
    return tree.path(getattr(record, "item_id", None))


def _address(gap: Gap, record: Any) -> str:
    if isinstance(record, Item | Function):
        item = _item_of(record)
        return address_of("structure", record.project_id) + (f"?item={item}" if item else "")
    if gap.id == "changed_since":
        return address_of("compare_revision", record.project_id, record.pk)
    return str(record.get_absolute_url())
