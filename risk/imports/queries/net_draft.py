"""What an import adds to a project's net and changes in it. Whatever is named twice is one record."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from risk.limits import text_bytes
from risk.models.names import name_key
from risk.spreadsheets.own.columns import ITEM_SEPARATOR
from risk.spreadsheets.own.nets import Element, Failure, Function, Net, Path

# By a row's field: the record that it points at, or a strength.
RowLinks = dict[str, Function | Failure | float | None]


@dataclass
class NetPlan:
    """A record with no `id` is new, and is listed with the file's line that first names it, or 0.

    `described`, `required` and `moved` have new values for elements, functions and failures that the project has.
    `new_rows` are by the `id()` of their lines, and `rows` by their own ids.
    """

    elements: list[Element] = field(default_factory=list)
    functions: dict[Function, int] = field(default_factory=dict)
    failures: dict[Failure, int] = field(default_factory=dict)
    serving: list[tuple[Function, Function]] = field(default_factory=list)
    described: dict[Element, dict[str, str]] = field(default_factory=dict)
    required: dict[Function, int] = field(default_factory=dict)
    moved: list[Failure] = field(default_factory=list)
    new_rows: dict[int, RowLinks] = field(default_factory=dict)
    rows: dict[int, RowLinks] = field(default_factory=dict)

    def counts(self) -> dict[str, int]:
        linked = sum(any(links.values()) for rows in (self.new_rows, self.rows) for links in rows.values())
        return {"rows": linked, "functions": len(self.functions), "failures": len(self.failures)}

    def text_bytes(self) -> int:
        texts = [one.text + one.requirement for one in self.functions] + [one.text for one in self.failures]
        return sum(map(text_bytes, texts))


class Draft:
    """The project's `net` as it will be. It changes that net's objects. Paths are those that `place` returns."""

    def __init__(self, net: Net) -> None:
        self.plan, self.key = NetPlan(), cache(name_key)
        self.elements: dict[Path, Element] = {}
        self._by_text: dict[str, Element] = {}
        self._by_label: defaultdict[tuple[str, Path], list[Path]] = defaultdict(list)
        self._labels: set[tuple[str, Path]] = set()
        self._functions = {(one.path, self.key(one.text)): one for one in reversed(net.functions.values())}
        self._failures: defaultdict[tuple[Path, str], list[Failure]] = defaultdict(list)
        self._by_function: dict[tuple[Path, str, Function | None], Failure] = {}
        for element in net.elements:
            self._enter(element)
        for failure in net.failures.values():
            self._enter_failure(failure)

    def _enter_failure(self, failure: Failure) -> None:
        self.namesakes(failure.path, failure.text).append(failure)
        self._by_function.setdefault((failure.path, self.key(failure.text), failure.function), failure)

    def _enter(self, element: Element) -> None:
        self.elements.setdefault(element.path, element)
        self._by_text.setdefault(self.key(ITEM_SEPARATOR.join(element.path)), element)
        self._enter_label(element.label, element.path)
        self._enter_label(element.path[-1], element.path)

    def _enter_label(self, label: str, path: Path) -> None:
        """Under each element above it, for every step of a process may have its "Operator"."""
        if (key := self.key(label), path) not in self._labels:
            self._labels.add((key, path))
            for depth in range(len(path)):
                self._by_label[key, path[:depth]].append(path)

    def has(self, path: Path) -> bool:
        return path in self.elements or self.key(ITEM_SEPARATOR.join(path)) in self._by_text

    def place(self, path: Path) -> Path:
        """As the project spells it. The elements that it lacks are added."""
        if not path or path in self.elements:
            return path
        if not (element := self._by_text.get(self.key(ITEM_SEPARATOR.join(path)))):
            self._enter(element := Element((*self.place(path[:-1]), path[-1])))
            self.plan.elements.append(element)
        return element.path

    def labelled(self, label: str, inside: Path = ()) -> Sequence[Path]:
        """The elements that have this name, or that a form shows so."""
        return self._by_label.get((self.key(label), inside), ())

    def describe(self, path: Path, *, replacing: bool = False, **values: str) -> None:
        """Give an element the kind, number and 4M type that it lacks."""
        element = self.elements[path]
        for name in ("kind", "number", "work_type"):
            text, now = values.get(name, ""), getattr(element, name)
            if text and text != now and (replacing or not now) and (name != "work_type" or self._works(element)):
                setattr(element, name, text)
                self._enter_label(element.label, path)
                if element.id:
                    self.plan.described.setdefault(element, {})[name] = text

    @staticmethod
    def _works(element: Element) -> bool:
        return element.kind == "work_element"

    def known_function(self, path: Path, text: str) -> Function | None:
        return self._functions.get((path, self.key(text)))

    def function(self, path: Path, text: str, line: int, requirement: str = "") -> Function:
        """One that the project has keeps its requirement."""
        if not (function := self.known_function(path, text)):
            function = self._functions[path, self.key(text)] = Function(path, text)
            self.plan.functions[function] = line
        if not (function.id or function.requirement):
            function.requirement = requirement
        return function

    def require(self, function: Function, requirement: str, line: int) -> None:
        if function.id and requirement != function.requirement:
            self.plan.required[function] = line
        function.requirement = requirement

    def serve(self, lower: Function, upper: Function) -> None:
        if len(upper.path) < len(lower.path) and is_within(lower.path, upper.path) and upper not in lower.serves:
            lower.serves.append(upper)
            self.plan.serving.append((lower, upper))

    def namesakes(self, path: Path, text: str) -> list[Failure]:
        """An element's failures with one wording, each of another function."""
        return self._failures[path, self.key(text)]

    def known_failure(self, path: Path, text: str, function: Function | None) -> Failure | None:
        return self._by_function.get((path, self.key(text), function))

    def failure(self, path: Path, text: str, function: Function | None, line: int) -> Failure:
        if not (failure := self.known_failure(path, text, function)):
            self._enter_failure(failure := Failure(path, text, function))
            self.plan.failures[failure] = line
        return failure

    def move(self, failure: Failure, function: Function | None) -> None:
        place = failure.path, self.key(failure.text)
        if self._by_function.get((*place, failure.function)) is failure:
            del self._by_function[*place, failure.function]
        failure.function = function
        self._by_function.setdefault((*place, function), failure)
        if failure.id:
            self.plan.moved.append(failure)

    def take_function(self, other: Function) -> Function:
        """The project's record for one of a workbook's net."""
        return self.function(self.place(other.path), other.text, 0, other.requirement)

    def take_failure(self, other: Failure) -> Failure:
        return self.failure(
            self.place(other.path), other.text, other.function and self.take_function(other.function), 0
        )

    def take_all(self, net: Net) -> None:
        for one in net.elements:
            self.describe(self.place(one.path), kind=one.kind, number=one.number, work_type=one.work_type)
        taken = {function: self.take_function(function) for function in net.functions.values()}
        for function, own in taken.items():
            for upper in function.serves:
                self.serve(own, taken[upper])
        for failure in net.failures.values():
            self.take_failure(failure)

    def give_kinds(self, focused: Iterable[Path], lower: Iterable[Path], *, is_process: bool) -> None:
        """To the focus elements, to those below them and to those above."""
        focused = dict.fromkeys(filter(None, focused))
        parents = {path[:-1] for path in self.elements}
        for path in focused:
            self.describe(path, kind="process_step" if is_process else "subsystem" if path in parents else "component")
        for path in dict.fromkeys(filter(None, lower)):
            self.describe(path, kind="work_element" if is_process else "component")
        for path in dict.fromkeys(one[:depth] for one in focused for depth in range(1, len(one))):
            self.describe(path, kind="process_item" if is_process else "subsystem" if path[1:] else "system")


def is_within(path: Path, above: Path) -> bool:
    return path[: len(above)] == above
