"""OpenDocument spreadsheets. calamine gives no merged ranges for them, and expands repeated cells without bound."""

from xml.parsers import expat

from risk import limits
from risk.spreadsheets.reading.formats.archives import DAMAGED
from risk.spreadsheets.reading.result import ReadError
from risk.spreadsheets.reading.sheet import MAX_CELLS, Merge, Sheet, size_problem

_LAST_POSITION = 16_384
_MAX_DEPTH = 100
_CELLS = ("table:table-cell", "table:covered-table-cell")
_BESIDE_THE_CELLS = ("office:annotation", "draw:frame", "draw:custom-shape", "table:shapes")


def read_ods(content: bytes) -> list[Sheet]:
    reader = _Reader()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.characters
    parser.EntityDeclHandler = _refuse_entities
    try:
        parser.Parse(content, True)
    except ReadError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise ReadError(DAMAGED) from error
    return reader.sheets


def _refuse_entities(*declaration: object) -> None:
    raise ReadError(DAMAGED)


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes[name])) if name in attributes else 1


class _Reader:
    """Keeps only the cells that hold something, so that empty repeats cost nothing."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.name = ""
        self.cells: dict[int, dict[int, str]] = {}
        self.merges: list[Merge] = []
        self.row: dict[int, str] = {}
        self.attributes: dict[str, str] = {}
        self.text: list[str] = []
        self.line = self.position = self.row_repeats = 1
        self.depth = self.skipped_from = self.cell_count = self.spaces = 0
        self.in_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise ReadError(DAMAGED)
        if self.skipped_from:
            return
        if tag in _CELLS:
            self.attributes, self.text, self.spaces = attributes, [], 0
        elif tag == "text:p":
            self.in_paragraph = True
            self.text.append("\n")
        elif tag == "table:table-row":
            self.row, self.position, self.row_repeats = {}, 1, _count(attributes, "table:number-rows-repeated")
        elif tag == "text:s":
            count = min(_count(attributes, "text:c"), max(1, 100 - self.spaces))
            self.spaces += count
            self.text.append(" " * count)
        elif tag in ("text:line-break", "text:tab"):
            self.text.append("\t" if tag == "text:tab" else "\n")
        elif tag == "table:table":
            self.name, self.cells, self.merges, self.line = attributes.get("table:name", ""), {}, [], 1
        elif tag in _BESIDE_THE_CELLS:
            self.skipped_from = self.depth

    def characters(self, text: str) -> None:
        if self.in_paragraph and not self.skipped_from:
            self.text.append(text)

    def end(self, tag: str) -> None:
        self.depth -= 1
        if self.skipped_from:
            self.skipped_from = self.skipped_from if self.depth >= self.skipped_from else 0
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "text:p":
            self.in_paragraph = False
        elif tag == "table:table-row":
            self._end_row()
        elif tag == "table:table":
            self.sheets.append(sheet := Sheet.of_sparse(self.name, self.cells, self.merges))
            self.cell_count += len(sheet.rows) * len(sheet.positions)
            self.cells = {}

    def _end_cell(self) -> None:
        repeats = _count(self.attributes, "table:number-columns-repeated")
        if (text := self._value()) and self.position <= _LAST_POSITION:
            self._check(1, len(self.row) + repeats)
            self.row.update(dict.fromkeys(range(self.position, self.position + repeats), text))
        down, across = (_count(self.attributes, f"table:number-{way}-spanned") for way in ("rows", "columns"))
        if down > 1 or across > 1:
            self.merges.append(Merge(self.line, self.position, self.line + down - 1, self.position + across - 1))
        self.position += repeats

    def _value(self) -> str:
        shown = "".join(self.text).strip()
        kind = self.attributes.get("office:value-type")
        if kind == "date":
            return self.attributes.get("office:date-value", shown).removesuffix("T00:00:00").replace("T", " ")
        if kind in ("float", "percentage", "currency") and "office:value" in self.attributes:
            return f"{float(self.attributes['office:value']) + 0.0:.15g}"
        return shown

    def _end_row(self) -> None:
        if self.row:
            self._check(len(self.cells) + self.row_repeats, len(self.row))
            self.cells.update(dict.fromkeys(range(self.line, self.line + self.row_repeats), self.row))
        self.line += self.row_repeats

    def _check(self, lines: int, columns: int) -> None:
        if self.cell_count > 2 * MAX_CELLS:
            lines = MAX_CELLS + limits.ROWS
        if problem := size_problem(lines, columns):
            raise Sheet(self.name).error(problem)
