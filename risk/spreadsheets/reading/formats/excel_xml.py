"""Excel 2003's XML spreadsheets, which many programs still write under the name .xls."""

from risk.spreadsheets.reading.formats import marks
from risk.spreadsheets.reading.formats.xml_events import (
    Attributes,
    XmlReader,
    by_local_name,
    check_sheets,
    is_on,
    local,
)
from risk.spreadsheets.reading.sheet import LAST_POSITION, MAX_CELLS, Merge, Sheet, as_number, size_problem

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"


def read_excel_xml(text: str) -> list[Sheet]:
    reader = _Reader()
    reader.read(text.lstrip())
    return reader.sheets


def _number(attributes: Attributes, name: str, default: int = 0) -> int:
    return max(int(attributes.get(name, default)), default)


class _Reader(XmlReader):
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.about = Sheet("")
        self.struck_styles: set[str] = set()
        self.cells: dict[int, dict[int, str]] = {}
        self.merges: list[Merge] = []
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.runs: list[tuple[str, bool]] = []
        self.style = self.kind = self.within = ""
        self.line = self.position = self.strikes = self.cell_count = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        tag, attributes = local(tag), by_local_name(attributes)
        if self.within == "Data":
            self.strikes += tag == "S"
        elif tag == "Cell":
            self.cell, self.runs, self.position = attributes, [], _number(attributes, "Index", self.position + 1)
        elif tag in ("Data", "Visible"):
            self.within, self.kind = tag, attributes.get("Type", "")
        elif tag == "Row":
            self.row, self.line, self.position = attributes, _number(attributes, "Index", self.line + 1), 0
            if is_on(attributes.get("Hidden")):
                self.about.hidden_lines.add(self.line)
        elif tag == "Column":
            first = _number(attributes, "Index", self.position + 1)
            self.position = first + _number(attributes, "Span")
            if is_on(attributes.get("Hidden")):
                self.about.hidden_positions.update(range(first, min(self.position, LAST_POSITION) + 1))
        elif tag == "Worksheet":
            self.about, self.cells, self.merges = Sheet(attributes.get("Name", "")), {}, []
            self.line = self.position = 0
        elif tag == "Style":
            self.style = attributes.get("ID", "")
            if attributes.get("Parent") in self.struck_styles:
                self.struck_styles.add(self.style)
        elif tag == "Font" and is_on(attributes.get("StrikeThrough")):
            self.struck_styles.add(self.style)
        elif tag in ("Comment", "ConditionalFormatting"):
            self.skip()

    def characters(self, text: str) -> None:
        if self.within == "Data":
            self.runs.append((text, self.strikes > 0))
        elif self.within == "Visible":
            self.about.hidden = "Hidden" in text

    def end(self, tag: str) -> None:
        tag = local(tag)
        if tag == self.within:
            self.within = ""
        elif self.within == "Data":
            self.strikes -= tag == "S"
        elif tag == "Cell":
            self._end_cell()
        elif tag == "Row":
            self.line += _number(self.row, "Span")
        elif tag == "Worksheet":
            sheet, about = marks.sheet_of(self.about.name, self.cells, self.merges), self.about
            sheet.hidden, sheet.hidden_lines = about.hidden, about.hidden_lines
            sheet.hidden_positions = about.hidden_positions.intersection(sheet.positions)
            self.sheets.append(sheet)
            check_sheets(len(self.sheets))
            self.cells, self.merges = {}, []
            self.cell_count += len(sheet.rows) * len(sheet.positions)
            if self.cell_count > 2 * MAX_CELLS:
                raise sheet.error(size_problem(self.cell_count, 1))

    def _end_cell(self) -> None:
        text = marks.of_runs(self.runs).strip()
        if self.kind == "DateTime":
            text = text.removesuffix(".000").removesuffix("T00:00:00").replace("T", " ")
        elif self.kind == "Number" and (number := as_number(text)) is not None:
            text = f"{number + 0.0:.15g}"
        elif self.kind == "Boolean" and text:
            text = str(is_on(text)).upper()
        if self.cell.get("StyleID", self.row.get("StyleID")) in self.struck_styles and marks.OPEN not in text:
            text = marks.strike(text)
        if text and self.position <= LAST_POSITION:
            self.cells.setdefault(self.line, {})[self.position] = text
        down, across = _number(self.cell, "MergeDown"), _number(self.cell, "MergeAcross")
        if down or across:
            self.merges.append(Merge(self.line, self.position, self.line + down, self.position + across))
        self.position += across
