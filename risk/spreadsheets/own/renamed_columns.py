"""Knowing a column of our own export under another header, such as SEV for Severity."""

from collections.abc import Mapping, Sequence

from risk.spreadsheets.own import forms
from risk.spreadsheets.own.columns import HEADERS, RATINGS, TEXTS
from risk.spreadsheets.own.keys import Key
from risk.spreadsheets.reading.vocabulary import meaning
from scoring.scales import FACTORS

_SAMPLED_ROWS = 200
# Under which name a key holds each field's cell, if the row has at most one action.
_HELD_AS = {name: name for name in ("item", *TEXTS, *RATINGS["current"], *RATINGS["residual"])} | {
    f"action.{part}": f"action.1.{part}" for part in ("description", "owner", "due", "evidence", "completed")
}
_CONCEPTS = {"mode": "name", **{name: name for name in ("function", "effect", "cause", *FACTORS)}}
_STAND_INS = {"item": ("item_focus",), "action.description": ("action.prevention", "action.detection")}


def find_renamed(
    header: Sequence[str], body: Sequence[Sequence[str]], columns: Mapping[str, int], form: str
) -> dict[int, str]:
    """The field of each column that `columns` has as an extra one, but that holds a field which the file lacks."""
    sample = body[:_SAMPLED_ROWS]
    keys = [Key.parse(row[columns["key"]]) if "key" in columns else None for row in sample]
    extras = {index: name for name, index in columns.items() if name.startswith("extra.")}
    found: dict[int, str] = {}
    if "number" not in columns:
        found = {index: "number" for index in list(extras)[:1] if _holds_numbers(sample, keys, index, columns)}
    if (at := columns.get("number", next(iter(found), None))) is None:
        return found
    lines = [(row, key, int(row[at])) for row, key in zip(sample, keys, strict=True) if key and _is_number(row[at])]

    def is_held(index: int, name: str) -> bool:
        held = [key.held(number, name, row[index]) for row, key, number in lines if row[index]]
        return any(held) and 2 * sum(held) >= len(held)

    held_as = _HELD_AS | {name: name for name in forms.SHOWN if form}
    missing = [name for name in held_as if columns.keys().isdisjoint((name, *_STAND_INS.get(name, ())))]
    for index, extra in extras.items():
        if index in found or is_held(index, extra):
            continue
        by_contents = (name for name in missing if is_held(index, held_as[name]))
        if (name := next(by_contents, None) or _by_header(header[index], columns)) in missing:
            found[index] = name
            missing.remove(name)
    return found


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10


def _holds_numbers(
    sample: Sequence[Sequence[str]], keys: Sequence[Key | None], index: int, columns: Mapping[str, int]
) -> bool:
    return any(
        key.held(int(row[index]), name, row[at])
        for row, key in zip(sample, keys, strict=True)
        if key and _is_number(row[index])
        for name, at in columns.items()
    )


def _by_header(header: str, columns: Mapping[str, int]) -> str:
    """For a column whose cells are all new. A second Severity is the residual one."""
    words = meaning(header)
    if words.letter and len(header) == 1:
        name = next((factor for factor in FACTORS if factor[0] == header.lower()), "")
    else:
        name = _CONCEPTS.get(words.concepts[0], "") if words.coverage == 1 and len(words.concepts) == 1 else ""
    return f"residual_{name}" if name in columns and f"residual_{name}" in HEADERS else name
