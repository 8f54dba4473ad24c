"""The cells of a worksheet that say something, and point at no function or failure."""

import hashlib
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from risk.columns import LINKS
from risk.core.placeholders import normalised_text
from risk.models import FailureMode, Project
from risk.models.names import name_key

# The order of a row's four cells, wherever they are listed.
COLUMNS = ("function", "name", "effect", "cause")
FUNCTION, MODE, EFFECT, CAUSE = range(4)

_FIELDS = ("id", "number", "item_id", *COLUMNS, *(f"{LINKS[column]}_id" for column in COLUMNS))
_DITTOS = {"ditto", "same", "same as above", "as above", "see above", "not applicable"}


class Cells(NamedTuple):
    """Of one row."""

    id: int
    number: int
    item: int | None
    texts: tuple[str, ...]
    links: tuple[int | None, ...]

    @classmethod
    def of(cls, row: FailureMode) -> "Cells":
        values = attrgetter(*_FIELDS)(row)
        return cls(*values[:3], values[3:7], values[7:])  # type: ignore[call-arg]

    @property
    def digest(self) -> bytes:
        return hashlib.blake2b(repr(self[2:]).encode(), digest_size=8).digest()

    def unlinked(self) -> list[int]:
        """An effect or a cause that only repeats the mode does not count, for it may name nothing else."""
        said = {at: wording_of(text) for at, text in enumerate(self.texts) if text and not self.links[at]}
        mode = said and (said.get(MODE) or wording_of(self.texts[MODE]))
        return [at for at, wording in said.items() if wording and (at < EFFECT or wording != mode)]


def wording_of(text: str) -> str:
    """Equal for texts that differ in letter case, spacing or a full stop. Empty for a placeholder."""
    plain = normalised_text(text)
    if plain in _DITTOS or not any(map(str.isalnum, plain)):
        return ""
    return name_key(text).rstrip(".。 ")


def of_project(project: Project) -> Iterator[Cells]:
    """Of every row of the worksheet, in its order."""
    for values in project.failure_modes.live().values_list(*_FIELDS).iterator(5000):
        yield Cells(values[0], values[1], values[2], values[3:7], values[7:])
