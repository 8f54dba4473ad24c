"""Storing a reviewed proposal: its functions and failures, the rows' links, and the functions' links upward."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from risk.columns import LINKS
from risk.core.writing import Write, writing
from risk.models import Failure, FailureMode, Function, FunctionLink, Role, id_lists
from risk.models.ids import batches
from risk.structure.queries import unlinked_cells
from risk.structure.queries.build_plan import Journal, Line, Linked, LinkedRow, Match, Outcome, Plan
from risk.structure.queries.unlinked_cells import COLUMNS, EFFECT, FUNCTION, MODE, Cells
from risk.structure.services import failures, functions, net_records
from risk.structure.services.net_records import Key

# Each batch is a write of its own inside the one transaction, so that its history need not be held in memory.
ROWS_AT_ONCE = 2000
_RECORDS_AT_ONCE = 20_000
_RECORDS_SHARE = 0.3
_COUNTS = ("rows", "cells", "reworded", "functions", "failures", "function_links", "rows_changed")

# The node of each of a row's four cells, by the row's id.
Wanted = dict[int, list[int | None]]


def edges_of(row: FailureMode) -> list[tuple[int | None, float | None]]:
    return [(row.effect_failure_id, row.effect_strength), (row.cause_failure_id, row.cause_strength)]


def apply(
    write: Write, plan: Plan, matches: Sequence[Match], report: Callable[[float], None]
) -> tuple[Journal, dict[str, int]]:
    return _Applier(write, plan, matches, report).run()


class _Applier:
    def __init__(self, write: Write, plan: Plan, matches: Sequence[Match], report: Callable[[float], None]) -> None:
        self.by, self.project, self.report = write.by, write.project, report
        self.nodes, self.lines, self.outcome = plan.nodes, plan.lines, Outcome(plan, matches)
        self.ids: dict[int | None, int] = {}
        self.journal, self.counts = Journal(), Counter(dict.fromkeys(_COUNTS, 0))
        self.serving: set[tuple[int, int]] = set()

    def run(self) -> tuple[Journal, dict[str, int]]:
        wanted = self._still_as_reviewed()
        self.counts["rows_changed"] = len(self.lines) - len(wanted)
        used = {node for nodes in wanted.values() for node in nodes if node is not None}
        new = sorted((node for node in used if node not in self.ids), key=lambda at: (self.nodes[at].item or 0, at))
        self._add(functions, [node for node in new if self.nodes[node].is_function], self.journal.functions)
        self._add(failures, [node for node in new if not self.nodes[node].is_function], self.journal.failures)
        for done, batch in enumerate(batches(list(wanted), ROWS_AT_ONCE)):
            self.report(_RECORDS_SHARE + (1 - _RECORDS_SHARE) * done * ROWS_AT_ONCE / len(wanted))
            self._link_rows({pk: wanted[pk] for pk in batch})
        self._link_functions()
        added = {name: len(getattr(self.journal, name)) for name in ("rows", "functions", "failures", "function_links")}
        return self.journal, dict(self.counts) | added

    def _still_as_reviewed(self) -> Wanted:
        """The rows whose cells, and whatever those are to point at, nobody has changed."""
        digests = {row.id: row.digest for row in unlinked_cells.of_project(self.project)}
        unchanged: list[Line] = [line for line in self.lines if digests.get(line.row) == line.digest]
        wanted = {line.row: self.outcome.nodes_of(line) for line in unchanged}
        gone = self._changed_nodes()
        # A new function or mode is only what its own rows say.
        said = {nodes[at] for nodes in wanted.values() if gone.isdisjoint(nodes[:EFFECT]) for at in (FUNCTION, MODE)}
        for at, node in enumerate(self.nodes):
            if node.record is None and (node.is_mode or node.is_function) and at not in said:
                gone.add(at)
        return {pk: nodes for pk, nodes in wanted.items() if gone.isdisjoint(nodes)}

    def _changed_nodes(self) -> set[int]:
        """Notes the ids of the others that are there."""
        items, gone = {None, *self.project.items.values_list("pk", flat=True)}, set()
        stored = {
            is_function: {pk: (item, text) for pk, item, text in found.values_list("pk", "item", "text")}
            for is_function, found in ((True, self.project.functions), (False, self.project.failures))
        }
        for at, node in enumerate(self.nodes):
            if node.record and stored[node.is_function].get(node.record) == (node.item, node.text):
                self.ids[at] = node.record
            elif node.record or node.item not in items or node.function in gone:
                gone.add(at)
        return gone

    def _add(self, service: Any, new: list[int], added: list[int]) -> None:
        for batch in batches(new, _RECORDS_AT_ONCE):
            self.report(_RECORDS_SHARE * len(self.ids) / len(self.nodes))
            keys = [Key(self.nodes[at].item, self.nodes[at].text, self._function_id(at)) for at in batch]
            ids, made = service.ensure(self.by, keys)
            self.ids |= {at: ids[key] for at, key in zip(batch, keys, strict=True)}
            added += made

    def _function_id(self, node: int) -> int | None:
        return self.ids.get(self.outcome.function_of(node))

    def _link_rows(self, wanted: Wanted) -> None:
        rows = by_id(FailureMode, wanted)
        links = {
            pk: [self.ids.get(node, link) for node, link in zip(nodes, Cells.of(rows[pk]).links, strict=True)]
            for pk, nodes in wanted.items()
        }
        found_functions = by_id(Function, (own[FUNCTION] for own in links.values()))
        found_failures = by_id(Failure, (pk for own in links.values() for pk in own[MODE:]))
        changes = []
        for pk, own in links.items():
            records = [found_functions.get(own[FUNCTION]), *map(found_failures.get, own[MODE:])]
            if linked := self._cells(rows[pk], records):
                changes.append((rows[pk], linked, records))
        with writing(self.by, Role.FACILITATOR) as write:
            net_records.change_rows(write, [(row, _values(linked, records)) for row, linked, records in changes])
        self.journal.rows += [LinkedRow(row.pk, linked, edges_of(row)) for row, linked, _records in changes]

    def _cells(self, row: FailureMode, records: list[Any]) -> list[Linked]:
        """Those that get a link. None leads from a failure to itself, as two merged wordings might."""
        was = Cells.of(row)
        if records[MODE] and not was.links[MODE] and records[MODE].pk in was.links[EFFECT:]:
            records[MODE] = None
        linked = []
        for column, record in enumerate(records):
            if not record or record.pk == was.links[column] or (column >= EFFECT and record == records[MODE]):
                continue
            text_before = None if was.texts[column] == record.text else was.texts[column]
            linked.append(Linked(column, record.pk, record.text, was.links[column], text_before))
            self.counts["reworded"] += text_before is not None
        self.counts["cells"] += len(linked)
        self._note_serving({cell.column for cell in linked}, *records)
        return linked

    def _note_serving(self, columns: set[int], function: Any, mode: Any, effect: Any, cause: Any) -> None:
        """A failure that leads to another is of a function that serves the other's."""
        own = mode and (mode.function_id or (function and function.pk))
        for column, other in enumerate((effect, cause), EFFECT):
            if own and other and other.function_id and columns & {MODE, column}:
                self.serving.add((own, other.function_id) if column == EFFECT else (other.function_id, own))

    def _link_functions(self) -> None:
        if self.serving:
            added = id_lists.subquery(functions.ensure_links(self.by, sorted(self.serving)))
            self.journal.function_links = dict(
                FunctionLink.objects.filter(pk__in=added).values_list("pk", "lower__version")
            )


def by_id(model: Any, ids: Iterable[int | None], *related: str) -> dict[int | None, Any]:
    found = model.objects.filter(pk__in=id_lists.subquery(set(filter(None, ids)))).order_by()
    return {one.pk: one for one in (found.select_related(*related) if related else found)}


def _values(linked: list[Linked], records: list[Any]) -> dict[str, Any]:
    texts = {COLUMNS[cell.column]: cell.text for cell in linked}
    return texts | {LINKS[COLUMNS[cell.column]]: records[cell.column] for cell in linked}
