"""What "Build the net" proposes and what it did, as they are stored. A new field comes last, and needs a default."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import msgspec
from django.db import models
from django.utils.translation import gettext_lazy as _
from msgspec import Struct

from risk.models import NetBuild

T = TypeVar("T")


class MatchKind(models.TextChoices):
    """In the order of the review."""

    SIMILAR = "similar", _("Nearly equal wordings")
    UNSURE = "unsure", _("Equal, but perhaps not the same failure")
    EQUAL = "equal", _("Equal wordings")


class Node(Struct, array_like=True, gc=False):
    """A function or failure that is there as `record`, or would be added. Others know it by its place in the plan."""

    is_function: bool
    item: int | None
    text: str
    function: int | None = None
    record: int | None = None
    is_mode: bool = False


class Line(Struct, array_like=True, gc=False):
    """For each of a row's four cells, the node that it gets by itself, and the match that may give it another."""

    row: int
    digest: bytes
    nodes: list[int | None]
    matches: list[int | None]


class Plan(Struct, array_like=True):
    nodes: list[Node]
    lines: list[Line]


class Target(Struct, array_like=True, gc=False):
    """`item` is a path, and `function` a wording."""

    node: int
    text: str
    item: str
    function: str
    is_mode: bool


class Match(Struct, array_like=True, gc=False):
    """Cells of one column and wording that may be one of the `targets`. `rows` has the first few, by id and number.

    Left apart, they get the node `own`, or with None stay as they are.
    """

    id: int
    kind: str
    column: str
    text: str
    item: str
    own: int | None
    targets: list[Target]
    rows: list[tuple[int, int]]
    row_count: int = 0
    chosen: int | None = None


class Linked(Struct, array_like=True, gc=False):
    """A cell as it was left, and as it was. `text_before` is None where its text stayed."""

    column: int
    link: int
    text: str
    link_before: int | None
    text_before: str | None


class LinkedRow(Struct, array_like=True, gc=False):
    """With the links and strengths of its effect and cause as they were left."""

    row: int
    cells: list[Linked]
    edges: list[tuple[int | None, float | None]]


class Journal(Struct, array_like=True):
    """`function_links` has the version of the lower function, by the link's id."""

    rows: list[LinkedRow] = []
    functions: list[int] = []
    failures: list[int] = []
    function_links: dict[int, int] = {}


def pack(value: Any) -> bytes:
    return zlib.compress(msgspec.msgpack.encode(value), 1)


def unpack(packed: Any, shape: type[T]) -> T:
    return msgspec.msgpack.decode(zlib.decompress(packed), type=shape)


def proposed_matches(build: NetBuild) -> list[Match]:
    """Each stands at the place that its id gives. There are none once the net is built."""
    return unpack(build.matches, list[Match]) if build.matches else []


def reviewed_matches(build: NetBuild) -> list[Match]:
    return with_choices(proposed_matches(build), build.choices)


def with_choices(matches: list[Match], choices: Mapping[str, int | None]) -> list[Match]:
    for match_id, chosen in choices.items():
        matches[int(match_id)].chosen = chosen
    return matches


class Outcome:
    """The node that each cell gets, with the matches as they are chosen."""

    def __init__(self, plan: Plan, matches: Sequence[Match]) -> None:
        self._nodes = plan.nodes
        self._targets = {one.id: one.targets[one.chosen].node for one in matches if one.chosen is not None}
        # A function or mode that takes another's wording is that one, for whatever leads to it too.
        self._merged = {
            one.own: self._targets[one.id]
            for one in matches
            if one.id in self._targets and one.column in ("function", "name")
        }

    def nodes_of(self, line: Line) -> list[int | None]:
        own = zip(line.nodes, line.matches, strict=True)
        return [self.final(node if match is None else self._targets.get(match, node)) for node, match in own]

    def function_of(self, node: int) -> int | None:
        return self.final(self._nodes[node].function)

    def final(self, node: int | None) -> int | None:
        return self._merged.get(node, node)
