"""HTML, also as Excel and Word save it. Nothing that a page links to is fetched, and no script is run."""

import re
from typing import NamedTuple

from risk.spreadsheets.reading.formats.documents import css, layout
from risk.spreadsheets.reading.formats.documents.blocks import LABEL, MAX_NESTING, MAX_SPAN, Builder, Style, span
from risk.spreadsheets.reading.formats.documents.html_tokens import Tag, tokens, unescape
from risk.spreadsheets.reading.formats.xml_events import Deadline
from risk.spreadsheets.reading.result import ReadError
from risk.spreadsheets.reading.sheet import MAX_LINES, Sheet

_MAX_DEPTH = 100
_WHITE = re.compile(r"[ \t\n\f\r]+")
_LEVELS = {f"h{level}": level for level in range(1, 7)} | {"caption": LABEL, "figcaption": LABEL, "summary": LABEL}
_GROUPS = {"thead", "tbody", "tfoot"}
_TABLE_PARTS = {"table", "tr", "td", "th", "caption", *_GROUPS}
_BLOCKS = {
    *("p", "div", "li", "ul", "ol", "dl", "dt", "dd", "pre", "blockquote", "hr", "center", "form", "body"),
    *("section", "article", "header", "footer", "main", "aside", "figure", "details", *_LEVELS),
}
_EMPTY = {"br", "hr", "img", "input", "col", "meta", "link", "base", "area", "wbr", "source", "embed", "frame"}
_NOT_CONTENT = {"template", "button", "svg", "nav", "rt", "rp", "datalist", "select"}
# Where Excel and Word put the comments on cells.
_COMMENTS = re.compile(r"mso-element:\s*comment|msocomanch|msocomtxt|mso-special-character:\s*comment", re.I)
# What the start of each tag closes, where its writer has not.
_CLOSES = {
    **dict.fromkeys(["td", "th", "caption"], ("td", "th", "caption")),
    "tr": ("tr", "td", "th", "caption"),
    **dict.fromkeys(_GROUPS, (*_GROUPS, "tr", "td", "th", "caption")),
}
_FAMILIES = {"th": "td"} | {f"h{level}": "h1" for level in range(2, 7)}
_CLOSES_ITS_LIKE = {"p", "li", "dt", "dd", "option"}


class _Element(NamedTuple):
    """With what it hands on to the elements inside. `names` are for the style sheet; `depth` is within the cell."""

    tag: str
    style: Style = Style()
    names: frozenset[str] = frozenset()
    level: int = 0
    is_content: bool = True
    keeps_lines: bool = False
    depth: int = 0


def read_web_page(page: str, name: str = "") -> Sheet:
    """A page without a table gives an empty sheet."""
    reader, deadline = _Reader(), Deadline()
    for token in tokens(page):
        deadline.check()
        if isinstance(token, str):
            reader.text(token)
        elif token.closes:
            reader.end(token.name)
        else:
            reader.start(token)
    return layout.sheet_of(reader.builder.finish(), name)


def no_table(page: str) -> ReadError:
    if re.search("<frameset", page, re.I):
        return ReadError(
            "The file is only the frame of a web page, whose sheets are in a folder beside it. "
            "Open it in Excel, and save it as xlsx."
        )
    return ReadError(
        "The web page has no table. If a script draws one, copy it from the browser into a spreadsheet, "
        "and upload that."
    )


