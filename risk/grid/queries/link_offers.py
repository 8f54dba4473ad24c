"""The functions and failures that a cell can be linked to: those of the right level for its row's item."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from risk.columns import LINKS
from risk.core import search
from risk.core.item_paths import Tree, split
from risk.models import Failure, FailureMode, Function, Project, id_lists
from risk.models.folding import fold

WHILE_TYPING = 8
ON_REQUEST = 50
# Stands for an item that has been typed and is yet to be added.
_NEW = -1
# The ranks after every level of the tree.
_NO_ITEM, _SAME_ROLE, _ANY_ITEM = 1000, 1001, 1002


class Place(NamedTuple):
    """A row's item, the items above it from its parent up, and its function's text."""

    item: int | None
    above: tuple[int, ...]
    function: str

    @classmethod
    def at(cls, tree: Tree, item_id: int | None, path: str, function: str) -> "Place":
        if item_id or not path:
            return cls(item_id, tuple(reversed(tree.ancestry(item_id)[:-1])), function)
        names = split(path)
        known = (tree.at(names[:depth]) for depth in range(len(names) - 1, 0, -1))
        return cls(_NEW, tuple(filter(None, known)), function)


class Candidate(NamedTuple):
    """`function` is the text of a failure's function."""

    id: int
    number: int
    item: int | None
    text: str
    function: str | None = None


def model_of(column: str) -> Any:
    return Function if column == "function" else Failure


def described(record: Function | Failure | Candidate, item_id: int | None, tree: Tree) -> dict[str, Any]:
    return {"id": record.id, "number": record.number, "text": record.text, "element": tree.path(item_id)}


class Levels:
    """Which records suit a column, seen from a row's place."""

    def __init__(self, project: Project, tree: Tree, column: str) -> None:
        self.project, self.tree, self.column = project, tree, column
        self._distances: dict[Place, dict[int, int]] = {}
        self._serving: dict[str, set[int]] = {}

    def offered(self, place: Place, text: str, barred: Collection[int]) -> list[dict[str, Any]]:
        """Those with the words of `text`, the nearest first. A row with no item may take any item's failure mode."""
        found = self._records().filter(search.containing(search.words_of(text), ["text"]))
        is_open = self.column == "name" and place.item is None
        if not is_open:
            items = [*self._items(place), *filter(None, [place.item])]
            found = found.filter(Q(item__in=id_lists.subquery(items)) | Q(item=None))
        ranked, start = [], fold(text.strip())
        for one in self._read(found):
            rank = self._rank(one, place)
            if one.id not in barred and (rank is not None or (is_open and one.item)):
                is_later = bool(start) and not fold(one.text).startswith(start)
                ranked.append((_ANY_ITEM if rank is None else rank, is_later, one.number, one))
        best = sorted(ranked)[: WHILE_TYPING if start else ON_REQUEST]
        return [described(one, one.item, self.tree) for *_order, one in best]

    def by_wording(self, texts: Iterable[str]) -> dict[str, list[Candidate]]:
        """The records of any level that have these very texts."""
        wanted, found = list(set(texts)), defaultdict(list)
        # For a big paste, one reading of them all is quicker than a search for each batch.
        records = self._records().filter(text__in=wanted) if len(wanted) <= 500 else self._records()
        for one in self._read(records):
            found[one.text].append(one)
        return found

    def meant(self, namesakes: Iterable[Candidate], place: Place, barred: Collection[int]) -> int:
        """The id of the only one that suits the place, or 0. The row's function tells its item's failures apart."""
        ranks = {one.id: self._rank(one, place) for one in namesakes if one.id not in barred}
        fitting = [pk for pk, rank in ranks.items() if rank is not None]
        if len(fitting) > 1 and self.column == "name":
            fitting = [pk for pk in fitting if ranks[pk] == 0]
        return fitting[0] if len(fitting) == 1 else 0

    def _records(self) -> QuerySet[Any]:
        found: QuerySet[Any] = model_of(self.column).objects.filter(project=self.project).order_by()
        return found

    def _read(self, records: QuerySet[Any]) -> list[Candidate]:
        function = ["function__text"] if self.column == "name" else []
        return [Candidate(*values) for values in records.values_list("pk", "number", "item", "text", *function)]

    def _rank(self, one: Candidate, place: Place) -> int | None:
        """Lower is nearer, and None is the wrong level."""
        if self.column in ("function", "name") and one.item == place.item:
            return 0 if (one.function or "") == place.function else 1
        if self.column == "function":
            return None
        if one.item in (items := self._items(place)):
            return items[one.item]
        if self.column == "effect" and one.item is None:
            return _NO_ITEM
        if one.item not in (None, place.item):
            return None
        # A flat structure has no other level, so the use that rows make of a failure says what it is.
        if one.id in self._used_as(self.column):
            return _SAME_ROLE
        is_spare = one.item is None and not any(one.id in self._used_as(role) for role in ("effect", "name", "cause"))
        return _SAME_ROLE if is_spare else None

    def _items(self, place: Place) -> dict[int, int]:
        """The items above for an effect, and those inside for a cause, each with how many levels away it is."""
        place = place._replace(function="")
        if place not in self._distances:
            found = {pk: steps for steps, pk in enumerate(place.above, 1)} if self.column == "effect" else {}
            layer, steps = self._children[place.item] if self.column == "cause" else [], 1
            while layer:
                found |= dict.fromkeys(layer, steps)
                layer, steps = [child for pk in layer for child in self._children[pk] if child not in found], steps + 1
            self._distances[place] = found
        return self._distances[place]

    @cached_property
    def _children(self) -> defaultdict[int | None, list[int]]:
        return self.tree.children()

    def _used_as(self, column: str) -> set[int]:
        if column not in self._serving:
            rows = FailureMode.objects.kept().filter(project=self.project, **{f"{LINKS[column]}__isnull": False})
            self._serving[column] = set(rows.order_by().values_list(LINKS[column], flat=True).distinct())
        return self._serving[column]


def offers(
    project: Project, column: str, text: str, item: str, function: str, barred: Collection[int]
) -> list[dict[str, Any]]:
    """For a cell of a row that has these texts as its item and function."""
    if column not in LINKS or not project.may_have_net:
        return []
    tree = Tree.of(project)
    place = Place.at(tree, tree.find(item) if item else None, item, function)
    return Levels(project, tree, column).offered(place, text, barred)
