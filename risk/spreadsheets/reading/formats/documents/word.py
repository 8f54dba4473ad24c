"""Word's docx files. Tracked changes are read as if accepted, and what they delete as struck out."""

import re

from risk.spreadsheets.reading.formats.documents import layout
from risk.spreadsheets.reading.formats.documents.blocks import LABEL, Builder, Style, span
from risk.spreadsheets.reading.formats.xml_events import Attributes, XmlReader, by_local_name, is_on, local
from risk.spreadsheets.reading.result import ReadError
from risk.spreadsheets.reading.sheet import Sheet

_BODY = re.compile(r"word/document\d*\.xml")
_HEADING = re.compile(r"heading ?([1-9])", re.I)
_SWITCHES = {"strike": "struck", "dstrike": "struck", "vanish": "hidden", "b": "bold"}
_CHARACTERS = {"br": "\n", "cr": "\n", "tab": "\t", "ptab": "\t", "noBreakHyphen": "-"}
_DELETED = ("del", "moveFrom")
# Second copies of drawings, tab stops, readings above Japanese text, and formatting as it was before a change.
_NOT_TEXT = {"Fallback", "tabs", "rt", "sdtEndPr", "tblStylePr"} | {
    f"{part}Change" for part in ("rPr", "pPr", "tcPr", "trPr", "tblPr", "tblGrid", "sectPr")
}
_MOST_PARENTS = 20


def body_path(parts: dict[str, bytes]) -> str | None:
    return next(filter(_BODY.fullmatch, sorted(parts)), None)


def read_word(body: bytes, styles_xml: bytes) -> Sheet:
    styles = _Styles()
    if styles_xml:
        styles.read(styles_xml)
    reader = _Reader(styles)
    reader.read(body)
    sheet = layout.sheet_of(reader.builder.finish(), drawn=True)
    if not sheet.rows and not sheet.problem:
        raise ReadError(
            "The Word document has no table. A picture of one, or a workbook set into the page, cannot be read: "
            "upload the spreadsheet itself, or put the FMEA in a table."
        )
    return sheet


def _value(attributes: Attributes, default: str = "") -> str:
    return by_local_name(attributes).get("val", default)


def _outline_level(attributes: Attributes) -> int:
    """Word counts from 0, and 9 is body text."""
    level = _value(attributes)
    return int(level) + 1 if level in tuple("012345678") else 0


class _Styles(XmlReader):
    def __init__(self) -> None:
        self.own: dict[str, dict[str, int]] = {}
        self.parents: dict[str, str] = {}
        self.name = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag)
        if tag in _NOT_TEXT or (self.depth == 2 and tag != "style"):
            self.skip()
        elif tag == "style":
            self.name = by_local_name(attributes).get("styleId", "")
        elif tag == "basedOn":
            self.parents[self.name] = _value(attributes)
        elif tag == "outlineLvl":
            self.own.setdefault(self.name, {})["level"] = _outline_level(attributes)
        elif tag == "name" and (level := _level_by_name(_value(attributes))):
            self.own.setdefault(self.name, {})["level"] = level
        elif tag in _SWITCHES:
            _switch(self.own.setdefault(self.name, {}), tag, attributes)

    def of(self, name: str) -> dict[str, int]:
        """What the style sets, with its parents."""
        found = {"level": level} if (level := _level_by_name(name)) else {}
        for _ in range(_MOST_PARENTS):
            found = self.own.get(name, {}) | found
            if not (name := self.parents.get(name, "")):
                break
        return found


def _level_by_name(name: str) -> int:
    heading = _HEADING.fullmatch(name)
    return int(heading[1]) if heading else LABEL * (name.lower() == "caption")


def _switch(settings: dict[str, int], tag: str, attributes: Attributes) -> None:
    """A single line and a double one are set apart, and the lack of one does not undo the other."""
    if (on := is_on(_value(attributes, "1"))) or tag != "dstrike":
        settings[_SWITCHES[tag]] = on


class _Reader(XmlReader):
    """`paragraph` and `run` have the settings in force. Each `..._from` is the depth of the element that began it."""

    def __init__(self, styles: _Styles) -> None:
        self.styles, self.builder = styles, Builder()
        self.paragraph: dict[str, int] = {}
        self.run: dict[str, int] = {}
        self.path: list[str] = []
        self.deleted_from = self.placeholder_from = 0
        self.in_text = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag, parent = local(tag), self.path[-1] if self.path else ""
        in_the_way = tag in ("txbxContent", "drawing", "pict") and self.builder.open
        if tag in _NOT_TEXT or in_the_way or (tag == "rPr" and parent != "r"):
            self.skip()
            return
        self.path.append(tag)
        if parent == "rPr":
            self._format_run(tag, attributes)
        elif parent in ("tcPr", "trPr"):
            self._format_table(tag, attributes)
        elif tag in ("t", "delText"):
            self.in_text = not self.placeholder_from
        elif tag == "r":
            self.run = self.paragraph.copy()
        elif tag == "p":
            self.builder.end_paragraph()
            self.paragraph, self.builder.level = {}, 0
        elif tag == "pStyle":
            self.paragraph = self.styles.of(_value(attributes))
            self.builder.level = self.paragraph.get("level", 0)
        elif tag == "outlineLvl":
            self.builder.level = _outline_level(attributes)
        elif tag in _CHARACTERS and parent == "r":
            self.builder.add(_CHARACTERS[tag], Style())
        elif tag == "tc":
            self.builder.open_cell()
        elif tag == "tr":
            self.builder.open_row()
        elif tag == "tbl":
            self.builder.open_table()
        elif tag in _DELETED:
            self.deleted_from = self.deleted_from or self.depth
        elif tag == "showingPlcHdr" and is_on(_value(attributes, "1")):
            # The prompt of a field that nobody has filled in.
            self.placeholder_from = self.placeholder_from or self.depth - 2

    def _format_run(self, tag: str, attributes: Attributes) -> None:
        if tag in _SWITCHES:
            _switch(self.run, tag, attributes)
        elif tag == "rStyle":
            self.run |= self.styles.of(_value(attributes))
        elif tag == "vertAlign":
            self.run["raised"] = _value(attributes) == "superscript"

    def _format_table(self, tag: str, attributes: Attributes) -> None:
        row, cell = self.builder.row, self.builder.cell
        if tag == "gridSpan":
            cell.across = span(_value(attributes))
        elif tag == "vMerge":
            cell.continues = _value(attributes) != "restart"
        elif tag == "hMerge" and _value(attributes) != "restart" and len(row.cells) > 1:
            row.cells[-2].across += row.cells.pop().across
        elif tag == "gridBefore" and _value(attributes) != "0":
            row.indent = span(_value(attributes))
        elif tag == "hidden":
            row.hidden = is_on(_value(attributes, "1"))
        elif tag in ("del", "cellDel"):
            self.deleted_from = self.deleted_from or self.depth - 2

    def characters(self, text: str) -> None:
        if self.in_text:
            struck, hidden, bold, raised = (bool(self.run.get(name)) for name in Style._fields)
            self.builder.add(text, Style(struck or bool(self.deleted_from), hidden, bold, raised))

    def end(self, tag: str) -> None:
        tag, self.in_text = self.path.pop(), False
        if tag == "p":
            self.builder.end_paragraph()
        elif tag == "tc":
            self.builder.close_cell()
        elif tag == "tbl":
            self.builder.close_table()
        if self.depth <= self.deleted_from:
            self.deleted_from = 0
        if self.depth <= self.placeholder_from:
            self.placeholder_from = 0
