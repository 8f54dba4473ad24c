"""Items as the text of a cell: the names from the top of the tree, such as "Pump › Seal"."""

from collections import defaultdict
from collections.abc import Iterable

from risk.models import Item, Project

SEPARATOR = "›"


def split(path: str) -> list[str]:
    return [name.strip() for name in path.split(SEPARATOR) if name.strip()]


def _join(names: Iterable[str]) -> str:
    return f" {SEPARATOR} ".join(names)


class Tree:
    def __init__(self, items: Iterable[tuple[int, int | None, str]]) -> None:
        self._items = {pk: (parent, name) for pk, parent, name in items}
        self._by_text: dict[str, int] = {}

    @classmethod
    def of(cls, project: Project) -> "Tree":
        return cls(project.items.values_list("pk", "parent_id", "name"))

    @classmethod
    def above(cls, item_ids: Iterable[int | None]) -> "Tree":
        """Only these items and their ancestors, with one query for each level."""
        found: dict[int, tuple[int, int | None, str]] = {}
        wanted = {pk for pk in item_ids if pk}
        while wanted:
            level = [(item.pk, item.parent_id, item.name) for item in Item.objects.in_bulk(wanted).values()]
            found |= {entry[0]: entry for entry in level}
            wanted = {parent for _pk, parent, _name in level if parent and parent not in found}
        return cls(found.values())

    def path(self, item_id: int | None) -> str:
        names: list[str] = []
        while item_id in self._items and len(names) < len(self._items):
            item_id, name = self._items[item_id]
            names.append(name)
        return _join(reversed(names))

    def find(self, text: str) -> int | None:
        """The item with this path, or else the oldest with this name."""
        if not self._by_text:
            newest_first = sorted(self._items, reverse=True)
            self._by_text = {self._items[pk][1]: pk for pk in newest_first} | {self.path(pk): pk for pk in newest_first}
        return self._by_text.get(text) or self._by_text.get(_join(split(text)))

    def within(self, item_id: int) -> set[int]:
        """The item and everything under it."""
        children = defaultdict(list)
        for pk, (parent, _name) in self._items.items():
            children[parent].append(pk)
        found, layer = {item_id}, [item_id]
        while layer := [child for pk in layer for child in children[pk] if child not in found]:
            found.update(layer)
        return found
