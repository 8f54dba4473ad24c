"""The AIAG-VDA design and process forms: their headers, and what their cells say of a row's three levels.

Their headers count only in such a form, for an export in another layout may have them as extra columns.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from risk import limits
from risk.columns import LINKS, STRENGTHS
from risk.spreadsheets.own import columns
from risk.spreadsheets.own.keys import Key

DESIGN, PROCESS = "aiag-vda-design", "aiag-vda-process"


class Level(NamedTuple):
    """The names of one level's cells."""

    name: str
    element: str
    function: str
    requirement: str
    failure: str

    @property
    def link(self) -> str:
        return LINKS[self.failure]


LEVELS = UPPER, FOCUS, LOWER = (
    Level("upper", "net.upper", "net.upper_function", "net.upper_requirement", "effect"),
    Level("focus", "net.focus", "function", "net.focus_requirement", "name"),
    Level("lower", "net.lower", "net.lower_function", "net.lower_requirement", "cause"),
)
# The cells that have a column. A requirement stands under its function.
SHOWN = (*(level.element for level in LEVELS), *(level.function for level in LEVELS))
LINKS_COLUMN = "net.links"
REQUIREMENT = "Requirement:"

_HEADERS = {
    DESIGN: (
        *("1. Higher level element", "2. Focus element", "3. Lower level element"),
        *("1. Function of the higher level", "2. Function of the focus element", "3. Function of the lower level"),
    ),
    PROCESS: (
        *("1. Process item", "2. Process step", "3. Work element (4M)"),
        *("1. Function of the process item", "2. Function of the process step", "3. Function of the work element"),
    ),
}
FORMS = tuple(_HEADERS)
_LINKS_HEADER = "Kite links"
_FIELDS = {header.casefold(): name for own in _HEADERS.values() for name, header in zip(SHOWN, own, strict=True)}
_FIELDS[_LINKS_HEADER.casefold()] = LINKS_COLUMN
_BEFORE_REQUIREMENT = re.compile(rf"\n{REQUIREMENT}")
_NO_LINKS = "none"
_LINK = re.compile(r"(\w+)=(\d{1,9}(?:\.\d+)?(?:e-\d{1,3})?)(?!\S)", re.ASCII)


class Links(NamedTuple):
    """What a line was exported with: the `numbers` of its function and failures and its `strengths`, by their fields.

    `edited` are the cells that have been filled or changed since. A line that was typed anew is not `exported`.
    """

    numbers: dict[str, int]
    strengths: dict[str, float]
    edited: frozenset[str]
    exported: bool


def headers(form: str) -> dict[str, str]:
    """Of every field, in this form or in any other layout."""
    own = dict(zip(SHOWN, _HEADERS[form], strict=True)) | {LINKS_COLUMN: _LINKS_HEADER} if form in FORMS else {}
    return columns.HEADERS | own


def field_of(header: str) -> str:
    return _FIELDS.get(" ".join(header.casefold().split())) or columns.field_of(header)


def form_of(header: Sequence[str]) -> str:
    """The form that has this row of headers, if any. The other layouts have a column headed Function."""
    counts = {form: len(set(own).intersection(header)) for form, own in _HEADERS.items()}
    is_form = _LINKS_HEADER in header or max(counts.values()) > 3
    return max(FORMS, key=counts.__getitem__) if is_form and columns.HEADERS["function"] not in header else ""


def with_requirement(function: str, requirement: str) -> str:
    return f"{function}\n{REQUIREMENT} {requirement}" if requirement else function


def as_extras(form: str, cells: Mapping[str, str], item: Sequence[str]) -> dict[str, str]:
    """What a flat row has no other place for, as extra columns."""
    own = headers(form)
    kept = {own[LOWER.element]: cells.get(LOWER.element, ""), "Requirement": cells.get(FOCUS.requirement, "")}
    for level in (UPPER, LOWER):
        kept[own[level.function]] = with_requirement(cells.get(level.function, ""), cells.get(level.requirement, ""))
    known = {"", *(text for name, text in cells.items() if name.startswith("extra.")), *item}
    kept = {f"extra.{header}": text[: limits.CELL_CHARACTERS] for header, text in kept.items() if text not in known}
    return {name: text for name, text in kept.items() if not cells.get(name)}


def is_links_cell(text: str) -> bool:
    return text == _NO_LINKS or bool((match := _LINK.match(text)) and match[1] in (*LINKS.values(), *STRENGTHS))


def links_cell(values: Mapping[str, float | None]) -> str:
    return " ".join(f"{name}={value}" for name, value in values.items() if value is not None) or _NO_LINKS


def read_line(cells: dict[str, str], links: str, number: int | None, key: Key | None) -> Links:
    """Also parts each function from its requirement, and gives a line whose structure was edited the item it shows."""

    def is_held(name: str, text: str) -> bool:
        return bool(key and number and key.held(number, name, text))

    for level in (level for level in LEVELS if level.function in cells):
        readings = list(_readings(cells[level.function]))
        held = (reading for reading in readings if is_held(level.function, reading[0]))
        cells[level.function], cells[level.requirement] = next(held, readings[0])
    named = (name for level in LEVELS for name in level[1:])
    edited = frozenset(name for name in named if cells.get(name) and not is_held(name, cells[name]))
    if FOCUS.element in edited or not is_held("item", cells.get("item", "")):
        edited |= {FOCUS.element} if cells.get(FOCUS.element) else set()
        shown = [cells.get(level.element, "") for level in (UPPER, FOCUS)]
        cells["item"] = columns.ITEM_SEPARATOR.join(filter(None, shown)) if shown[1] else ""
    values = dict(_LINK.findall(links[:500]))
    return Links(
        {name: int(text) for name in LINKS.values() if (text := values.get(name, "")).isdigit()},
        {name: float(values[name]) for name in STRENGTHS if name in values and float(values[name]) <= 1},
        edited,
        exported=bool(links and key),
    )


def _readings(text: str) -> Iterator[tuple[str, str]]:
    """A function and its requirement, the likeliest first. Either may have a line that starts as a requirement."""
    for mark in islice(_BEFORE_REQUIREMENT.finditer(text), 10):
        yield text[: mark.start()].strip(), text[mark.end() :].strip()
    yield text, ""
