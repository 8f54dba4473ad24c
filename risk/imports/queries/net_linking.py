"""Finding the function and the failure that each linked cell of a file stands for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from risk.columns import LINKS
from risk.imports.queries.differences import column_of
from risk.imports.queries.net_draft import Draft, RowLinks, is_within
from risk.spreadsheets.own.forms import FOCUS, LEVELS, LOWER, UPPER, Level
from risk.spreadsheets.own.nets import Failure, Function, Path
from risk.spreadsheets.reading.cells import is_blank
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import excerpt

_FUNCTION = LINKS["function"]
# A guess among failures of one wording looks at no more than these.
_MOST_NAMESAKES = 100


@dataclass(slots=True)
class Wanted:
    """What a line says of one level. Its `path` is a guess unless it `is_placed`."""

    path: Path
    text: str
    function: str
    requirement: str
    is_placed: bool = field(default=True, kw_only=True)

    @classmethod
    def at(cls, level: Level, path: Path, focus: Path, *texts: str) -> "Wanted":
        """With no element of its own, a cause is the focus element's, and an effect the whole product's."""
        return cls(focus if level is LOWER and not path else path, *texts, is_placed=level is FOCUS or bool(path))

    def __post_init__(self) -> None:
        self.text, self.function = ("" if is_blank(text) else text for text in (self.text, self.function))


@dataclass(slots=True)
class Chain:
    """One row's cause, mode and effect: the levels that are `wanted` anew, and the links that it `has`.

    `links` gets those that change. `own_function` is the element and the text for its function cell, if that is to
    be linked anew. `requirements` are those that were edited.
    """

    line: int
    links: RowLinks
    has: dict[Level, Failure] = field(default_factory=dict)
    has_function: Function | None = None
    wanted: dict[Level, Wanted] = field(default_factory=dict)
    own_function: tuple[Path, str] | None = None
    requirements: dict[Level, str] = field(default_factory=dict)


class Linker:
    """`uses` counts the project's rows that have each failure, at each level."""

    def __init__(self, draft: Draft, uses: Counter[tuple[Failure, Level]], notices: Notices) -> None:
        self.draft, self.uses, self.notices = draft, uses, notices
        self.modes = {failure for failure, level in uses if level is FOCUS}
        self.modes_by_text: defaultdict[str, list[Failure]] = defaultdict(list)

    def link(self, chains: Sequence[Chain]) -> None:
        """Modes come first, so that an effect or a cause finds the mode that it is at another level."""
        self._follow_functions(chains)
        for chain in chains:
            self._link(chain, FOCUS)
            self.modes.update(filter(None, [chain.has.get(FOCUS)]))
        for mode in self.modes:
            self.modes_by_text[self.draft.key(mode.text)].append(mode)
        for chain in chains:
            self._link(chain, UPPER)
            self._link(chain, LOWER)
        for chain in chains:
            self._link_functions(chain)

    def _follow_functions(self, chains: Iterable[Chain]) -> None:
        """A failure whose rows all name another function now stays one record, and keeps its other links."""
        draft, asked = self.draft, defaultdict[Failure, list[tuple[Level, Wanted, int]]](list)
        named = Counter[tuple[Path, str, str]]()
        for chain in chains:
            for level, wanted in chain.wanted.items():
                named[wanted.path, draft.key(wanted.text), draft.key(wanted.function)] += 1
                if (old := chain.has.get(level)) and (old.path, old.text) == (wanted.path, wanted.text):
                    asked[old].append((level, wanted, chain.line))
        for old, asks in asked.items():
            deciding = [FOCUS] if old in self.modes else LEVELS
            asks = [ask for ask in asks if ask[0] in deciding]
            texts = {draft.key(wanted.function) for _level, wanted, _line in asks}
            is_still_named = old.function and named[old.path, draft.key(old.text), draft.key(old.function.text)]
            if len(texts) == 1 and len(asks) == sum(self.uses[old, level] for level in deciding) and not is_still_named:
                function = self._function(*asks[0][1:])
                if not draft.known_failure(old.path, old.text, function):
                    draft.move(old, function)

    def _function(self, wanted: Wanted, line: int) -> Function | None:
        if not self.draft.key(wanted.function):
            return None
        return self.draft.function(wanted.path, wanted.function, line, wanted.requirement)

    def _link(self, chain: Chain, level: Level) -> None:
        if not (wanted := chain.wanted.get(level)):
            return
        old = chain.has.pop(level, None)
        failure = self._failure(chain, level, wanted, old) if self.draft.key(wanted.text) else None
        kept = [one for other, one in chain.has.items() if other not in chain.wanted or other is FOCUS]
        if failure in kept and (level is FOCUS or failure is chain.has.get(FOCUS)):
            failure = None
        if failure and self._reads_as(failure, wanted.text, chain.line, level.failure):
            chain.has[level] = failure
        if chain.has.get(level) is not old:
            chain.links[level.link] = chain.has.get(level)

    def _failure(self, chain: Chain, level: Level, wanted: Wanted, old: Failure | None) -> Failure:
        draft = self.draft
        if not wanted.is_placed and (mode := self._mode_elsewhere(chain, level, wanted)):
            return mode
        namesakes = draft.namesakes(wanted.path, wanted.text)[:_MOST_NAMESAKES]
        if old and old not in namesakes and (old.path, draft.key(old.text)) == (wanted.path, draft.key(wanted.text)):
            namesakes.append(old)
        function = draft.known_function(wanted.path, wanted.function)
        if function and (same := draft.known_failure(wanted.path, wanted.text, function)):
            self._function(wanted, chain.line)
            return same
        if namesakes and not wanted.function:
            return min(namesakes, key=lambda one: (one is not old, one not in self.modes, one.function is not None))
        bare = draft.known_failure(wanted.path, wanted.text, None)
        if bare and not bare.id:
            draft.move(bare, self._function(wanted, chain.line))
            return bare
        # One level's mode is the next one's cause or effect, even where their functions are worded differently.
        spanning = [one for one in namesakes if (one in self.modes) != (level is FOCUS)]
        if found := old if old in spanning else bare or (spanning[0] if len(spanning) == 1 else None):
            if level is not FOCUS:
                message = _('Row %(line)d: "%(text)s" is in other rows too, and keeps the function that it has there.')
                values = {"line": chain.line, "text": excerpt(wanted.text)}
                self.notices.add("failures with two functions", message % values)
            return found
        return draft.failure(wanted.path, wanted.text, self._function(wanted, chain.line), chain.line)

    def _mode_elsewhere(self, chain: Chain, level: Level, wanted: Wanted) -> Failure | None:
        """For a level whose element the line does not name: the only mode with that wording on that side of it."""
        own, namesakes = chain.has.get(FOCUS), self.modes_by_text.get(self.draft.key(wanted.text), [])
        if not own or len(namesakes) > _MOST_NAMESAKES:
            return None
        pairs = ((one, (own.path, one.path) if level is UPPER else (one.path, own.path)) for one in namesakes)
        # A sheet of focus elements alone does not say which is inside which.
        found = [one for one, paths in pairs if one is not own and (is_within(*paths) or max(map(len, paths)) == 1)]
        return found[0] if len(found) == 1 else None

    def _reads_as(self, record: Function | Failure, text: str, line: int, cell: str) -> bool:
        """A linked cell has its record's very wording, and an import rewords no cell."""
        if record.text == text.replace("\r\n", "\n").strip():
            return True
        message = _('Row %(line)d: %(column)s is spelt "%(text)s" elsewhere, so this cell was not linked to that.')
        values = {"line": line, "column": column_of(cell), "text": excerpt(record.text)}
        self.notices.add("cells with another spelling", message % values)
        return False

    def _link_functions(self, chain: Chain) -> None:
        functions: dict[Level, Function | None] = {level: one.function for level, one in chain.has.items()}
        for level, wanted in chain.wanted.items():
            if level is FOCUS or level not in functions:
                functions[level] = self._function(wanted, chain.line)
        if chain.own_function:
            path, text = chain.own_function
            own = self._function(Wanted(path, "", text, ""), chain.line)
            chain.has_function = own if own and self._reads_as(own, text, chain.line, "function") else None
            chain.links[_FUNCTION] = chain.has_function
        if FOCUS not in chain.wanted or not functions[FOCUS]:
            functions[FOCUS] = chain.has_function or functions.get(FOCUS)
        for level, requirement in chain.requirements.items():
            function, named = functions.get(level), chain.wanted[level].function if level in chain.wanted else ""
            if function and self.draft.key(named) in ("", self.draft.key(function.text)):
                self.draft.require(function, requirement, chain.line)
        for below, above in ((LOWER, FOCUS), (FOCUS, UPPER)):
            is_new = below in chain.wanted or above in chain.wanted
            if is_new and (lower := functions.get(below)) and (upper := functions.get(above)):
                self.draft.serve(lower, upper)
