"""Working out a net from the unlinked cells of a worksheet. Nothing is stored here."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from risk.core.item_paths import Tree
from risk.models import Project
from risk.structure.queries import unlinked_cells
from risk.structure.queries.build_candidates import MOST_TARGETS, Candidates, Found
from risk.structure.queries.build_plan import Line, Match, MatchKind, Node, Outcome, Plan, Target
from risk.structure.queries.near_wordings import near_wordings
from risk.structure.queries.unlinked_cells import CAUSE, COLUMNS, EFFECT, FUNCTION, MODE, Cells, wording_of

NAMED_ROWS = 3


class Proposal(NamedTuple):
    plan: Plan
    matches: list[Match]
    counts: dict[str, int]


class _Key(NamedTuple):
    """One wording in one place is one node."""

    is_function: bool
    item: int | None
    function: int | None
    wording: str


class _Question(NamedTuple):
    """The cells for which all this is the same are one match."""

    kind: str
    column: int
    own: int | None
    targets: tuple[int, ...]


def propose(project: Project, report: Callable[[float], None] = lambda done: None) -> Proposal:
    return _Proposer(project).run(report)


class _Proposer:
    def __init__(self, project: Project) -> None:
        self.project, self.wording = project, cache(wording_of)
        # The rows come first, so that all they point at is read too.
        self.rows = list(unlinked_cells.of_project(project))
        self.lines = [Line(row.id, row.digest, [None] * 4, [None] * 4) for row in self.rows]
        self.tree = Tree.of(project)
        self.path = cache(self.tree.path)
        self.nodes: list[Node] = []
        self.keys: list[_Key] = []
        self.by_key: dict[_Key, int] = {}
        self.functions: dict[int | None, int] = {}
        self.failures: dict[int | None, int] = {}
        # The failures that are there only as some rows' effect or cause.
        self.loose_ends: set[int] = set()
        self.spellings = Counter[tuple[int, str]]()
        self.candidates = Candidates(self.tree, self.nodes)
        self.near: dict[str, list[str]] = {}
        self.asked: dict[_Question, list[tuple[Cells, Line]]] = defaultdict(list)

    def run(self, report: Callable[[float], None]) -> Proposal:
        steps = (self._read_records, self._add_modes, self._find_near, self._add_ends, self._spell, self._ask_twins)
        for done, step in enumerate(steps, 1):
            report(done / (len(steps) + 2))
            step()
        kinds = MatchKind.values
        questions = sorted(self.asked, key=lambda question: kinds.index(question.kind))
        matches = [self._match(at, question) for at, question in enumerate(questions)]
        lines = [line for line in self.lines if {*line.nodes, *line.matches} != {None}]
        plan = Plan(self.nodes if lines else [], lines)
        return Proposal(plan, matches, _counts(plan, matches))

    def _each(self) -> Iterator[tuple[Cells, Line]]:
        return zip(self.rows, self.lines, strict=True)

    def _add(self, key: _Key, text: str, record: int | None = None) -> int:
        self.by_key.setdefault(key, len(self.nodes))
        self.keys.append(key)
        self.nodes.append(Node(key.is_function, key.item, text, key.function, record))
        return len(self.nodes) - 1

    def _node(self, key: _Key, text: str) -> int:
        return self.by_key[key] if key in self.by_key else self._add(key, text)

    def _read_records(self) -> None:
        for pk, item, text in self.project.functions.values_list("pk", "item", "text"):
            self.functions[pk] = self._add(_Key(True, item, None, self.wording(text)), text, pk)
        modes = {row.links[MODE] for row in self.rows}
        ends = {link for row in self.rows for link in row.links[EFFECT:]}
        stored = self.project.failures.values_list("pk", "item", "function", "text", "source_number")
        for pk, item, function, text, source in stored:
            key = _Key(False, item, self.functions.get(function), self.wording(text))
            node = self.failures[pk] = self._add(key, text, pk)
            self.nodes[node].is_mode = pk in modes
            if pk in ends and not (pk in modes or function or source):
                self.loose_ends.add(node)

    def _add_modes(self) -> None:
        """With their functions. Then all failures are known that an effect or a cause may be."""
        stored, taken_by = defaultdict(list), dict[int, int | None]()
        for node in self.failures.values():
            stored[self.keys[node].item, self.keys[node].wording].append(node)
        for row, line in self._each():
            function = self.functions.get(row.links[FUNCTION])
            if wording := self._unlinked(row, FUNCTION):
                function = self._node(_Key(True, row.item, None, wording), row.texts[FUNCTION])
                self._give(row, line, FUNCTION, function)
            if wording := self._unlinked(row, MODE):
                is_on_item = function is not None and self.nodes[function].item == row.item
                key = _Key(False, row.item, function if is_on_item else None, wording)
                alike = [] if key in self.by_key else stored.get((row.item, wording), [])
                # A function that only one of the two names does not make them two failures.
                fits = len(alike) == 1 and None in (key.function, self.nodes[alike[0]].function)
                if fits and taken_by.setdefault(alike[0], key.function) == key.function:
                    mode = alike[0]
                else:
                    mode = self._node(key, row.texts[MODE])
                self._give(row, line, MODE, mode)
                self.nodes[mode].is_mode = True
                self.loose_ends.discard(mode)
        for node, key in enumerate(self.keys):
            if not key.is_function and node not in self.loose_ends:
                self.candidates.add(key.wording, node)

    def _unlinked(self, row: Cells, column: int) -> str:
        return "" if row.links[column] else self.wording(row.texts[column])

    def _give(self, row: Cells, line: Line, column: int, node: int) -> None:
        line.nodes[column] = node
        self.spellings[node, row.texts[column]] += 1

    def _find_near(self) -> None:
        if typed := {self._unlinked(row, column) for row in self.rows for column in range(4)} - {""}:
            self.near = near_wordings(sorted(typed | {key.wording for key in self.keys}))

    def _add_ends(self) -> None:
        for row, line in self._each():
            mode = self.failures.get(row.links[MODE], line.nodes[MODE])
            for column in (EFFECT, CAUSE):
                if wording := self._unlinked(row, column):
                    self._add_end(row, line, column, wording, mode)
                elif self.failures.get(row.links[column]) in self.loose_ends:
                    self._continue_end(row, line, column, mode)

    def _add_end(self, row: Cells, line: Line, column: int, wording: str, mode: int | None) -> None:
        key = _Key(False, self.candidates.parent(row.item) if column == EFFECT else row.item, None, wording)
        found = self.candidates.find(column, row.item, wording, mode)
        kind = self._kind(found, row.item, wording)
        if not found.nodes:
            kind, found = MatchKind.SIMILAR, self._similar(column, row.item, wording, mode)
        own = self.by_key.get(key)
        if own in self.loose_ends and not self._has_new(found):
            # Other rows were kept apart from these before.
            found = Found()
        repeats_mode = mode is not None and (self.keys[mode].item, self.keys[mode].wording) == (key.item, wording)
        if not (repeats_mode or own in found.nodes):
            self._give(row, line, column, self._node(key, row.texts[column]))
        if found.nodes:
            self.asked[_Question(kind, column, line.nodes[column], tuple(found.nodes))].append((row, line))

    def _continue_end(self, row: Cells, line: Line, column: int, mode: int | None) -> None:
        """A linked effect or cause that has since become a row's failure mode."""
        wording = self.wording(row.texts[column])
        if self._has_new(found := self.candidates.find(column, row.item, wording, mode)):
            kind = self._kind(found, row.item, wording)
            self.asked[_Question(kind, column, None, tuple(found.nodes))].append((row, line))

    def _has_new(self, found: Found) -> bool:
        return any(self.nodes[node].record is None for node in found.nodes)

    def _kind(self, found: Found, item: int | None, wording: str) -> str:
        return MatchKind.EQUAL if self.candidates.is_sure(found, item, wording) else MatchKind.UNSURE

    def _similar(self, column: int, item: int | None, wording: str, mode: int | None) -> Found:
        each = {other: self.candidates.find(column, item, other, mode) for other in self.near.get(wording, ())}
        # A guess at the wording and another at the place are too much to ask about.
        fitting = (one for other, one in each.items() if one.is_related or self.candidates.is_sure(one, item, other))
        return Found([node for one in fitting for node in one.nodes][:MOST_TARGETS])

    def _spell(self) -> None:
        """A new node has its commonest spelling."""
        most = Counter[int]()
        for (node, text), count in self.spellings.items():
            if count > most[node] and self.nodes[node].record is None:
                most[node], self.nodes[node].text = count, text

    def _ask_twins(self) -> None:
        """Of nearly equal wordings in one place, the rarer may take the commoner, or the one that is there."""
        cells = defaultdict(list)
        for row, line in self._each():
            for column, node in enumerate(line.nodes):
                if node is not None and self.keys[node].wording in self.near:
                    cells[node].append((column, row, line))
        matched = {question.own for question in self.asked}
        leaders = {*self.functions.values(), *self.failures.values()}
        targets_of: dict[int | None, list[int]] = {}
        # Functions first, for a slip in one hides the twins among its modes.
        order = {node: (not self.nodes[node].is_function, -len(own), node) for node, own in cells.items()}
        for node in sorted(cells.keys() - leaders - matched, key=order.__getitem__):
            own_modes = {self.failures.get(row.links[MODE], line.nodes[MODE]) for _at, row, line in cells[node]}
            twins = self._twins(node, targets_of.get(self.keys[node].function, []))
            targets_of[node] = [twin for twin in twins if twin in leaders and twin not in own_modes][:MOST_TARGETS]
            if not targets_of[node]:
                leaders.add(node)
                continue
            for column, row, line in cells[node]:
                self.asked[_Question(MatchKind.SIMILAR, column, node, tuple(targets_of[node]))].append((row, line))

    def _twins(self, node: int, other_functions: Sequence[int]) -> Iterator[int]:
        """A mode's twin is a mode."""
        key = self.keys[node]
        for function in (key.function, *other_functions):
            for wording in self.near[key.wording]:
                twin = self.by_key.get(key._replace(function=function, wording=wording))
                if twin is not None and (self.nodes[twin].is_mode or not self.nodes[node].is_mode):
                    yield twin

    def _match(self, match_id: int, question: _Question) -> Match:
        cells = self.asked[question]
        for _row, line in cells:
            line.matches[question.column] = match_id
        first, is_on_one = cells[0][0], len({row.item for row, _line in cells}) == 1
        return Match(
            id=match_id,
            kind=str(question.kind),
            column=COLUMNS[question.column],
            text=first.texts[question.column],
            item=self.path(first.item) if is_on_one else "",
            own=question.own,
            targets=[self._target(node) for node in question.targets],
            rows=[(row.id, row.number) for row, _line in cells[:NAMED_ROWS]],
            row_count=len(cells),
            chosen=0 if question.kind == MatchKind.EQUAL else None,
        )

    def _target(self, at: int) -> Target:
        node = self.nodes[at]
        function = "" if node.function is None else self.nodes[node.function].text
        return Target(at, node.text, self.path(node.item), function, node.is_mode)


def _counts(plan: Plan, matches: Sequence[Match]) -> dict[str, int]:
    """With the matches as they are proposed."""
    outcome = Outcome(plan, matches)
    cells = [node for line in plan.lines for node in outcome.nodes_of(line) if node is not None]
    new = Counter(plan.nodes[node].is_function for node in set(cells) if plan.nodes[node].record is None)
    kinds = Counter(match.kind for match in matches)
    counts = {"rows": len(plan.lines), "cells": len(cells), "functions": new[True], "failures": new[False]}
    return counts | {kind: kinds[kind] for kind in MatchKind.values}
