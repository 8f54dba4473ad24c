"""The sheets that list the whole net behind an AIAG-VDA form, with what no row points at."""

import re
from collections.abc import Iterator, Sequence

from risk import limits
from risk.spreadsheets.own.action_reader import within_limit
from risk.spreadsheets.own.columns import ITEM_SEPARATOR, path_of
from risk.spreadsheets.own.nets import KINDS, NUMBER_LENGTH, WORK_TYPES, Element, Failure, Function, Net
from risk.spreadsheets.reading.formats.own_exports import NET_SHEETS
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import Sheet, excerpt

STRUCTURE, FUNCTIONS, FAILURES = NET_SHEETS
HEADERS = {
    STRUCTURE: ("Element", "Kind", "Number", "4M type"),
    FUNCTIONS: ("Function no.", "Element", "Function", "Requirement", "Serves function no."),
    FAILURES: ("Failure no.", "Element", "Failure", "Of function no."),
}

_TITLE_ROWS = 10
_NUMBER = re.compile(r"[0-9]{1,9}")


def lines_of(net: Net) -> dict[str, Iterator[list[str | int | None]]]:
    path = ITEM_SEPARATOR.join
    return {
        STRUCTURE: (
            [path(one.path), KINDS.get(one.kind), one.number, WORK_TYPES.get(one.work_type)] for one in net.elements
        ),
        FUNCTIONS: (
            [number, path(one.path), one.text, one.requirement, "; ".join(str(upper.number) for upper in one.serves)]
            for number, one in net.functions.items()
        ),
        FAILURES: (
            [f"F{number}", path(one.path), one.text, one.function.number if one.function else None]
            for number, one in net.failures.items()
        ),
    }


def read_net(sheets: Sequence[Sheet], notices: Notices) -> Net | None:
    """None where the workbook lacks these sheets."""
    reader = _Reader({sheet.name: sheet for sheet in sheets}, notices)
    net = Net(reader.elements(), functions := reader.functions(), reader.failures(functions))
    return net if net.elements or net else None


class _Reader:
    def __init__(self, sheets: dict[str, Sheet], notices: Notices) -> None:
        self.sheets, self.notices = sheets, notices

    def elements(self) -> list[Element]:
        found = []
        for place, (path, kind, number, work_type) in self._lines(STRUCTURE):
            element = Element(path_of(path), self._choice(place, kind, KINDS), number)
            if len(number) > NUMBER_LENGTH:
                element.number = self._left_out(place, f"The number has more than {NUMBER_LENGTH} characters")
            if work_type and element.kind != "work_element":
                self._left_out(place, "The 4M type is of an element that is no work element")
            else:
                element.work_type = self._choice(place, work_type, WORK_TYPES)
            found += [element] if element.path else []
        return found

    def functions(self) -> dict[int, Function]:
        found: dict[int, Function] = {}
        served = []
        for place, (typed, path, text, requirement, serves) in self._lines(FUNCTIONS):
            if text:
                number = _free_number(typed, found)
                found[number] = Function(path_of(path), text, requirement)
                served.append((place, found[number], serves))
        for place, function, serves in served:
            function.serves = self._functions(place, serves, found)
        return found

    def failures(self, functions: dict[int, Function]) -> dict[int, Failure]:
        found: dict[int, Failure] = {}
        for place, (typed, path, text, function) in self._lines(FAILURES):
            if text:
                own = next(iter(self._functions(place, function, functions)), None)
                found[_free_number(typed, found)] = Failure(own.path if own else path_of(path), text, own)
        return found

    def _lines(self, name: str) -> Iterator[tuple[str, list[str]]]:
        """Each with its place, and a cell for each header."""
        sheet, wanted = self.sheets.get(name, Sheet(name)), HEADERS[name]
        top = next((at for at, row in enumerate(sheet.rows[:_TITLE_ROWS]) if set(wanted[:3]) <= set(row)), None)
        if top is None:
            return
        if len(sheet.rows) - top - 1 > limits.NET_RECORDS:
            raise sheet.error(f"there are more rows than the limit of {limits.NET_RECORDS:,}.")
        columns = [sheet.rows[top].index(header) if header in sheet.rows[top] else None for header in wanted]
        for index, row in enumerate(sheet.rows[top + 1 :], top + 1):
            cells = ["" if at is None else within_limit(sheet, row[at], index, at) for at in columns]
            yield f'Sheet "{name}". Row {sheet.lines[index]}', cells

    def _choice(self, place: str, typed: str, choices: dict[str, str]) -> str:
        found = next((name for name, label in choices.items() if typed.casefold() == label.casefold()), "")
        if typed and not found:
            self._left_out(place, f'"{excerpt(typed)}" is none of {", ".join(choices.values())}')
        return found

    def _functions(self, place: str, typed: str, functions: dict[int, Function]) -> list[Function]:
        numbers = list(dict.fromkeys(map(int, _NUMBER.findall(typed))))
        for number in (number for number in numbers if number not in functions and FUNCTIONS in self.sheets):
            self._left_out(place, f'Function no. {number} is not on the sheet "{FUNCTIONS}"')
        return [functions[number] for number in numbers if number in functions]

    def _left_out(self, place: str, cause: str) -> str:
        self.notices.add("faults in the net's sheets", f"{place}: {cause}, and was left out.")
        return ""


def _free_number(typed: str, taken: dict[int, Function] | dict[int, Failure]) -> int:
    """A line that was copied, or typed without a number, gets one that nothing points at."""
    number = int(found[0]) if (found := _NUMBER.search(typed)) else None
    return -1 - len(taken) if number is None or number in taken else number
