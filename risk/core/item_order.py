"""The order of a project's items, and the outline numbers, such as 1.2.3, that follow from it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from risk.models import Project


class Outline:
    """Siblings stand by their position. Those without one come last, and of equals the oldest is first."""

    def __init__(self, items: Iterable[tuple[int, int | None, int | None]]) -> None:
        """Each item's id, parent and position."""
        self.children: defaultdict[int | None, list[int]] = defaultdict(list)
        self.parents: dict[int, int | None] = {}
        self._places: dict[int, int] = {}
        for pk, parent, _position in sorted(items, key=lambda item: (item[2] is None, item[2], item[0])):
            self.children[parent].append(pk)
            self.parents[pk], self._places[pk] = parent, len(self.children[parent])

    @classmethod
    def of(cls, project: Project) -> "Outline":
        return cls(project.items.order_by().values_list("pk", "parent_id", "position"))

    def ancestry(self, item_id: int | None) -> list[int]:
        """The item and those above it, from the top."""
        found: list[int] = []
        while item_id in self.parents and len(found) < len(self.parents):
            found.append(item_id)
            item_id = self.parents[item_id]
        return found[::-1]

    def place(self, item_id: int) -> int:
        """Among its siblings, from 1."""
        return self._places[item_id]

    def neighbours(self, item_id: int) -> tuple[int | None, int | None]:
        """The siblings before and after it."""
        siblings, place = self.children[self.parents[item_id]], self._places[item_id]
        return siblings[place - 2] if place > 1 else None, siblings[place] if place < len(siblings) else None

    def number(self, item_id: int) -> str:
        return ".".join(str(self._places[pk]) for pk in self.ancestry(item_id))

    def walk(self, parent: int | None = None) -> Iterator[int]:
        """Everything under `parent`, as it is read from top to bottom."""
        for pk in self.children[parent]:
            yield pk
            yield from self.walk(pk)
