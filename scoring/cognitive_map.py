"""A fuzzy cognitive map: a path is as strong as its weakest link, and a total effect is the strongest path.

Kosko (1986); for FMEA, Peláez and Bowles, Information Sciences 88 (1996), 177-199.
"""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from itertools import groupby
from typing import NamedTuple

# For each node, the strength of its link to each neighbour.
Links = dict[int, dict[int, float]]

_NONE: dict[int, float] = {}
# Of the sets that are carried along the links as bits, which would otherwise take nodes × members of memory.
_BITS_AT_ONCE = 4096


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    """The end of a path, with the path's strength."""

    node: int
    strength: float
    before: "Step | None" = None

    def way_back(self) -> list[int]:
        nodes, step = [self.node], self
        while step.before:
            step = step.before
            nodes.append(step.node)
        return nodes


class Mark(NamedTuple):
    """A value that someone has put on a node."""

    value: int
    owner: int
    node: int


class CognitiveMap:
    def __init__(self, edges: Iterable[tuple[int, int, float]]) -> None:
        self.effects: Links = {}
        self.causes: Links = {}
        self.add(edges)

    def add(self, edges: Iterable[tuple[int, int, float]]) -> None:
        """Each edge is a cause, its effect and a strength. Of several between two nodes the strongest counts."""
        for name in ("components", "loops", "roots"):
            vars(self).pop(name, None)
        effects, causes = self.effects, self.causes
        for cause, effect, strength in edges:
            if cause not in effects:
                effects[cause] = {}
            if effect not in causes:
                causes[effect] = {}
            if strength > effects[cause].get(effect, -1):
                effects[cause][effect] = causes[effect][cause] = strength

    def forwards(self, node: int) -> Iterator[Step]:
        """What the node leads to, strongest first. It is not among its own effects."""
        return _strongest_paths(self.effects, node)

    def backwards(self, node: int) -> Iterator[Step]:
        """What leads to the node, strongest first. A step's way back runs from the cause to the node."""
        return _strongest_paths(self.causes, node)

    def reached_from(self, nodes: Iterable[int]) -> set[int]:
        """These nodes, and all that they lead to."""
        found = set(waiting := list(nodes))
        for node in waiting:
            waiting += (fresh := self.effects.get(node, _NONE).keys() - found)
            found |= fresh
        return found

    @cached_property
    def components(self) -> list[list[int]]:
        """The largest groups whose nodes all lead to each other, every cause before its effects (Kosaraju)."""
        placed: set[int] = set()
        found = []
        for start in reversed(_finishing_order(self.effects)):
            if start not in placed:
                placed.add(start)
                found.append(group := [start])
                for node in group:
                    group += (fresh := [cause for cause in self.causes.get(node, _NONE) if cause not in placed])
                    placed.update(fresh)
        return found

    @cached_property
    def loops(self) -> list[list[int]]:
        """The groups of nodes that lead back to themselves."""
        return sorted(sorted(group) for group in self.components if len(group) > 1)

    def loop_through(self, node: int) -> list[int]:
        """A shortest way from the node back to it, or nothing."""
        waiting, came_from, last = [node], {node: node}, self.causes.get(node, _NONE)
        for one in waiting if last else ():
            if one in last:
                way = [node, one]
                while way[-1] != node:
                    way.append(came_from[way[-1]])
                return way[::-1]
            for effect in self.effects.get(one, _NONE):
                if effect not in came_from:
                    came_from[effect] = one
                    waiting.append(effect)
        return []

    @cached_property
    def roots(self) -> set[int]:
        """The nodes that nothing leads to, from outside a loop that they are in."""
        roots: set[int] = set()
        for group in map(set, self.components):
            if all(self.causes.get(node, _NONE).keys() <= group for node in group):
                roots |= group
        return roots

    def explanations(self, observed: Sequence[int]) -> dict[int, list[Step | None]]:
        """For each root cause of any observed node, its strongest path to each of them. None is its own cause."""
        found: dict[int, list[Step | None]] = {}
        for index, effect in enumerate(observed):
            for step in self.backwards(effect):
                if step.node in self.roots and step.node not in observed:
                    found.setdefault(step.node, [None] * len(observed))[index] = step
        return found

    def reached_counts(self, starts: Collection[int], targets: Sequence[int]) -> dict[int, int]:
        """How many of the targets each start is or leads to. A node counts as often as it is listed."""
        group_of = {node: index for index, group in enumerate(self.components) for node in group}
        above = [
            {group_of[effect] for node in group for effect in self.effects.get(node, _NONE)} - {index}
            for index, group in enumerate(self.components)
        ]
        counts = dict.fromkeys(starts, 0)
        for node in targets:
            if node in counts and node not in group_of:
                counts[node] += 1
        for first in range(0, len(targets), _BITS_AT_ONCE):
            bits = [0] * len(above)
            for place, node in enumerate(targets[first : first + _BITS_AT_ONCE]):
                if node in group_of:
                    bits[group_of[node]] |= 1 << place
            for index in reversed(range(len(above))):
                for other in above[index]:
                    bits[index] |= bits[other]
            for node in counts.keys() & group_of.keys():
                counts[node] += bits[group_of[node]].bit_count()
        return counts

    def highest_marks(self, marks: Iterable[Mark], nodes: Iterable[int]) -> dict[int, list[tuple[Mark, Step]]]:
        """For each of the nodes, the two highest marks that are on it or that it leads to, with a shortest way there.

        Two, so that a mark's owner can ask for the highest of the others'.
        """
        found: dict[int, list[tuple[Mark, Step]]] = {node: [] for node in self.reached_from(nodes)}
        highest_first = sorted((mark for mark in marks if mark.node in found), key=lambda mark: -mark.value)
        for _value, equal in groupby(highest_first, lambda mark: mark.value):
            waiting: deque[tuple[Mark, int, Step | None]] = deque((mark, mark.node, None) for mark in equal)
            while waiting:
                mark, node, before = waiting.popleft()
                held = found[node]
                if not held or (len(held) == 1 and held[0][0] is not mark):
                    held.append((mark, step := Step(node, 1, before)))
                    causes = self.causes.get(node, _NONE)
                    waiting += [(mark, cause, step) for cause in causes if cause in found and len(found[cause]) < 2]
        return found


def _strongest_paths(links: Mapping[int, Mapping[int, float]], start: int) -> Iterator[Step]:
    """Dijkstra's method with min for sum. Of equally strong ways on, the one with fewer links goes first."""
    waiting, done = [(-1.0, 0, start, Step(start, 1))], set()
    best = {start: (-1.0, 0)}
    while waiting:
        _strength, length, node, step = heappop(waiting)
        if node in done:
            continue
        done.add(node)
        if node != start:
            yield step
        for other, link in links.get(node, _NONE).items():
            key = (-min(step.strength, link), length + 1)
            if other not in best or key < best[other]:
                best[other] = key
                heappush(waiting, (*key, other, Step(other, -key[0], step)))


def _finishing_order(links: Links) -> list[int]:
    """Of a depth-first search, without recursion, for a chain can be longer than Python's stack."""
    order: list[int] = []
    seen: set[int] = set()
    for start in links:
        stack = [] if start in seen else [(start, iter(links[start]))]
        seen.add(start)
        while stack:
            node, others = stack[-1]
            if (other := next((one for one in others if one not in seen), None)) is None:
                order.append(node)
                stack.pop()
            else:
                seen.add(other)
                stack.append((other, iter(links.get(other, _NONE))))
    return order
