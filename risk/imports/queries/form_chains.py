"""What the lines of our own AIAG-VDA forms say of their three levels, and of their rows' items."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping

from risk import limits
from risk.exports.workbooks.levels import Places
from risk.imports.queries.net_draft import Draft, is_within
from risk.imports.queries.net_linking import Chain, Wanted
from risk.spreadsheets.own.columns import path_of
from risk.spreadsheets.own.forms import FOCUS, LEVELS, LOWER, UPPER, Level
from risk.spreadsheets.own.nets import WORK_TYPES, Path
from risk.spreadsheets.reading.structure import step_number_in, work_type_in

_WORK_TYPE = re.compile(rf"(.+) \(({'|'.join(WORK_TYPES)})\)", re.I | re.S)


class FormChains:
    """`cells` are always a row's after the import, and `changed` those of them that were edited in the file."""

    def __init__(self, draft: Draft, *, is_process: bool) -> None:
        self.draft, self.is_process = draft, is_process
        self.focused: list[Path] = []
        self.lower: list[Path] = []
        self.work_types: list[tuple[Path, str]] = []

    def shown_for(self, item: Path, chain: Chain, cells: Mapping[str, str]) -> Places:
        """The places that a line was exported with, as far as its links and its hidden item tell."""
        focus = self._among(cells.get(FOCUS.element, ""), [item, item[:-1], *_paths(chain, FOCUS)]) or item
        lower = self._among(cells.get(LOWER.element, ""), [*_paths(chain, LOWER), item])
        return Places(next(_paths(chain, UPPER), focus[:-1]), focus, lower or ())

    def places(
        self, old: Places, chain: Chain, cells: Mapping[str, str], changed: Collection[str], *, with_lower: bool
    ) -> Places:
        """Where the upper element is no linked effect's, it is the one that the focus element is inside.

        A lower element that was inside the focus element follows it.
        """
        upper, focus, lower = old
        above, label = cells.get(UPPER.element, ""), cells.get(FOCUS.element, "")
        if UPPER.element in changed:
            upper = self._element(above, (), [focus[:depth] for depth in range(len(focus), 0, -1)], label)
        if FOCUS.element in changed or (UPPER.element in changed and UPPER not in chain.has):
            inside = upper if UPPER.element in changed or not focus else focus[:-1]
            is_free = UPPER.element not in changed or not above
            focus = self._element(label, inside, [focus] * (focus[:-1] == inside), anywhere=is_free and bool(label))
        follows = focus != old.focus and is_within(lower, old.focus)
        if with_lower and (LOWER.element in changed or follows or not lower):
            lower = self._element(cells.get(LOWER.element, ""), focus, [] if follows else [lower])
        return Places(upper, focus, lower)

    def fill(
        self,
        chain: Chain,
        places: Places,
        old: Places,
        cells: Mapping[str, str],
        changed: Collection[str],
        *,
        whole: bool,
    ) -> None:
        """With `whole`, the cells that have no link get one too."""
        for level, path, before in zip(LEVELS, places, old, strict=True):
            is_moved = path != before or (level is LOWER and not path and places.focus != old.focus)
            # Naming another function without its requirement does not take that away.
            if level.requirement in changed and (cells.get(level.requirement) or level.function not in changed):
                chain.requirements[level] = cells.get(level.requirement, "")
            if is_moved or level.failure in changed or level.function in changed or (whole and level not in chain.has):
                if (has := chain.has.get(level)) and not is_moved:
                    path = has.path
                texts = (cells.get(name, "") for name in (level.failure, level.function, level.requirement))
                chain.wanted[level] = Wanted.at(level, path, places.focus, *texts)
        is_unlinked = not chain.has_function and (whole or FOCUS.requirement in changed)
        if is_unlinked or FOCUS.function in changed or places.focus != old.focus:
            chain.own_function = places.focus, cells.get(FOCUS.function, "")
        self.focused += [places.focus] * (FOCUS in chain.wanted)
        self.lower += [places.lower] * (LOWER in chain.wanted)

    def describe(self) -> None:
        self.draft.give_kinds(self.focused, self.lower, is_process=self.is_process)
        for path, work_type in self.work_types:
            self.draft.describe(path, replacing=True, work_type=work_type)
        for path in filter(None, self.lower):
            self.draft.describe(path, work_type="" if self.draft.elements[path].id else work_type_in(path[-1]))
        for path in filter(None, self.focused) if self.is_process else ():
            self.draft.describe(path, number="" if self.draft.elements[path].id else step_number_in(path[-1]))

    def _element(
        self, label: str, inside: Path, near: Iterable[Path], holding: str = "", *, anywhere: bool = False
    ) -> Path:
        """The one that a cell names: of those `near`, or under `inside`, or else a new one there.

        Of several, one that is `holding` an element with that label comes first.
        """
        *steps, label = path_of(label) or ("",)
        if not self.draft.key(label):
            return ()
        for step in steps:
            inside, anywhere = self._element(step, inside, [], anywhere=anywhere), False
        name, work_type = match.groups() if (match := _WORK_TYPE.fullmatch(label)) else (label, "")
        if not (found := self._among(label, [] if steps else near)):
            namesakes = self.draft.labelled(label) or self.draft.labelled(name)
            under = [path for path in namesakes if path != inside and is_within(path, inside)]
            held = {path[:-1] for path in self.draft.labelled(holding)} if under[1:] else set()
            elsewhere = namesakes[0] if anywhere and len(set(namesakes)) == 1 else None
            found = min(under, key=lambda path: (path not in held, len(path)), default=elsewhere)
        if not found:
            typed = name if self.is_process else label
            found = self.draft.place((*inside[: limits.ITEM_DEPTH - 1], typed))
        elif (number := step_number_in(name)) and self.draft.key(name) == self.draft.key(f"{number} {found[-1]}"):
            self.draft.describe(found, replacing=True, number=number)
        if work_type:
            self.work_types.append((found, work_type.lower()))
        return found

    def _among(self, label: str, paths: Iterable[Path]) -> Path | None:
        """The first that is shown so, whatever its number and 4M type."""
        name = match[1] if (match := _WORK_TYPE.fullmatch(label)) else label
        names = set(map(self.draft.key, (label, name, name.removeprefix(step_number_in(name)))))
        for path in filter(None, paths):
            element = self.draft.elements.get(path)
            if self.draft.key(path[-1]) in names or (element and self.draft.key(element.label) in names):
                return path
        return None


def _paths(chain: Chain, level: Level) -> Iterator[Path]:
    if (failure := chain.has.get(level)) and failure.path:
        yield failure.path
