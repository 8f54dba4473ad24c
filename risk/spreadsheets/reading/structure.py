"""Knowing the three levels of an AIAG-VDA form by its headers, and what an element's name says about it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from risk.spreadsheets.reading.body import has_term
from risk.spreadsheets.reading.result import Column, Structure, Worksheet
from risk.spreadsheets.reading.vocabulary import cell_terms, fold, meaning

_STEP_NUMBER = re.compile(
    r"\[?((?:op|ag|avo|step|station)[ .-]?\d{1,5}(?:\.\d{1,3})*[a-z]?|\d{2,5}|\d{1,5}(?:\.\d{1,3})+|\d(?=[.):\]]))"
    r"[\]) .:–-]+(?!(?:mm|cm|kg|bar)\b)[^\W\d]{2}",
    re.I,
)
_BETWEEN_PARTS = re.compile(r"[:：()（）\[\]\n/,]| [-–—] ")


def lower_items(columns: Sequence[Column]) -> int:
    """How many of the item columns, from the right, are below the focus element."""
    headers = [column.header for column in columns if column.role == "item"]
    if len(headers) < 2:
        return 0
    lower = [index for index, header in enumerate(headers) if _is_lower(header)]
    if lower or len(headers) == 2:
        return len(headers) - lower[0] if lower and lower[0] else 0
    focus = [index for index, header in enumerate(headers) if meaning(header).has("focus")]
    return len(headers) - 1 - focus[-1] if focus else 1


def structure_of(columns: Sequence[Column], keys: Sequence[str]) -> Structure | None:
    """None for a classic form. `keys` has each column's name as an extra column."""
    roles = [column.role for column in columns]
    if "item" not in roles or "number" in roles:
        return None
    end = next((index for index, role in enumerate(roles) if role in ("name", "effect", "cause")), len(roles))
    extras = {f"extra.{key}": one.header for key, one in zip(keys[:end], columns, strict=False) if one.role == "extra"}
    levels = [column.header for column in columns if column.role == "item"]
    cells = {} if lower_items(columns) else lower_cell(extras)
    levels += [extras[cell] for cell in cells.values()]
    named = ("focus_element", "higher_level", "lower_level") if levels[1:] else ("focus_element",)
    if not any(has_term(header, key) for header in levels for key in named):
        return None
    names = {"function": "function", "reference": "reference"}
    headers = {
        names.get(column.role, f"extra.{key}"): column.header
        for key, column in zip(keys[:end], columns, strict=False)
        if column.role in (*names, "extra") and f"extra.{key}" not in cells.values()
    }
    is_process = any(has_term(header, "process_level") for header in levels) or not any(
        has_term(header, "focus_element") or not meaning(header).has("focus") for header in levels
    )
    cells |= {"focus_function": "function"} | function_cells(headers)
    for cell, header in headers.items():
        words = meaning(header)
        if cell not in cells.values() and re.search(r"(?<![a-z\d])[456] ?m(?![a-z])", header, re.I):
            cells.setdefault("work_type", cell)
        elif is_process and words.has("reference") and words.has("item", "focus") and not _is_lower(header):
            cells.setdefault("number", cell)
    return Structure(is_process, cells)


def of_steps(sheets: Iterable[Worksheet]) -> Structure | None:
    """Where the structure has a sheet of its own. That cannot say which lower element a cause belongs to."""
    found = [sheet.structure for sheet in sheets if sheet.structure]
    cells = {part: cell for one in found for part, cell in one.cells.items() if part.startswith(("upper", "focus"))}
    return Structure(any(one.is_process for one in found), cells) if found else None


def lower_cell(headers: Mapping[str, str]) -> dict[str, str]:
    """Of these cells with their headers, the one that names the lower element, if there is one."""
    elements = (cell for cell, text in headers.items() if meaning(text).has("item") and _is_lower(text))
    return next(({"lower": cell} for cell in elements if not meaning(headers[cell]).has("function")), {})


def function_cells(headers: Mapping[str, str]) -> dict[str, str]:
    """Of these cells with their headers, from left to right, those with each level's function and requirement."""
    functions = [cell for cell, header in headers.items() if cell == "function" or meaning(header).has("function")]
    if len(functions) == 3:
        levels = dict(zip(functions, ("upper", "focus", "lower"), strict=True))
    else:
        levels = {cell: level for cell in functions if (level := _level(cell, headers[cell]))}
    found = {f"{level}_function": cell for cell, level in reversed(levels.items())}
    requirements = [cell for cell in headers if cell not in functions and meaning(headers[cell]).has("requirement")]
    nearest = "focus"
    for cell, header in headers.items():
        nearest = levels.get(cell, nearest) if requirements[1:] else nearest
        if cell in requirements:
            found.setdefault(f"{_level(cell, header) or nearest}_requirement", cell)
    return found


def _level(cell: str, header: str) -> str:
    if _is_lower(header):
        return "lower"
    if has_term(header, "higher_level"):
        return "upper"
    return "focus" if cell == "function" or meaning(header).has("focus") else ""


def _is_lower(header: str) -> bool:
    return has_term(header, "lower_level")


@lru_cache(maxsize=4096)
def work_type_in(text: str) -> str:
    """The 4M type that a text such as "Operator", "Machine: press" or "Press (machine)" states."""
    terms = cell_terms("work_")
    stated = {terms.get(fold(part)) for part in _BETWEEN_PARTS.split(text[:200])} - {None}
    return str(stated.pop()) if len(stated) == 1 else ""


def step_number_in(name: str) -> str:
    """As in "OP10 Press the bush", "[OP 30] Sinter" or "20 Weld"."""
    return match[1] if (match := _STEP_NUMBER.match(name)) and len(match[1]) < 20 else ""