class _Reader:
    def __init__(self) -> None:
        self.builder, self.styles = Builder(), css.StyleSheet()
        self.open = [_Element("")]
        self.columns = 0
        self.starts_group = False
        # The texts of a list to choose from, and which is chosen.
        self.options: list[str] = []
        self.chosen = 0

    def text(self, text: str) -> None:
        element = self.open[-1]
        if element.tag == "option" and self.options:
            self.options[-1] += text[:200] if len(self.options[-1]) < 200 else ""
        elif element.is_content:
            self.builder.add(text if element.keeps_lines else _WHITE.sub(" ", text), element.style)

    def start(self, token: Tag) -> None:
        tag, attributes = token.name, token.attributes
        if len(self.open) > MAX_NESTING * (_MAX_DEPTH + len(_TABLE_PARTS)):
            raise ReadError("The web page is nested too deeply. Copy the FMEA's table alone into a spreadsheet.")
        self._close_implied(tag)
        element = self._element(tag, attributes)
        if tag == "style" and "print" not in attributes.get("media", ""):
            self.styles.add(token.raw)
        elif tag == "select":
            self.options, self.chosen = [], 0
        elif tag == "option" and len(self.options) < MAX_SPAN:
            self.chosen = len(self.options) if "selected" in attributes else self.chosen
            self.options.append("")
        elif element.is_content:
            self._start_content(token, element)
        if tag not in _EMPTY and element.depth < _MAX_DEPTH:
            self.open.append(element)
            self.builder.level = element.level

    def _start_content(self, token: Tag, element: _Element) -> None:
        tag, attributes, builder = token.name, token.attributes, self.builder
        if tag in ("td", "th"):
            cell = builder.open_cell()
            cell.across, cell.down = span(attributes.get("colspan")), span(attributes.get("rowspan"), MAX_LINES)
            cell.down = MAX_LINES if attributes.get("rowspan") == "0" else cell.down
        elif tag == "tr":
            builder.open_row().starts_group, self.starts_group = self.starts_group, False
        elif tag in _GROUPS:
            self.starts_group = True
        elif tag == "table":
            builder.open_table()
            self.columns = 0
        elif tag == "col" and builder.open and self.columns < MAX_SPAN:
            first, self.columns = self.columns + 1, self.columns + span(attributes.get("span"))
            if element.style.hidden and not self.open[-1].style.hidden:
                builder.open[-1].table.hidden_positions.update(range(first, self.columns + 1))
        elif tag == "br":
            builder.add("\n", Style())
        elif tag in _BLOCKS:
            builder.end_paragraph()
        elif tag == "textarea":
            builder.add(unescape(token.raw), element.style)
        elif tag == "input" and attributes.get("type", "text").lower() in ("text", "number", "date"):
            builder.add(unescape(attributes.get("value", "")), element.style)

    def _element(self, tag: str, attributes: dict[str, str]) -> _Element:
        parent, names = self.open[-1], self.styles.names_of(tag, attributes)
        effect, inline = self.styles.effect(names, parent.names), attributes.get("style", "")
        effect = effect.then(css.effect_of(inline)) if inline else effect
        style = Style(
            parent.style.struck or effect.struck or tag in ("s", "del", "strike"),
            parent.style.hidden or bool(effect.hidden) or "hidden" in attributes,
            parent.style.bold or tag in ("b", "strong"),
            parent.style.raised or tag == "sup",
        )
        is_comment = bool(attributes) and _COMMENTS.search(f"{inline} {attributes.get('class', '')}")
        is_content = parent.is_content and tag not in _NOT_CONTENT and not is_comment
        level = _LEVELS.get(tag, 0 if tag == "table" else parent.level)
        keeps_lines, depth = parent.keeps_lines or tag == "pre", 0 if tag in _TABLE_PARTS else parent.depth + 1
        return _Element(tag, style, parent.names | names, level, is_content, keeps_lines, depth)

    def _close_implied(self, tag: str) -> None:
        if tag in _CLOSES:
            outermost = None
            for depth in range(len(self.open) - 1, 0, -1):
                if self.open[depth].tag == "table":
                    break
                outermost = depth if self.open[depth].tag in _CLOSES[tag] else outermost
            if outermost:
                self._close_from(outermost)
        elif tag == "table" and self.builder.open and not self.builder.in_cell:
            self.end("table")
        elif tag in _CLOSES_ITS_LIKE and self.open[-1].tag == tag:
            self._close_from(len(self.open) - 1)

    def end(self, tag: str) -> None:
        """An end tag closes nothing outside the cell, or the table, that it stands in."""
        bounds = ("table",) if tag in _TABLE_PARTS else ("table", "td", "th")
        for depth in range(len(self.open) - 1, 0, -1):
            found = self.open[depth].tag
            if _FAMILIES.get(found, found) == _FAMILIES.get(tag, tag):
                self._close_from(depth)
                return
            if found in bounds:
                break
        if tag == "br":
            self.start(Tag(tag, {}))

    def _close_from(self, depth: int) -> None:
        while len(self.open) > depth:
            element = self.open.pop()
            if element.tag == "select" and self.options and self.open[-1].is_content:
                self.builder.add(self.options[self.chosen].strip(), element.style)
            elif not element.is_content:
                continue
            elif element.tag in ("td", "th"):
                self.builder.close_cell()
            elif element.tag == "tr":
                self.builder.close_row()
            elif element.tag == "table":
                self.builder.close_table()
            elif element.tag in _BLOCKS:
                self.builder.end_paragraph()
        self.builder.level = self.open[-1].level
