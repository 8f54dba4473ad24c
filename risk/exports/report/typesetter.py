"""The program that sets a report: its data as JSON on standard input, the PDF on standard output.

Typst keeps the memory of a long report for as long as its process lives, so it gets a process of its own.
It is run by its path and imports nothing of Django.
"""

from __future__ import annotations

import json
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from risk import child_process

# The server imports this file too, and has no use for typst's 7 MB.
if TYPE_CHECKING:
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
# Left to itself, typst would take each word from whichever font has it, ornate ones too.
RIGHT_TO_LEFT = ("Noto Sans Arabic", "Noto Naskh Arabic", "Geeza Pro", "Noto Sans Hebrew", "Arial Hebrew")
STAND_IN = "[?]"

_PAGE = re.compile(rb"/Type\s*/Page\b")
_KANA = re.compile("[\u3041-\u30ff]")
# Typst gives no warning for a character that no font has. It draws the font's one box for them all,
# so such a character measures exactly as a code point does that is never assigned.
_PROBE = b"""
#let data = json(bytes(sys.inputs.data))
#set text(font: data.fonts, top-edge: "bounds", bottom-edge: "bounds")
#context {
  let sizes(character) = ("regular", "semibold", "bold").map(weight => measure(text(weight: weight, character)))
  let boxes = sizes("\\u{10FFFF}")
  [#metadata(data.characters.filter(character => sizes(character).zip(boxes).any(((a, b)) => a == b))) <missing>]
}
"""


def families_for(characters: str, fonts: typst.Fonts) -> list[str]:
    installed = set(fonts.families())
    first, *others = (family for family in FAMILIES if family in installed)
    wanted = (first, *RIGHT_TO_LEFT, *others, *(JAPANESE if _KANA.search(characters) else ()), *EAST_ASIAN)
    return [family for family in wanted if family in installed]


def missing_from(fonts: typst.Fonts, families: list[str], characters: str) -> list[str]:
    import typst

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


def _instalments(rows: list[Any], size: int) -> list[list[Any]]:
    groups: list[list[Any]] = [[]]
    filled = 0
    for row in rows:
        if filled > size:
            groups.append([])
            filled = 0
        groups[-1].append(row)
        filled += len(str(row))
    return groups


def _in_instalments(report: dict[str, Any], folder: Path) -> Iterator[dict[str, Any]]:
    """The parts, with all but the start of a long table set beforehand, piece by piece, to bound the memory."""
    for part in report["parts"]:
        first, *rest = _instalments(part.get("rows", []), report["instalment"])
        yield part | {"rows": first}
        for rows in rest:
            piece = report | {"parts": [part | {"rows": rows, "above": []}], "is_piece": True}
            pdf = in_own_process(json.dumps(piece).encode(), folder)
            name = f"{len(list(folder.iterdir()))}.pdf"
            (folder / name).write_bytes(pdf)
            count, paper = len(_PAGE.findall(pdf)), part.get("paper", "a4")
            yield {"kind": "pages", "file": f"/{name}", "count": count, "paper": paper}


def _compiled(report: dict[str, Any], fonts: typst.Fonts, folder: Path, *, tagged: bool) -> bytes:
    import typst

    template = folder / "report.typ"
    template.write_bytes(Path(__file__).with_name("report.typ").read_bytes())
    inputs = {"data": json.dumps(report, ensure_ascii=False)}
    return typst.compile(template, root=folder, font_paths=fonts, sys_inputs=inputs, pdf_tags=tagged)


def typeset(source: str, folder: Path) -> bytes:
    """`folder` is this report's alone, and is all that typst can read."""
    import typst

    report = json.loads(source)
    fonts = typst.Fonts(include_system_fonts=report["system_fonts"])
    if report.get("is_piece"):
        return _compiled(report, fonts, folder, tagged=False)
    characters = "".join(sorted(set(source)))
    families = families_for(characters, fonts)
    if missing := missing_from(fonts, families, characters):
        report = _without(missing, report)
    report["fonts"] = families
    report["parts"] = list(_in_instalments(report, folder))
    # Tags for screen readers take much memory, and could not reach into the pieces.
    return _compiled(report, fonts, folder, tagged=len(source) <= report["instalment"])


def in_own_process(source: bytes, folder: Path, timeout: float | None = None) -> bytes:
    done = child_process.run(__file__, str(folder), data=source, timeout=timeout, folder=folder)
    if done.returncode and __name__ == "__main__":
        sys.stderr.buffer.write(done.stderr)  # A piece's own words, for the log.
    done.check_returncode()
    return done.stdout


if __name__ == "__main__":
    sys.stdout.buffer.write(typeset(sys.stdin.buffer.read().decode(), Path(sys.argv[1])))
