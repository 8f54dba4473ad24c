"""A failure mode with several effects, each with its severity, of which the worst counts for every cause."""

from collections import Counter
from collections.abc import Collection, Iterator
from enum import Enum, auto
from itertools import groupby
from math import prod
from operator import attrgetter, itemgetter

from risk.spreadsheets.reading.body import Body, Line
from risk.spreadsheets.reading.cells import lines_of
from risk.spreadsheets.reading.experts import add_text
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import Sheet, as_number

_EACH = "Severity of each effect"
# More lines than this under one name are no list of its effects.
_MOST_LINES = 200
_cells = attrgetter("cells")


class _Shows(Enum):
    WORST_BY_RPN = auto()
    CHAINS_BY_RPN = auto()
    LISTS = auto()  # effects and causes are listed side by side, without regard to each other
    NOTHING = auto()


class WorstEffect:
    """Where each line is an effect with its own cause, the lines stay as they are."""

    def __init__(self, sheet: Sheet, layout: Layout, body: Body, notices: Notices, turned: Collection[str]) -> None:
        """`turned` has the factors whose lowest number is the worst."""
        self.sheet, self.body, self.notices = sheet, body, notices
        self.applies = bool(body.names and body.effects and len(body.severities) == 1 and not body.numbers)
        self.rpn, self.worst = layout.index("rpn"), min if "severity" in turned else max
        self.others = [(at, cells) for at, cells in body.rated if at not in body.severities]
        self.of_cause = body.causes + [at for at, _ in self.others]
        if self.applies:
            (self.severity,) = body.severities
            self.effects_of = itemgetter(*body.effects)
            self.levels = dict(body.rated)[self.severity]

    def of_cell(self, index: int, cells: list[str]) -> tuple[list[str], dict[str, str]]:
        """Severities listed in one cell that do not pair off with the causes. Also gives an extra column."""
        if not self.applies or not (listed := self.levels.stacked(cells[self.severity])):
            return cells, {}
        worst = self.worst(listed, key=lambda text: self.levels[text].level)
        counts = {len(ratings.stacked(cells[at])) for at, ratings in self.others}
        paired = {at for at in self.body.analysis if len(lines_of(cells[at])) == len(listed)}
        of_effects = paired and paired <= set(self.body.effects) and (self.rpn is None or not cells[self.rpn])
        if len(listed) in counts or not (any(counts) or of_effects or self._fits(cells, worst)):
            return cells, {}
        self._report(index)
        changed = cells.copy()
        changed[self.severity] = worst
        return changed, {_EACH: "\n".join(listed)}

    def applied(self, lines: list[Line]) -> list[Line]:
        if not self.applies:
            return lines
        modes = [(group, self._shows(group) if len(group) > 1 else None) for group in self._by_mode(lines)]
        shown = Counter(shows for _, shows in modes)
        chosen = {_Shows.WORST_BY_RPN}
        if shown[_Shows.CHAINS_BY_RPN] <= shown[_Shows.WORST_BY_RPN]:
            chosen.add(_Shows.LISTS)
        # A failure mode with as many effects as causes is read as the sheet's others are.
        by_layout = shown[_Shows.LISTS] > max(1, shown[_Shows.NOTHING])
        if not shown[_Shows.CHAINS_BY_RPN] and (shown[_Shows.WORST_BY_RPN] or by_layout):
            chosen.add(_Shows.NOTHING)
        return [line for group, shows in modes for line in (self._with_worst(group) if shows in chosen else group)]

    def _by_mode(self, lines: list[Line]) -> Iterator[list[Line]]:
        of_mode = itemgetter(*self.body.upper_levels, *self.body.names)
        last: object = None

        def key(line: Line) -> object:
            nonlocal last
            if not line.continues:
                last = line.section, line.function, of_mode(line.cells)
            return last

        return (list(group) for _, group in groupby(lines, key))

    def _level(self, line: Line) -> int:
        return self.levels[line.cells[self.severity]].level

    def _has_cause(self, line: Line) -> bool:
        """Typed on this line, and not merged or carried down into it."""
        own = self.sheet.rows[line.row]
        return not line.continues and any(own[at] for at in self.of_cause)

    def _worst_text(self, group: list[Line]) -> str:
        rated = (line for line in group if not line.continues and self._level(line))
        return self.worst(rated, key=self._level).cells[self.severity]

    def _fits(self, cells: list[str], severity: str) -> bool:
        if self.rpn is None or not self.others:
            return False
        product = self.levels[severity].level * prod(ratings[cells[at]].level for at, ratings in self.others)
        return bool(product) and product == as_number(cells[self.rpn])

    def _shows(self, group: list[Line]) -> _Shows | None:
        if len(set(map(self.effects_of, map(_cells, group)))) < 2:
            return None
        lines = [line for line in group if not line.continues]
        if len(lines) > _MOST_LINES or not all(line.cells[self.body.names[0]] for line in lines):
            return None
        rated = [line for line in lines if self._level(line)]
        if len({self.effects_of(line.cells) for line in rated}) < 2:
            return None
        if not (causes := [line for line in lines if self._has_cause(line)]):
            return None
        worst = self._worst_text(lines)
        lesser = [line for line in lines if self._level(line) != self.levels[worst].level]
        if any(self._fits(line.cells, line.cells[self.severity]) for line in lesser if self._has_own_rpn(line)):
            return _Shows.CHAINS_BY_RPN
        if any(self._fits(line.cells, worst) for line in lesser):
            return _Shows.WORST_BY_RPN
        bare = [line for line in lines if not self._has_cause(line)]
        if any(map(self._has_own_rpn, bare)):
            return _Shows.CHAINS_BY_RPN
        # A cause that is merged over its effects is a whole chain with each, unless other causes stand alone.
        unrated = any(not any(line.cells[at] for at, _ in self.others) for line in bare)
        alone = any(not self.sheet.rows[line.row][self.body.effects[0]] for line in causes)
        if bare and self.others and (unrated or alone):
            return _Shows.LISTS
        return _Shows.NOTHING if lesser and not bare else None

    def _has_own_rpn(self, line: Line) -> bool:
        return self.rpn is not None and bool(as_number(self.sheet.rows[line.row][self.rpn]))

    def _with_worst(self, group: list[Line]) -> list[Line]:
        """One line for each cause, with all the effects. What else an effect's line holds continues a cause's."""
        body, worst = self.body, self._worst_text(group)
        shared = dict.fromkeys(body.effects, "")
        each = ""
        for line in group:
            for at in body.effects:
                for text in lines_of(line.cells[at]):
                    shared[at] = add_text(shared[at], text)
            effect = " / ".join(text for at in body.effects for text in lines_of(line.cells[at]))
            if line.cells[self.severity] and not line.continues:
                each = add_text(each, f"{effect}: {line.cells[self.severity]}")
        shared[self.severity] = worst
        first = next(line for line in group if self._has_cause(line))
        self._report(first.row)
        changed = []
        for line in [first, *(line for line in group if line is not first)]:
            if self._has_cause(line):
                cells = [shared.get(at, cell) for at, cell in enumerate(line.cells)]
                changed.append(line._replace(cells=cells, extra={_EACH: each}))
            else:
                own = line.cells if line.continues else self.sheet.rows[line.row]
                cells = ["" if at in shared else cell for at, cell in enumerate(own)]
                changed.append(line._replace(cells=cells, continues=True))
        return changed

    def _report(self, index: int) -> None:
        message = "The failure mode has several effects. Each of its causes got them all, and the worst severity."
        self.notices.add("failure modes with several effects", message, self.sheet.cell(index, self.severity))
