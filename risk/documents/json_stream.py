"""Parsing JSON a value at a time, so that a file of any length takes the memory of its largest value."""

import codecs
import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from risk import limits
from risk.core.errors import Invalid, TooLarge

# A parsed value takes far more memory than its few bytes of text, so the size of text alone bounds nothing.
CONTAINERS = 4_000_000
VALUES = 25_000_000

_SPACE = re.compile(r"[ \t\r\n]*")
# A number, a word or an escape that ends this near the end of what has been read may go on after it.
_MARGIN = 16


class Size(NamedTuple):
    """Of some text. Brackets and commas within its strings count too."""

    length: int = 0
    containers: int = 0
    values: int = 0

    def plus(self, text: Any) -> "Size":
        brace, bracket, comma = "{[," if isinstance(text, str) else b"{[,"
        containers = text.count(brace) + text.count(bracket)
        return Size(self.length + len(text), self.containers + containers, self.values + text.count(comma))


def size_at_once() -> Size:
    """The most that is ever held as objects."""
    return Size(limits.UNPACKED_BYTES, CONTAINERS, VALUES)


class JsonStream:
    """`held` is the size of the values that the caller keeps. `position` counts the characters read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        first = next(chunks, b"")
        self._chunks = chain([first], chunks)
        self._decoder = codecs.getincrementaldecoder(json.detect_encoding(first))("surrogatepass")
        self._parse = json.JSONDecoder(object_pairs_hook=_once_each).raw_decode
        self._text, self._at, self._has_ended = "", 0, False
        # Of what has been dropped from before `_text`: its length, its line breaks, and the length of its last line.
        self._dropped = self._lines = self._column = 0
        self.held = Size()

    @property
    def position(self) -> int:
        return self._dropped + self._at

    def peek(self) -> str:
        """The next character that is no space, or nothing at the end."""
        start = self.position
        while True:
            self._at = space.end() if (space := _SPACE.match(self._text, self._at)) else self._at
            if self._at < len(self._text) or self._has_ended:
                return self._text[self._at : self._at + 1]
            self._require_room(Size(self.position - start))
            self._read(1)

    def value(self, *, is_kept: bool = True) -> Any:
        self.peek()
        while (parsed := self._whole_value()) is None:
            self._require_room(self.held.plus(self._text[self._at :]))
            self._read(len(self._text) - self._at)
        value, end = parsed
        if is_kept:
            self.held = self.held.plus(self._text[self._at : end])
            self._require_room(self.held)
        self._at = end
        return value

    def entries(self) -> Iterator[None]:
        """Of the list that comes next. The caller reads one value at each step."""
        return self._steps("[", "]")

    def names(self) -> Iterator[str]:
        """The keys of the object that comes next. The caller reads each one's value."""
        seen: set[str] = set()
        for _step in self._steps("{", "}"):
            if self.peek() != '"':
                raise self._damaged(self._at)
            if (key := self.value()) in seen:
                raise _repeated(key)
            seen.add(key)
            if len(seen) > limits.COLUMNS:
                raise Invalid.field("file", _("This JSON is not a Kite FMEA project: it has too many sections."))
            self._take(":")
            yield key

    def end(self) -> None:
        if self.peek():
            raise self._damaged(self._at)

    def _steps(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        if self.peek() != closing:
            yield
            while self.peek() == ",":
                self._at += 1
                yield
        self._take(closing)

    def _take(self, sign: str) -> None:
        if self.peek() != sign:
            raise self._damaged(self._at)
        self._at += 1

    def _whole_value(self) -> tuple[Any, int] | None:
        """With where it ends; or None if more must be read to tell."""
        near_end = len(self._text) - _MARGIN
        try:
            parsed = self._parse(self._text, self._at)
        except json.JSONDecodeError as error:
            if self._has_ended or not (error.pos > near_end or error.msg.startswith("Unterminated string")):
                raise self._damaged(error.pos) from None
            return None
        except RecursionError:
            raise Invalid.field("file", _("The JSON is nested too deeply.")) from None
        except ValueError:
            raise Invalid.field("file", _("The file holds a number with thousands of digits.")) from None
        return parsed if self._has_ended or parsed[1] <= near_end else None

    def _read(self, wanted: int) -> None:
        """Drop what has been parsed, and add at least one chunk."""
        self._lines, self._column = self._place(self._at)
        self._dropped += self._at
        parts, added = [self._text[self._at :]], 0
        while added <= wanted and not self._has_ended:
            chunk = next(self._chunks, None)
            self._has_ended = chunk is None
            try:
                parts.append(self._decoder.decode(chunk or b"", self._has_ended))
            except UnicodeDecodeError as error:
                lines = sum(part.count("\n") for part in parts) + error.object.count(b"\n", 0, error.start)
                message = _("Line %(line)d: this is not UTF-8 text. Save the file as UTF-8.")
                raise Invalid.field("file", message % {"line": self._lines + lines + 1}) from None
            added += len(parts[-1])
        self._text, self._at = "".join(parts), 0

    def _place(self, index: int) -> tuple[int, int]:
        """The line and the column, from 0."""
        breaks = self._text.count("\n", 0, index)
        return self._lines + breaks, index - self._text.rfind("\n", 0, index) - 1 if breaks else self._column + index

    def _damaged(self, index: int) -> Invalid:
        line, column = self._place(index)
        message = _("Line %(line)d, column %(column)d: this is not valid JSON. The file is damaged or cut short.")
        return Invalid.field("file", message % {"line": line + 1, "column": column + 1})

    def _require_room(self, size: Size) -> None:
        most = size_at_once()
        if any(part > limit for part, limit in zip(size, most, strict=True)):
            message = _(
                "Line %(line)d: one entry of the file passes the limit of %(size)d MB, %(objects)s objects or "
                "%(values)s values. No export has such an entry, so export the project again."
            )
            named = {"size": most.length >> 20, "objects": f"{most.containers:,}", "values": f"{most.values:,}"}
            raise TooLarge(message % (named | {"line": self._place(self._at)[0] + 1}))


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for key, _value in pairs:
            if key in seen:
                raise _repeated(key)
            seen.add(key)
    return found


def _repeated(key: str) -> Invalid:
    message = _("The key %(key)s stands twice in one object. Keep one of them.")
    return Invalid.field("file", message % {"key": json.dumps(key[:40])})
