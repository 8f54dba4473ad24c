"""What is missing from a project's structure, functions and failures, as far as the method asks for it."""

from functools import cached_property

from risk.core.placeholders import is_placeholder
from risk.models import Item, Project
from risk.rows.queries.nets import Net
from risk.structure.queries import unlinked_cells
from risk.structure.queries.unlinked_cells import CAUSE, EFFECT, FUNCTION, MODE

_TOP_KINDS = (Item.Kind.SYSTEM, Item.Kind.PROCESS_ITEM)
_LOWEST_KINDS = (Item.Kind.COMPONENT, Item.Kind.WORK_ELEMENT)


class Analysis:
    """Each list holds ids, in the order of their records."""

    def __init__(self, project: Project) -> None:
        self.project, self.rows = project, list(unlinked_cells.of_project(project))
        self.items = {pk: (parent, kind) for pk, parent, kind in project.items.values_list("pk", "parent", "kind")}
        self.functions: dict[int, int | None] = dict(project.functions.values_list("pk", "item"))
        self.failures = {pk: place for pk, *place in project.failures.values_list("pk", "item", "function")}
        self._parents = {parent for parent, _kind in self.items.values()}

    def items_without_kind(self) -> list[int]:
        return [pk for pk, (_parent, kind) in self.items.items() if not kind]

    def rows_without_item(self) -> list[int]:
        return [row.id for row in self.rows if not row.item]

    def items_without_function(self) -> list[int]:
        """A function that is only typed in a row counts."""
        named = {*self.functions.values(), *(row.item for row in self.rows if not is_placeholder(row.texts[FUNCTION]))}
        return [pk for pk in self.items if pk not in named]

    def functions_serving_nothing(self) -> list[int]:
        serving = set(self.project.function_links.values_list("lower", flat=True))
        return [pk for pk, item in self.functions.items() if pk not in serving and self._parent(item)]

    def functions_without_failure(self) -> list[int]:
        failing: set[int | None] = {function for _item, function in self.failures.values()}
        failing |= {row.links[FUNCTION] for row in self.rows if not is_placeholder(row.texts[MODE])}
        return [pk for pk in self.functions if pk not in failing]

    def unlinked_rows(self) -> list[int]:
        return [row.id for row in self.rows if row.unlinked()]

    def rows_lacking(self, column: int, empty: set[int]) -> list[int]:
        """Of the rows whose effect or cause is `empty`, those whose mode needs one and has none from another row."""
        return [
            row.id
            for row in self.rows
            if row.id in empty and self._needs(column, row.item) and row.links[MODE] not in self._having[column]
        ]

    def failures_lacking(self, column: int) -> list[int]:
        """Of those that are no row's mode. One that is only a row's effect or cause ends its chain, as it may."""
        modes = {row.links[MODE] for row in self.rows}
        ends = {link for row in self.rows for link in row.links[EFFECT:]}
        return [
            pk
            for pk, (item, function) in self.failures.items()
            if pk not in modes and pk not in self._having[column] and (function or pk not in ends)
            if self._needs(column, item) and (item or column == CAUSE)
        ]

    @cached_property
    def _having(self) -> dict[int, set[int | None]]:
        """The failures that have an effect, and those that have a cause."""
        having: dict[int, set[int | None]] = {EFFECT: set(), CAUSE: set()}
        for row in Net.of(self.project).rows:
            for cause, effect in ((row.cause, row.mode), (row.mode, row.effect)):
                if cause and effect:
                    having[EFFECT].add(cause)
                    having[CAUSE].add(effect)
        return having

    def _parent(self, item: int | None) -> int | None:
        return self.items[item][0] if item in self.items else None

    def _needs(self, column: int, item: int | None) -> bool:
        """A failure of the top level needs no effect, and one of the lowest no cause. A flat list has neither level."""
        if item not in self.items:
            return True
        (parent, kind), has_children = self.items[item], item in self._parents
        if column == EFFECT:
            return bool(parent) or not (kind in _TOP_KINDS if kind else has_children)
        return has_children or not (kind in _LOWEST_KINDS if kind else self._parent(parent))
