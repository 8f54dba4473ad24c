"""The tables of a Markdown document, as one sheet whose line numbers are the document's."""

import html
import re

from risk.spreadsheets.reading.formats import marks
from risk.spreadsheets.reading.formats.captions import captions_of
from risk.spreadsheets.reading.result import Notice
from risk.spreadsheets.reading.sheet import MAX_PROSE, Sheet, size_problem

_RULE_CELL = re.compile(r":?-+:?")
_BAR = re.compile(r"(?<!\\)\|")
_BREAK = re.compile(r"<br\s*/?>", re.I)
_EMPHASIS = re.compile(r"(?<![\w\\*])(\*\*\*|\*\*|__|\*|`)(?=\S)([^*`]{1,500}?)(?<=\S)\1(?![\w*])")
_UNDERSCORED = re.compile(r"\A_([^_]+)_\Z")
_STYLE = re.compile(r"</?(?:b|i|em|strong|u|mark|code|span|font|small|center)(?: [^<>]{0,200})?>", re.I)
_STRUCK = re.compile(r"(?<![\\~])~~(?=[^\s~])((?:[^~]|~(?!~)){1,2000}?)~~|<(s|del|strike)>([^<]{0,2000})</\2>", re.I)
_STRUCK_ROW = re.compile(r"([\s|]*+)~~([^~|]*+\|[^~]*+)~~([\s|]*+)")
_BULLET = re.compile(r"^[\s>#]*(?:[-*+] +)?")
_HTML_TABLE = re.compile(r"^ {0,3}<table\b", re.I | re.M)
_CODE = re.compile(r"`[^`]{1,500}`")
_LINK = re.compile(r"\[([^\[\]]{1,500})\]\([^()\s]{0,500}\)")
_ESCAPE = re.compile(r"\\([\\|*_`~<>#\[\]])")


def holds_table(text: str, *, expected: bool) -> bool:
    """Where Markdown is not expected, a table must come early: a cell of a CSV file may quote one."""
    lines = text.split("\n") if expected else text[:20_000].split('"')[0].split("\n")
    return any(map(_is_rule, lines))


def _is_rule(line: str) -> bool:
    if "|" not in line or "-" not in line or line.strip(" \t|:->"):
        return False
    return all(_RULE_CELL.fullmatch(cell.strip()) for cell in _split(line))


def _split(line: str) -> list[str]:
    body = line.lstrip("> \t").rstrip().removeprefix("|")
    return _BAR.split(body if body.endswith("\\|") else body.removesuffix("|"))


def _plain(cell: str) -> str:
    """Without its styles, but with the marks of what is struck out."""
    text = _STYLE.sub("", _BREAK.sub("\n", cell.strip()))
    if "~~" in text or "</" in text:
        text = _STRUCK.sub(lambda struck: marks.strike(struck[1] or struck[3]), text)
    text = _LINK.sub(r"\1", _EMPHASIS.sub(r"\2", _UNDERSCORED.sub(r"\1", text)))
    return html.unescape(_ESCAPE.sub(r"\1", text)).strip()


def _without_comments(lines: list[str]) -> list[str]:
    """Rows are withdrawn by commenting them out. A comment that is never closed hides nothing."""
    kept, start = lines.copy(), None
    for index, line in enumerate(lines):
        if start is None and line.lstrip().startswith("<!--"):
            start = index
        if start is not None and "-->" in line:
            kept[start : index + 1] = [""] * (index - start) + [line.partition("-->")[2]]
            start = None
    return kept


def read_markdown(text: str) -> Sheet:
    lines = _without_comments(text.split("\n"))
    cells: dict[int, dict[int, str]] = {}
    headings: dict[int, str] = {}
    paths: dict[int, tuple[str, ...]] = {}
    warnings: list[Notice] = []
    prose: list[str] = []
    in_table, width, under_struck = False, 0, False
    for number, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True), 1):
        if line.startswith("#") and "|" not in line:
            depth = min(len(line) - len(line.lstrip("#")), 6)
            headings = {at: name for at, name in headings.items() if at < depth} | {depth: _plain(line.strip("# "))}
        elif "|" in line and _is_rule(following):
            paths[number], width = tuple(map(marks.left, headings.values())), len(_split(line))
            under_struck = any(map(marks.is_struck, headings.values()))
        row_is_struck = _STRUCK_ROW.fullmatch(line) if "~~" in line and len(line) < 20_000 else None
        line = "".join(row_is_struck.groups()) if row_is_struck else line
        # A blank line inside a table ends it for a renderer, but its author meant the rows to go on.
        in_table = "|" in line and (in_table or line.lstrip().startswith("|") or _is_rule(following))
        if not in_table and len(prose) < MAX_PROSE and (said := marks.left(_plain(_BULLET.sub("", line)))):
            prose.append(said)
        if not in_table or _is_rule(line):
            continue
        parts = _split(line)
        if len(parts) > width:
            parts = _split(_CODE.sub(lambda code: _BAR.sub(r"\\|", code[0]), line))
        if width and any(map(str.strip, parts[width:])) and len(warnings) < 100:
            warnings.append(
                Notice(f'Row {number} has more cells than the header. Write "|" in text as "\\|".', f"A{number}")
            )
        row = {position: plain for position, cell in enumerate(parts, 1) if cell and (plain := _plain(cell))}
        if row_is_struck or under_struck:
            row = {position: marks.strike(cell) for position, cell in row.items()}
        if problem := size_problem(len(cells), len(row)):
            return Sheet("", problem=problem)
        if row:
            cells[number] = row
    if _HTML_TABLE.search("\n".join(lines)):
        warnings.append(Notice("The tables written in HTML were not read, only those written with bars."))
    sheet = marks.sheet_of("", cells)
    sheet.captions, sheet.warnings, sheet.prose = captions_of(paths), warnings, prose
    return sheet
