"""The tags and texts of a web page, in one pass.

Python's own parser takes quadratic time on some broken pages, and those that build a tree do so on deep ones.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

_MARKUP = re.compile(r"<(?:(/?)([a-zA-Z][^\s/>]*+)|!--|[!?/])")
_INSIDE = re.compile(r"""(?:[^>=]++|=\s*+(?:"[^"]*+"|'[^']*+')?+)*+>?""")
_ATTRIBUTE = re.compile(r"""([^\s/=>]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|([^\s>]*+)))?""")
_LONG_NUMBER = re.compile(r"&#\d{10,}")
_RAW_ENDS = {
    name: re.compile(f"</{name}\\b|\\Z", re.I) for name in ("script", "style", "title", "textarea", "xml", "iframe")
}
_LONGEST_ATTRIBUTES = 20_000


class Tag(NamedTuple):
    """`raw` is the text inside a script, a style sheet or the like, in which nothing is a tag."""

    name: str
    attributes: dict[str, str]
    closes: bool = False
    raw: str = ""


def tokens(page: str) -> Iterator[Tag | str]:
    at = 0
    while found := _MARKUP.search(page, at):
        if found.start() > at:
            yield unescape(page[at : found.start()])
        if not found[2]:
            closing = "-->" if found[0] == "<!--" else ">"
            end = page.find(closing, found.start() + 2)
            at = end + len(closing) if end >= 0 else len(page)
            continue
        inside = _INSIDE.match(page, found.end())
        name, at, raw = found[2].lower(), inside.end() if inside else len(page), ""
        attributes = _attributes(page[found.end() : at]) if at > found.end() + 1 else {}
        if name in _RAW_ENDS and not found[1] and page[at - 2] != "/" and (stop := _RAW_ENDS[name].search(page, at)):
            raw, at = page[at : stop.start()], stop.start()
        yield Tag(name, attributes, bool(found[1]), raw)
    yield unescape(page[at:])


def unescape(text: str) -> str:
    # A number of thousands of digits would be an error.
    return html.unescape(_LONG_NUMBER.sub("\ufffd", text)) if "&" in text else text


def _attributes(text: str) -> dict[str, str]:
    found = _ATTRIBUTE.findall(text[:_LONGEST_ATTRIBUTES])
    return {name.lower(): "".join(values) for name, *values in reversed(found)}
