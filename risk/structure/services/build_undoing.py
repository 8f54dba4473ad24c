"""Taking a built net back, without losing anything that someone has done since."""

from collections.abc import Callable, Sequence
from typing import Any

from risk.columns import LINKS
from risk.core.writing import Write, writing
from risk.models import Failure, FailureMode, FunctionLink, Role, id_lists
from risk.models.ids import batches
from risk.structure.queries.build_plan import Journal, Linked, LinkedRow
from risk.structure.queries.unlinked_cells import COLUMNS, EFFECT, FUNCTION, MODE, Cells
from risk.structure.services import failures, functions, net_records
from risk.structure.services.build_applying import ROWS_AT_ONCE, by_id, edges_of

NAMED_ROWS = 20
_RECORDS_AT_ONCE = 10_000
_ROWS_SHARE = 0.6


def undo(write: Write, journal: Journal, report: Callable[[float], None]) -> dict[str, Any]:
    """Returns what went and what was kept."""
    by, project = write.by, write.project
    restored, kept_rows = 0, list[int]()
    for done, batch in enumerate(batches(journal.rows, ROWS_AT_ONCE)):
        report(_ROWS_SHARE * done * ROWS_AT_ONCE / len(journal.rows))
        with writing(by, Role.FACILITATOR) as step:
            restored += _restore_rows(step, batch, kept_rows)
    for done, ids in enumerate(batches(journal.failures, _RECORDS_AT_ONCE)):
        report(_ROWS_SHARE + (1 - _ROWS_SHARE) * done * _RECORDS_AT_ONCE / len(journal.failures))
        failures.remove_unused(by, ids)
    links = FunctionLink.objects.filter(pk__in=id_lists.subquery(journal.function_links))
    # Whoever has said since what a function serves has confirmed its links.
    edits = links.values_list("pk", "lower__field_versions")
    going = [pk for pk, versions in edits if versions.get("serves", 1) <= journal.function_links[pk]]
    functions.remove_unused(by, journal.functions, going)
    return {
        "cells": restored,
        "rows_kept": len(kept_rows),
        "first_rows_kept": sorted(kept_rows)[:NAMED_ROWS],
        "functions_kept": project.functions.filter(pk__in=id_lists.subquery(journal.functions)).count(),
        "failures_kept": project.failures.filter(pk__in=id_lists.subquery(journal.failures)).count(),
    }


def _restore_rows(write: Write, entries: Sequence[LinkedRow], kept_rows: list[int]) -> int:
    """Deleted rows too, so that they come back as they were. Notes the numbers of those with a cell that stays."""
    # With what they point at, which the history names.
    rows = by_id(FailureMode, (entry.row for entry in entries), *LINKS.values())
    earlier = by_id(Failure, (cell.link_before for entry in entries for cell in entry.cells))
    changes, restored = [], 0
    for entry in entries:
        if not (row := rows.get(entry.row)):
            continue
        values: dict[str, Any] = {}
        for cell in (going := _untouched(row, entry)):
            column, failure = COLUMNS[cell.column], earlier.get(cell.link_before)
            values |= {column: failure.text if failure else cell.text_before or cell.text, LINKS[column]: failure}
        changes.append((row, values))
        restored += len(going)
        if len(going) < len(entry.cells) and row.state != FailureMode.State.DELETED:
            kept_rows.append(row.number)
    net_records.change_rows(write, changes)
    return restored


def _untouched(row: FailureMode, entry: LinkedRow) -> list[Linked]:
    now = Cells.of(row)
    edited = {
        one.column for one in entry.cells if (now.links[one.column], now.texts[one.column]) != (one.link, one.text)
    }
    # What it was linked to may have become the row's own mode.
    edited |= {one.column for one in entry.cells if one.link_before and one.link_before == now.links[MODE]}
    for column, (edge, left) in enumerate(zip(edges_of(row), entry.edges, strict=True), EFFECT):
        if edge[0] and edge != left:
            # Someone's own link or strength needs both its ends.
            edited |= {column, MODE}
    if MODE in edited and now.links[MODE]:
        edited.add(FUNCTION)
    return [cell for cell in entry.cells if cell.column not in edited]
