"""The tree of items as it was, so that a path which someone read before a rename or a move still finds its item."""

from risk.core.item_paths import Tree
from risk.models import Project


def tree_at(project: Project, version: int) -> Tree:
    """Of the items that still exist, those whose place at that version of the project the history tells."""
    last_seen = project.changes.filter(version__lte=version).values_list("pk", flat=True).first() or 0
    changes = project.changes.filter(pk__gt=last_seen, entity="item", verb__in=("changed", "moved"))
    if not (edits := list(changes.values_list("entity_id", "before"))):
        return Tree([])
    found = list(project.items.values_list("pk", "parent_id", "name"))
    parents: dict[int, int | None] = {pk: parent for pk, parent, _name in found}
    names = {pk: name for pk, _parent, name in found}
    for pk, before in edits:
        if pk not in names:
            continue
        names[pk] = before.get("name", names[pk])
        if "parent" not in before:
            continue
        # The history has only the parent's name, which may fit several items, or a deleted one.
        fitting = [other for other, name in names.items() if name == before["parent"] and other != pk]
        if before["parent"] is None or len(fitting) == 1:
            parents[pk] = fitting[0] if fitting else None
        else:
            del names[pk]
    return Tree((pk, parents[pk], name) for pk, name in names.items())
