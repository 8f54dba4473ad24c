"""What a file still calls the elements, functions and failures that have been renamed in the project since."""

from collections import defaultdict
from collections.abc import Mapping

from django.utils.translation import gettext as _

from risk.imports.queries.net_draft import Draft
from risk.imports.queries.net_linking import Chain
from risk.spreadsheets.own.forms import LEVELS
from risk.spreadsheets.own.nets import Failure, Function, Path
from risk.spreadsheets.own.rows import Cells
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import excerpt


class EarlierNames:
    """Learnt from the file's unedited cells in rows that the project has, and applied to its new rows.

    A name counts only if nothing in that place has it now, and all those rows agree on what has become of it.
    """

    def __init__(self, draft: Draft, notices: Notices) -> None:
        self.draft, self.notices = draft, notices
        self._paths: defaultdict[Path, set[Path]] = defaultdict(set)
        self._labels: defaultdict[str, set[str]] = defaultdict(set)
        self._texts: defaultdict[tuple[type, Path, str], set[str]] = defaultdict(set)

    def note_item(self, earlier: Path, now: Path) -> None:
        while earlier and now and not self.draft.has(earlier):
            self._paths[earlier].add(now)
            earlier, now = (earlier[:-1], now[:-1]) if len(earlier) == len(now) else ((), ())

    def note_label(self, earlier: str, now: str) -> None:
        if earlier and now and not self.draft.labelled(earlier):
            self._labels[self.draft.key(earlier)].add(now)

    def note_record(self, earlier: str, now: Function | Failure | None) -> None:
        if earlier and now and earlier != now.text:
            find = self.draft.namesakes if isinstance(now, Failure) else self.draft.known_function
            if not find(now.path, earlier):
                self._texts[type(now), now.path, self.draft.key(earlier)].add(now.text)

    def item(self, path: Path, line: int) -> Path:
        for depth in range(len(path), 0, -1):
            if len(found := self._paths.get(path[:depth], set())) == 1:
                (now,) = found
                for earlier, name in zip(reversed(path[:depth]), reversed(now), strict=False):
                    self._report(earlier, name, line)
                return (*now, *path[depth:])
        return path

    def labels(self, cells: Mapping[str, str], line: int) -> Cells:
        shown = {level.element: cells[level.element] for level in LEVELS if level.element in cells}
        return {name: self._now(text, self._labels.get(self.draft.key(text)), line) for name, text in shown.items()}

    def reword(self, chain: Chain) -> None:
        def now(kind: type, path: Path, text: str) -> str:
            return self._now(text, self._texts.get((kind, path, self.draft.key(text))), chain.line)

        for wanted in chain.wanted.values() if self._texts else ():
            wanted.text = now(Failure, wanted.path, wanted.text)
            wanted.function = now(Function, wanted.path, wanted.function)
        if self._texts and chain.own_function:
            chain.own_function = chain.own_function[0], now(Function, *chain.own_function)

    def _now(self, earlier: str, found: set[str] | None, line: int) -> str:
        (now,) = found if found and len(found) == 1 else (earlier,)
        self._report(earlier, now, line)
        return now

    def _report(self, earlier: str, now: str, line: int) -> None:
        if earlier != now:
            message = _('Row %(line)d: "%(earlier)s" is now "%(now)s" in the project, so the new row has that.')
            values = {"line": line, "earlier": excerpt(earlier), "now": excerpt(now)}
            self.notices.add("names changed in the project", message % values)
