"""What the lines of a team's own AIAG-VDA sheet say of their three levels."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from risk import limits
from risk.imports.queries.net_draft import Draft
from risk.imports.queries.net_linking import Chain, Wanted
from risk.spreadsheets.own.forms import FOCUS, LEVELS, LOWER, UPPER, Level
from risk.spreadsheets.own.nets import NUMBER_LENGTH, Path
from risk.spreadsheets.own.rows import Incoming
from risk.spreadsheets.reading.cells import is_blank
from risk.spreadsheets.reading.result import Structure
from risk.spreadsheets.reading.structure import step_number_in, work_type_in


class SheetChains:
    """The levels are counted from a row's item as the project will have it, so they follow one that was renamed."""

    def __init__(self, draft: Draft, structure: Structure) -> None:
        self.draft, self.structure, self.parts = draft, structure, structure.cells
        self.own_level = next((one for one in LEVELS if self.parts.get(f"{one.name}_function") == "function"), FOCUS)
        self.numbers: defaultdict[Path, set[str]] = defaultdict(set)
        self.work_types: dict[Path, str] = {}

    def fill(
        self, chain: Chain, row: Incoming, cells: Mapping[str, str], before: Path | None, changed: Collection[str]
    ) -> None:
        """`cells` are the row's after the import, and `before` its item until then, or None to link it whole."""
        places = self._places(row.path, row.lower_levels, cells)
        earlier = places if before is None or before == row.path else self._above(before, row.lower_levels)
        for level in LEVELS:
            function, requirement = (self.parts.get(f"{level.name}_{part}") for part in ("function", "requirement"))
            inputs = (level.failure, function, self.parts.get(level.name))
            is_edited = places[level] != earlier[level] or any(name in changed for name in inputs)
            # A blank one is as above.
            if requirement and requirement in changed and cells.get(requirement):
                chain.requirements[level] = cells[requirement]
            if is_edited or (before is None and level not in chain.has):
                texts = (cells.get(name or "", "") for name in (level.failure, function, requirement))
                chain.wanted[level] = Wanted.at(level, places[level], places[FOCUS], *texts)
            if level is self.own_level and (is_edited or (before is None and not chain.has_function)):
                chain.own_function = places[level], cells.get("function", "")
        if (mode := chain.wanted.get(FOCUS)) and _stands_in(mode.text, cells, row):
            mode.text = ""
        if chain.wanted:
            self._note(places, cells)

    def _places(self, item: Path, lower_levels: int, cells: Mapping[str, str]) -> dict[Level, Path]:
        places = self._above(self.draft.place(item), lower_levels)
        name = cells.get(self.parts.get("lower", ""), "")
        if not is_blank(name) and self.draft.key(name) and 0 < len(item) < limits.ITEM_DEPTH:
            places[LOWER] = self.draft.place((*places[FOCUS], name))
        return places

    @staticmethod
    def _above(item: Path, lower_levels: int) -> dict[Level, Path]:
        focus = item[: len(item) - lower_levels] or item
        return {UPPER: focus[:-1], FOCUS: focus, LOWER: item if item != focus else ()}

    def _note(self, places: Mapping[Level, Path], cells: Mapping[str, str]) -> None:
        self.numbers[places[FOCUS]].add(cells.get(self.parts.get("number", ""), ""))
        if lower := places[LOWER]:
            stated = work_type_in(cells.get(self.parts.get("work_type", ""), "")) or work_type_in(lower[-1])
            self.work_types[lower] = self.work_types.get(lower) or stated

    def describe(self, rows: Sequence[Incoming]) -> None:
        """A column whose values differ within a step numbers the rows."""
        self.draft.give_kinds(self.numbers, self.work_types, is_process=self.structure.is_process)
        for path, work_type in self.work_types.items():
            self.draft.describe(path, work_type=work_type)
        by_step = defaultdict(set)
        for row in rows if "number" in self.parts else ():
            by_step[self._above(row.path, row.lower_levels)[FOCUS]].add(row.cells.get(self.parts["number"], ""))
        numbers_steps = all(len(numbers - {""}) <= 1 for numbers in by_step.values())
        for path, numbers in self.numbers.items() if self.structure.is_process else ():
            stated = max(numbers) if numbers_steps and len(max(numbers)) <= NUMBER_LENGTH else ""
            if path:
                self.draft.describe(path, number=stated or step_number_in(path[-1]))


def _stands_in(name: str, cells: Mapping[str, str], row: Incoming) -> bool:
    """Whether the line has no failure mode, so that the reader named it after something else."""
    others = (cells.get(other) for other in ("cause", "effect", "function", "item", "reference"))
    return name == next(filter(None, others), f"Row {row.line}")
