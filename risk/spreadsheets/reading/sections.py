"""Section rows, such as "System element: Lid": what they say, and how they nest."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from risk.spreadsheets.reading.vocabulary import fold, listed, meaning

_LABELS = {"item", "focus", "function", "requirement"}
_LONGEST_LABEL = 50
_OUTLINE = re.compile(r"\W{0,3}(\d{1,3}(?:\.\d{1,3})*)[.)]?\s")
_SEPARATOR = re.compile(r"\s*(?:([:：])|[–—]|\s-\s)\s*")
_MARK = re.compile(r"[:：\d\n]")
_NUMBERED = re.compile(r"(\D+?)[\s#№-]*\d[\d.]*")
_PARTS = re.compile(r"\n| [|/] (?=[^:|/]{1,30}:)|[;,] (?=[^:;,]{1,30}:)")


class Title(NamedTuple):
    """`label` is what a title calls itself, such as "process step". It is `marked` if punctuation sets that apart.

    `depth` is 2 for a title numbered as "3.1", and 0 without such a number.
    """

    text: str
    label: str = ""
    marked: bool = False
    is_function: bool = False
    depth: int = 0


def titles_of(cells: list[str]) -> list[Title]:
    """Those of a line's filled cells: one, or such as an item and its function. Label and text may be two cells."""
    parts = [part.strip() for cell in dict.fromkeys(cells) for part in _PARTS.split(cell) if part.strip()]
    titles: list[Title] = []
    while parts:
        text = parts.pop(0)
        if parts and is_label(text) and not any(map(str.isdigit, text)):
            text = f"{text.rstrip(':： ')}: {parts.pop(0)}"
        title = _title(text)
        if titles and not title.marked:
            titles[-1] = titles[-1]._replace(text=f"{titles[-1].text} {text}")
        else:
            titles.append(title)
    if len(titles) > 1 and titles[0].text.replace(".", "").isdigit():
        return titles[1:]
    return [titles[0]._replace(depth=_depth(titles[0].text) or titles[0].depth), *titles[1:]] if titles else []


def is_marked(text: str) -> bool:
    """Whether a cell plainly is a title, as "Station: Wash" and "Step 20 – Wash" are."""
    return bool(_MARK.search(text, 0, _LONGEST_LABEL)) and titles_of([text])[0].marked


def is_label(text: str) -> bool:
    """Nothing but a word for an item or a function, perhaps with a number."""
    start = fold(text[:8]) if len(text) <= _LONGEST_LABEL else ""
    if not start or not (text.endswith((":", "：")) or any(start[:size] in _starts() for size in (1, 2, 4))):
        return False
    words = meaning(text.rstrip(":： "))
    if not words.concepts:
        return words.rest[:1] == ("op",) and all(map(str.isdigit, words.rest[1:]))
    only_labels = words.has(*_LABELS) and set(words.concepts) <= _LABELS | {"name", "reference"}
    return only_labels and all(word.isdigit() or (len(word) < 3 and word.isascii()) for word in words.rest)


@cache
def _starts() -> frozenset[str]:
    """Reading the words of every unrated row would be slow."""
    terms = [fold(term) for key in (*_LABELS, "name", "reference") for term in listed(key)]
    return frozenset({"op", *(term[:4] if len(term) > 3 else term[:2] for term in terms)})


def _depth(text: str) -> int:
    outline = _OUTLINE.match(text)
    return outline[1].count(".") + 1 if outline else 0


@lru_cache(maxsize=1024)
def _title(text: str) -> Title:
    outline = _OUTLINE.match(text)
    bare = text[outline.end() :] if outline else text
    separator = _SEPARATOR.search(bare[:_LONGEST_LABEL])
    head, rest = (bare[: separator.start()], bare[separator.end() :]) if separator else (bare, "")
    numbered = _NUMBERED.match(head[:_LONGEST_LABEL])
    colon = ":" if rest and separator and separator[1] else ""
    marked = bool(numbered or colon) and is_label(head + colon)
    if not (marked or (numbered and is_label(numbered[0]))):
        return Title(text, depth=_depth(text))
    label = numbered[1] if numbered else head
    is_function = meaning(label).has("function", "requirement") and "/" not in label
    # A number is part of the name, and "Station: 20" would say nothing without its label.
    keeps_label = bool(numbered) or rest.isdigit()
    depth = numbered[0].rstrip(".").count(".", len(label)) + 1 if numbered else _depth(text)
    return Title(text if keeps_label else rest, fold(label), marked, is_function, depth)


@dataclass
class _Level:
    title: Title
    row: int
    column: int
    function: str = ""

    def is_like(self, other: "_Level") -> bool:
        return (self.title.label, self.column) == (other.title.label, other.column) and (
            self.title.depth == other.title.depth or not (self.title.depth and other.title.depth)
        )

    def is_within(self, other: "_Level") -> bool:
        labelled = bool(self.title.label and other.title.label) and self.title.label != other.title.label
        return labelled or self.title.depth > other.title.depth > 0 or self.column > other.column


class Sections:
    """`path` and `function` are those in force. `unused` has the rows of titles under which nothing stood."""

    def __init__(self) -> None:
        self.path: tuple[str, ...] = ()
        self.function = ""
        self.unused: list[int] = []
        self._levels: list[_Level] = []
        self._waiting: list[_Level] = []
        self._function_is_used = False

    def __bool__(self) -> bool:
        return bool(self._levels or self._waiting)

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    def add(self, titles: list[Title], row: int, column: int) -> None:
        for title in titles:
            if not title.is_function:
                self._waiting.append(_Level(title, row, column))
            elif self._waiting:
                self._waiting[-1].function = f"{self._waiting[-1].function}\n{title.text}".strip()
            else:
                self.function = title.text if self._function_is_used else f"{self.function}\n{title.text}".strip()
                self._function_is_used = False

    def clear(self) -> None:
        self.unused += [level.row for level in self._waiting]
        self._levels, self._waiting, self.path, self.function = [], [], (), ""

    def enter(self) -> None:
        """A row follows. Only now is it known how many levels the titles above it replace."""
        self._function_is_used = True
        if not self._waiting:
            return
        run = self._nested(self._waiting)
        self._levels[self._place(run) :] = run
        self._waiting = []
        self.path = tuple(level.title.text for level in self._levels)
        self.function = next((level.function for level in reversed(self._levels) if level.function), "")

    def _nested(self, waiting: list[_Level]) -> list[_Level]:
        """Titles under each other are levels, unless one is the next of its kind: then the first was empty."""
        run: list[_Level] = []
        for level in waiting:
            has_kind = level.title.label or level.title.depth
            peers = [
                at
                for at, other in enumerate(run)
                if has_kind and other.is_like(level) and other.title.depth == level.title.depth
            ]
            if peers:
                self.unused += [other.row for other in run[peers[0] :]]
                del run[peers[0] :]
            run.append(level)
        if 0 < len(self._levels) < len(run) and all(level.is_like(run[0]) for level in run + self._levels):
            self.unused += [level.row for level in run[: -len(self._levels)]]
            return run[-len(self._levels) :]
        return run

    def _place(self, run: list[_Level]) -> int:
        levels, first = self._levels, run[0]
        lowest = max(0, len(levels) - len(run))
        if alike := [at for at, level in enumerate(levels) if level.is_like(first)]:
            return max((at for at in alike if at <= lowest), default=alike[0])
        return len(levels) if levels and first.is_within(levels[-1]) else lowest
