"""The program that sets a report: its data as JSON on standard input, the PDF on standard output.

Typst keeps the memory of a long report for as long as its process lives, so it gets a process of its own.
It is run by its path and imports nothing of the project.
"""

import json
import re
import sys
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

import typst

# The first that is installed is used. The last comes with typst, so there is always one.
FAMILIES = (
    "Inter",
    "Noto Sans",
    "Segoe UI",
    "Liberation Sans",
    "Arial",
    "Helvetica",
    "DejaVu Sans",
    "Libertinus Serif",
)
# One font for each of these scripts, or a line of Chinese would be set in a mixture.
EAST_ASIAN = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC")
JAPANESE = ("Noto Sans CJK JP", "Yu Gothic", "Hiragino Sans")
STAND_IN = "[?]"
TAGGED_UP_TO = 400_000

_KANA = re.compile("[\u3041-\u30ff]")
# Typst gives no warning for a character that no font has. It draws the font's one box for them all,
# so such a character measures exactly as a code point does that is never assigned.
_PROBE = b"""
#let data = json(bytes(sys.inputs.data))
#set text(font: data.fonts, top-edge: "bounds", bottom-edge: "bounds")
#context {
  let box = measure(text("\\u{10FFFF}"))
  [#metadata(data.characters.filter(character => measure(text(character)) == box)) <missing>]
}
"""


def _families(fonts: typst.Fonts, characters: str) -> list[str]:
    installed = set(fonts.families())
    wanted = (*FAMILIES, *(JAPANESE if _KANA.search(characters) else ()), *EAST_ASIAN)
    return [family for family in wanted if family in installed]


def _missing(characters: str, fonts: typst.Fonts, families: list[str]) -> list[str]:
    doubtful = [character for character in characters if not character.isascii()]
    inputs = {"data": json.dumps({"fonts": families, "characters": doubtful}, ensure_ascii=False)}
    found: list[str] = json.loads(
        typst.query(_PROBE, "<missing>", field="value", one=True, font_paths=fonts, sys_inputs=inputs)
    )
    return found


def _script(character: str) -> str:
    if not unicodedata.category(character).startswith(("L", "M")):
        return ""
    word = unicodedata.name(character, "").partition(" ")[0].partition("-")[0]
    return "Han" if word in ("CJK", "IDEOGRAPHIC") else word.title()


def each_text(data: Any, change: Callable[[str], str]) -> Any:
    if isinstance(data, dict):
        return {key: each_text(value, change) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [each_text(value, change) for value in data]
    return change(data) if isinstance(data, str) else data


def _without(missing: list[str], report: dict[str, Any]) -> dict[str, Any]:
    """A stand-in for each run of missing characters, and a notice under the title that names their scripts."""
    scripts = sorted({_script(character) or report["symbols"] for character in missing})
    runs = re.compile(f"[{re.escape(''.join(missing))}]+")
    changed: dict[str, Any] = each_text(report, lambda text: runs.sub(STAND_IN, text))
    notice = changed["missing_fonts"] % {"scripts": ", ".join(scripts[:12]), "mark": STAND_IN}
    changed["parts"].insert(1, {"kind": "notice", "text": notice})
    return changed | {"title": report["title"], "author": report["author"]}


def typeset(source: str) -> bytes:
    report = json.loads(source)
    fonts = typst.Fonts(include_system_fonts=report["system_fonts"])
    characters = "".join(sorted(set(source)))
    families = _families(fonts, characters)
    if missing := _missing(characters, fonts, families):
        report = _without(missing, report)
    return typst.compile(
        Path(__file__).with_name("report.typ").read_bytes(),
        font_paths=fonts,
        sys_inputs={"data": json.dumps(report | {"fonts": families}, ensure_ascii=False)},
        # Tags for screen readers take much of the memory of a long table.
        pdf_tags=len(source) <= TAGGED_UP_TO,
    )


if __name__ == "__main__":
    sys.stdout.buffer.write(typeset(sys.stdin.buffer.read().decode()))
