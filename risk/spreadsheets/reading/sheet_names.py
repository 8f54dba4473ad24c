"""What a sheet's name says of its place in the workbook: an item, a page, a version, an example."""

import re
from functools import lru_cache
from typing import NamedTuple

from risk.spreadsheets.reading.body import has_term
from risk.spreadsheets.reading.vocabulary import cell_terms, fold

_YEAR_OR_VERSION = re.compile(r"(?<!\d)(?:19[89]|20[0-4])\d(?!\d)|\b(?:v|r|q|fy|my) \d")
_FMEA = re.compile(r"(?:\b(design|process|system|product|software|konstruktions|prozess) ?|\b([a-z]{0,2}))fmec?a\b")
_LAST_WORD = re.compile(r"[\s_(,-]+([^\W\d_]+)\.? ?\d*\)?$| ?\(\d+\)$")


class SheetName(NamedTuple):
    """`stem` has the words that are its own. `kind` is "d" for a DFMEA, "" for an FMEA, and None if it says neither."""

    stem: tuple[str, ...]
    kind: str | None
    is_aside: bool
    is_version: bool

    @property
    def is_only_aside(self) -> bool:
        """Such as "Example", but not "Sample preparation"."""
        return self.is_aside and not self.stem


@lru_cache(maxsize=256)
def sheet_name(name: str) -> SheetName:
    folded = fold(name)
    fmea = _FMEA.search(folded)
    known = {term for key in ("sheet_aside", "sheet_version", "sheet_page", "filler") for term in cell_terms(key)}
    is_version = has_term(name, "sheet_version") or bool(_YEAR_OR_VERSION.search(folded))
    words = _YEAR_OR_VERSION.sub(" ", _FMEA.sub(" ", folded)).split()
    stem = [word for word in words if word not in known and not word.isdigit()]
    # The B of "Rev B" is no item, but that of "Line B" is.
    stem = [word for word in stem if not (is_version and len(word) == 1 and word.isascii())]
    return SheetName(tuple(stem), fmea and (fmea[1] or fmea[2])[:1], has_term(name, "sheet_aside"), is_version)


def as_item(name: str) -> str:
    """Without what only counts its pages, as in "Pump (2)"; and "" for a name such as "Page 2"."""
    if not sheet_name(name).stem and not (name.strip().isdigit() and int(name) >= 10):
        return ""
    last = _LAST_WORD.search(name)
    counts_pages = last and (
        not last[1] or (fold(last[1]) in cell_terms("sheet_page") and last[0][-1] in "0123456789.)")
    )
    return (name[: last.start()] if last and counts_pages else name).strip()
