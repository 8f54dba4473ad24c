"""Walking through XML without building its tree, within limits on depth and time, and without entities."""

import time
from xml.parsers import expat

from risk.spreadsheets.reading.formats.archives import DAMAGED
from risk.spreadsheets.reading.result import ReadError

SECONDS = 120
_MAX_DEPTH = 200
_MOST_SHEETS = 1_000
_CHUNK = 2**20

Attributes = dict[str, str]


class Deadline:
    def __init__(self) -> None:
        self.end = time.monotonic() + SECONDS

    def check(self) -> None:
        if time.monotonic() > self.end:
            raise ReadError(
                f"The file takes longer to read than the limit of {SECONDS} seconds. "
                "Copy the worksheet alone into a new file."
            )


class XmlReader:
    """Subclasses have `start`, `end` and `characters`. Tags and attributes come with their prefixes."""

    depth = skipped_from = 0

    def read(self, xml: bytes | str) -> None:
        parser, deadline = expat.ParserCreate(), Deadline()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
        try:
            for start in range(0, len(xml), _CHUNK):
                parser.Parse(xml[start : start + _CHUNK], False)
                deadline.check()
            parser.Parse(xml[:0], True)
        except ReadError:
            raise
        except (expat.ExpatError, ValueError, LookupError, OverflowError) as error:
            raise ReadError(DAMAGED) from error

    def skip(self) -> None:
        """Pass over the element that has just started, with all that is in it."""
        self.skipped_from = self.depth

    def start(self, tag: str, attributes: Attributes) -> None: ...

    def end(self, tag: str) -> None: ...

    def characters(self, text: str) -> None: ...

    def _start(self, tag: str, attributes: Attributes) -> None:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise ReadError(DAMAGED)
        if not self.skipped_from:
            self.start(tag, attributes)

    def _end(self, tag: str) -> None:
        if not self.skipped_from:
            self.end(tag)
        elif self.skipped_from == self.depth:
            self.skipped_from = 0
        self.depth -= 1

    def _characters(self, text: str) -> None:
        if not self.skipped_from:
            self.characters(text)


def _refuse_declaration(*declaration: object) -> None:
    raise ReadError(DAMAGED)


def check_sheets(count: int) -> None:
    """Far past the limit on sheets, there is no need to count them all."""
    if count > _MOST_SHEETS:
        raise ReadError(f"The file has more than {_MOST_SHEETS:,} sheets. Copy the worksheet alone into a new file.")


def local(name: str) -> str:
    return name.rpartition(":")[2]


def by_local_name(attributes: Attributes) -> Attributes:
    return {local(name): value for name, value in attributes.items()}


def is_on(value: str | None) -> bool:
    return value in ("1", "true", "on")
