"""Which failures an effect or a cause may be, going by where they stand in the structure."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from risk.core.item_paths import Tree
from risk.core.similarity import words_of
from risk.structure.queries.build_plan import Node
from risk.structure.queries.near_wordings import is_wide
from risk.structure.queries.unlinked_cells import EFFECT

# A wording that fits more failures than this tells none of them from the others.
MOST_TARGETS = 6
# "Loss of function" has two words of weight, and could be said of anything.
_WORD_OF_WEIGHT, _SPECIFIC_WORDS, _SPECIFIC_WIDE_CHARACTERS = 4, 3, 6


class Found(NamedTuple):
    """It `is_related` if the nodes stand where the method expects them, or on the row's own item."""

    nodes: Sequence[int] = ()
    is_related: bool = False


class _Places:
    """The nodes of one wording: on each item, and the nearest inside it."""

    def __init__(self) -> None:
        self.on: dict[int | None, list[int]] = defaultdict(list)
        self.inside: dict[int, tuple[int, list[int]]] = {}


class Candidates:
    def __init__(self, tree: Tree, nodes: Sequence[Node]) -> None:
        self._tree, self._nodes, self._parents = tree, nodes, set(tree.children())
        self._ancestry = cache(tree.ancestry)
        self._by_wording: dict[str, list[int]] = defaultdict(list)
        self._places = cache(self._places_of)

    def add(self, wording: str, node: int) -> None:
        """Before the first search."""
        self._by_wording[wording].append(node)

    def parent(self, item: int | None) -> int | None:
        return above[-2] if len(above := self._ancestry(item)) > 1 else None

    def find(self, column: int, item: int | None, wording: str, but: int | None) -> Found:
        """Never the node `but`, which is the row's own mode."""
        if wording not in self._by_wording:
            return Found()
        places = self._places(wording)
        if column == EFFECT:
            levels = [places.on.get(above, []) for above in (*self._ancestry(item)[-2::-1], None)]
        else:
            levels = [places.inside[item][1]] if item in places.inside else []
        for level in (*levels, places.on.get(item, []), everywhere := self._by_wording[wording]):
            if found := [node for node in level[: MOST_TARGETS + 2] if node != but]:
                return Found(found, level is not everywhere) if len(found) <= MOST_TARGETS else Found()
        return Found()

    def is_sure(self, found: Found, item: int | None, wording: str) -> bool:
        """Whether an equal wording is enough to take the one that was found."""
        if len(found.nodes) != 1:
            return False
        other = self._nodes[found.nodes[0]].item
        return found.is_related or (not self._are_set_apart(item, other) and self._is_specific(wording, other))

    def _are_set_apart(self, item: int | None, other: int | None) -> bool:
        """In two branches of the tree. A list of items with nothing inside them says nothing either way."""
        tops = {above[0] for pk in (item, other) if (above := self._ancestry(pk))}
        return len(tops & self._parents) == 2

    def _is_specific(self, wording: str, item: int | None) -> bool:
        """It is long, or names the item that fails, as "Pump stalls" does."""
        words, name = words_of(wording), words_of(self._tree.name(item) if item else "")
        if len(words) > 1 and name and (set(name) <= set(words) or (name[-1].isalpha() and name[-1] == words[0])):
            return True
        if is_wide(wording):
            return len("".join(words)) >= _SPECIFIC_WIDE_CHARACTERS
        return sum(len(word) >= _WORD_OF_WEIGHT for word in words) >= _SPECIFIC_WORDS

    def _places_of(self, wording: str) -> _Places:
        places = _Places()
        for node in self._by_wording[wording]:
            places.on[item := self._nodes[node].item].append(node)
            depth = len(ancestry := self._ancestry(item))
            for above in ancestry[:-1]:
                if above not in places.inside or depth < places.inside[above][0]:
                    places.inside[above] = (depth, [])
                if depth == places.inside[above][0]:
                    places.inside[above][1].append(node)
        return places
