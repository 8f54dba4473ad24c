"""The tree of parts or process steps."""

from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from risk import limits
from risk.errors import Invalid
from risk.models import Item, Member, Role
from risk.services.cleaning import clean, one_belonging, unknown
from risk.services.writing import Values, Write, writing

FIELDS = ("name", "parent", "failure_rate")


def create(by: Member, values: Values) -> Item:
    """`parent` is an item's id."""
    with writing(by, Role.FACILITATOR) as write:
        cleaned = clean(Item, {"name": "", **values}, FIELDS)
        cleaned["parent"] = _parent(write, cleaned.get("parent"), None)
        item = write.project.items.create(**cleaned)
        write.log("added", item, after=cleaned)
        return item


def update(by: Member, item: Item, values: Values, seen: int | None = None) -> Item:
    with writing(by, Role.FACILITATOR) as write:
        item = one_belonging(write.project.items.all(), item.pk, "item")
        cleaned = clean(Item, values, FIELDS)
        if "parent" in cleaned:
            cleaned["parent"] = _parent(write, cleaned["parent"], item)
        if "failure_rate" in write.change(item, cleaned, seen=seen):
            write.rescore()
        return item


def delete(by: Member, item: Item) -> None:
    """Its children move up a step, and its rows stay, with no item."""
    with writing(by, Role.FACILITATOR) as write:
        item = one_belonging(write.project.items.all(), item.pk, "item")
        for child in item.children.all():
            write.change(child, {"parent": item.parent})
        for row in item.failure_modes.all():
            write.change(row, {"item": None})
        write.log("deleted", item, before={name: getattr(item, name) for name in FIELDS})
        item.delete()
        write.rescore()


def by_name(by: Member, names: Iterable[str]) -> dict[str, Item]:
    """The item of each name, as given; those that are missing are added at the top of the tree."""
    with writing(by, Role.FACILITATOR) as write:
        wanted = {name: clean(Item, {"name": name}, FIELDS)["name"] for name in dict.fromkeys(names) if name.strip()}
        items = {item.name: item for item in write.project.items.order_by("-pk")}
        new = [Item(project=write.project, name=name) for name in dict.fromkeys(wanted.values()) if name not in items]
        for item in Item.objects.bulk_create(new, batch_size=2000):
            write.log("added", item, after={"name": item.name})
            items[item.name] = item
        return {given: items[name] for given, name in wanted.items()}


def add_paths(by: Member, paths: Iterable[Sequence[str]]) -> None:
    """Add whatever is missing of these paths of names, each from the top of the tree."""
    with writing(by, Role.FACILITATOR) as write:
        known = {(item.parent_id, item.name): item for item in write.project.items.order_by("-pk")}
        for path in paths:
            if len(path) > limits.ITEM_DEPTH:
                raise Invalid.field("parent", too_deep())
            parent = None
            for name in path:
                values = clean(Item, {"name": name, "parent": parent}, FIELDS)
                key = (parent.pk if parent else None, values["name"])
                if key not in known:
                    known[key] = write.project.items.create(**values)
                    write.log("added", known[key], after=values)
                parent = known[key]


def too_deep() -> str:
    return _("Items nest at most %(limit)d deep.") % {"limit": limits.ITEM_DEPTH}


def _parent(write: Write, parent_id: int | None, item: Item | None) -> Item | None:
    if parent_id is None:
        return None
    parents = dict(write.project.items.values_list("pk", "parent_id"))
    if parent_id not in parents:
        raise unknown(Item, parent_id, "parent")
    above = [parent_id]
    while step := parents[above[-1]]:
        above.append(step)
    if item and item.pk in above:
        raise Invalid.field("parent", _("An item cannot be inside itself."))
    depth, layer = len(above) + 1, {item.pk} if item else set()
    while layer := {pk for pk, parent in parents.items() if parent in layer}:
        depth += 1
    if depth > limits.ITEM_DEPTH:
        raise Invalid.field("parent", too_deep())
    return write.project.items.get(pk=parent_id)
