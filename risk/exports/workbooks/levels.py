"""A snapshot's net as plain objects, and the three levels that an AIAG-VDA form shows for each row."""

from typing import NamedTuple

from risk.columns import FAILURE_LINKS, LINKS, STRENGTHS
from risk.core import record_types
from risk.core.item_order import Outline
from risk.documents.snapshot import Snapshot
from risk.exports.workbooks.lines import item_paths
from risk.models import FailureMode
from risk.spreadsheets.own.forms import FOCUS, LEVELS, LOWER, UPPER, links_cell
from risk.spreadsheets.own.nets import Element, Failure, Function, Net, Path
from risk.spreadsheets.own.rows import Cells
from risk.spreadsheets.reading.structure import function_cells, lower_cell


class Places(NamedTuple):
    """The elements of a row's three levels."""

    upper: Path
    focus: Path
    lower: Path


class Levels:
    """A failure's source is no part of `net`: it is another project's."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.paths = paths = item_paths(snapshot.items)
        elements = {
            item.pk: Element(paths[item.pk], item.kind, item.number, item.work_type, item.pk) for item in snapshot.items
        }
        self._elements = {element.path: element for element in reversed(elements.values())}
        self._functions = functions = {
            one["id"]: Function(
                paths[one.get("item")], one["text"], one.get("requirement", ""), [], one["number"], one["id"]
            )
            for one in snapshot.records(record_types.FUNCTIONS)
        }
        for link in snapshot.records(record_types.FUNCTION_LINKS):
            functions[link["lower"]].serves.append(functions[link["upper"]])
        self._failures = {
            one["id"]: Failure(
                paths[one.get("item")], one["text"], functions.get(one.get("function")), one["number"], one["id"]
            )
            for one in snapshot.records(record_types.FAILURES)
        }
        self.net = Net(
            [elements[pk] for pk in Outline((one.pk, one.parent_id, one.position) for one in snapshot.items).walk()],
            {one.number: one for one in functions.values()},
            {one.number: one for one in self._failures.values()},
        )
        # What a file that was imported flat said of the other two levels.
        headers = {header: header for header in snapshot.extra_headers}
        self._extras = function_cells(headers) | lower_cell(headers)

    def function_of(self, row: FailureMode) -> Function | None:
        return self._functions.get(getattr(row, f"{LINKS['function']}_id"))

    def failures_of(self, row: FailureMode) -> dict[str, Failure]:
        """By the cell that is linked to each."""
        ids = ((cell, getattr(row, f"{link}_id")) for cell, link in FAILURE_LINKS.items())
        return {cell: self._failures[pk] for cell, pk in ids if pk}

    def places(self, row: FailureMode) -> Places:
        """A row that was imported from such a form has the lower element as its item."""
        path, linked = self.paths[row.item_id], {cell: one.path for cell, one in self.failures_of(row).items()}
        function = self.function_of(row)
        focus = linked.get("name") or (function.path if function else ())
        if not focus or path[: len(focus)] != focus[: len(path)] or 0 < len(path) < len(focus):
            focus = path[:-1] if self._is_lower(row, path) else path
        cause = linked.get("cause", ())
        lower = cause if cause not in ((), focus) else path if len(path) > len(focus) else ()
        return Places(linked.get("effect") or focus[:-1], focus, lower)

    def _is_lower(self, row: FailureMode, path: Path) -> bool:
        if len(path) < 2:
            return False
        has_three_levels = len(path) > 2 and "lower_function" in self._extras and "lower" not in self._extras
        is_flat = has_three_levels and self._extras["lower_function"] in row.extra and not self.failures_of(row)
        return is_flat or self._elements[path].kind == "work_element"

    def cells(self, row: FailureMode) -> Cells:
        """Those of `forms.LEVELS` that hold something, but for the row's own texts."""
        failures, function = self.failures_of(row), self.function_of(row)
        places = zip(LEVELS, self.places(row), strict=True)
        cells = {level.element: self._elements[path].label for level, path in places if path}
        cells[FOCUS.requirement] = function.requirement if function else self._extra(row, "focus_requirement")
        cells.setdefault(LOWER.element, "" if LOWER.failure in failures else self._extra(row, "lower"))
        for level in (UPPER, LOWER):
            if not (failure := failures.get(level.failure)):
                cells[level.function] = self._extra(row, f"{level.name}_function")
            elif failure.function:
                cells[level.function], cells[level.requirement] = failure.function.text, failure.function.requirement
        if not row.function:
            del cells[FOCUS.requirement]
        return {name: text for name, text in cells.items() if text}

    def _extra(self, row: FailureMode, part: str) -> str:
        return str(row.extra.get(self._extras.get(part), ""))

    def links(self, row: FailureMode) -> str:
        numbers = {LINKS[cell]: failure.number for cell, failure in self.failures_of(row).items()}
        if function := self.function_of(row):
            numbers[LINKS["function"]] = function.number
        return links_cell(numbers | {name: getattr(row, name) for name in STRENGTHS})
