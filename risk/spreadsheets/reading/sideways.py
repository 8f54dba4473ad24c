"""Tables with the labels down the side, and a column for each failure mode."""

from dataclasses import dataclass
from itertools import pairwise

from risk.spreadsheets.reading.result import Notice
from risk.spreadsheets.reading.sheet import Sheet
from risk.spreadsheets.reading.turned import LEFT_OUT, NAME, Field, Record, factor_of, is_label, is_mode, is_rating
from risk.spreadsheets.reading.vocabulary import meaning

_LABEL_COLUMNS = 3
# No table has more labels than this.
_MOST_LINES = 2000


@dataclass
class Sideways:
    """`top` is the first of the sheet's rows that the records use."""

    records: list[Record]
    top: int
    warnings: list[Notice]
    names_modes: bool


def find_sideways(sheet: Sheet) -> Sideways | None:
    if len(sheet.rows) > _MOST_LINES:
        return None
    for column in range(min(_LABEL_COLUMNS, len(sheet.positions) - 2)):
        rated = [index for index, row in enumerate(sheet.rows) if _is_rated(row, column)]
        if len({factor_of(sheet.rows[index][column]) for index in rated}) > 1:
            return _Side(sheet, column, rated).read()
    return None


def _is_rated(row: list[str], column: int) -> bool:
    """A factor's label, and ratings of several failure modes with no further label between them."""
    values = [cell for cell in row[column + 1 :] if cell]
    levels = sum(cell[0].isdigit() for cell in values)
    if len(values) < 2 or (levels < len(values) / 2 and max(map(len, values)) > 25) or not factor_of(row[column]):
        return False
    others = [cell for cell in values if not is_rating(cell)]
    return len(values) - len(others) > max(1, len(others) - 1) and not any(map(is_label, others))


class _Side:
    """`column` has the labels, and `rated` the rows of ratings."""

    def __init__(self, sheet: Sheet, column: int, rated: list[int]) -> None:
        self.sheet, self.column, self.rated = sheet, column, set(rated)
        self.labels = [row[column] or next(filter(None, row[:column]), "") for row in sheet.rows]
        self.rows = [row.copy() for row in sheet.rows]
        for merge in sheet.merges[:_MOST_LINES]:
            if merge.left > column:
                row = self.rows[merge.top]
                row[merge.left : merge.right + 1] = [row[merge.left]] * (merge.right - merge.left + 1)
        self.first = min(at for index in rated for at in self._values(index) if is_rating(sheet.rows[index][at]))

    def _values(self, index: int) -> list[int]:
        return [at for at, cell in enumerate(self.rows[index]) if cell and at > self.column]

    def read(self) -> Sideways | None:
        blocks = [block for block in self._blocks() if self._describes_several(block)]
        if not blocks:
            return None
        captions = [self._caption(block) for block in blocks]
        used = {index for block in blocks for index in block}
        if len(set(captions)) == 1:
            captions = [""] * len(blocks)
        elif not self.sheet.captions:
            used |= {block.start - 1 for block, caption in zip(blocks, captions, strict=True) if caption}
        records = [record for each in zip(blocks, captions, strict=True) for record in self._records(*each)]
        message = "The labels run down the side, so each column was read as a failure mode."
        warnings = [Notice(message), *self._left_out(blocks, used)]
        named = any(is_mode(self.labels[index]) for index in blocks[0])
        return Sideways(records, min(used), warnings, named)

    def _blocks(self) -> list[range]:
        """One for each table of a document, and for each time that the labels start again."""
        sheet = self.sheet
        starts = {0, *(index for index, line in enumerate(sheet.lines) if line in sheet.captions)}
        modes = [index for index, label in enumerate(self.labels) if is_mode(label) and self._values(index)]
        modes = [index for index in modes if self.labels[index] == self.labels[modes[0]]]
        lead = modes[0] - self._top(modes[0], 0) if modes else 0
        starts |= {self._top(index, max(0, index - lead)) for index in modes[1:]}
        blocks = []
        for start, end in pairwise([*sorted(starts), len(sheet.rows)]):
            if rated := [index for index in range(start, end) if index in self.rated]:
                anchor = min([rated[0], *(index for index in modes if start <= index < end)])
                blocks.append(range(self._top(anchor, start), self._end(rated[-1], end)))
        return blocks

    def _top(self, index: int, floor: int) -> int:
        top = index
        while index > floor and (self._is_field(index - 1) or self._is_group(index - 1)):
            index -= 1
            top = index if self._is_field(index) else top
        return top

    def _is_field(self, index: int) -> bool:
        """As opposed to a line of the title block, which has one value, or several labels."""
        own = [self.sheet.rows[index][at] for at in self._values(index) if self.sheet.rows[index][at]]
        if any(cell.endswith((":", "：")) for cell in own):
            return False
        if len(own) == 1:
            return is_label(self.labels[index]) and not self.sheet.follows_gap(index + 1)
        return bool(own) and not (self.sheet.follows_gap(index + 1) and any(map(is_label, own)))

    def _is_group(self, index: int) -> bool:
        return not self._values(index) and is_label(self.labels[index])

    def _end(self, last: int, end: int) -> int:
        """What is set apart below the ratings belongs to the table only under a known label."""
        for index in range(last + 1, end):
            label = self.labels[index]
            if self.sheet.follows_gap(index) and (
                not is_label(label) or meaning(label).has("other") or factor_of(label)
            ):
                return index
        return next((index + 1 for index in range(end - 1, last, -1) if self._values(index)), last + 1)

    def _describes_several(self, block: range) -> bool:
        """A card may have ratings before and after in two columns, and a legend counts the levels."""
        described = [
            index
            for index in block
            if is_mode(self.labels[index])
            or (meaning(self.labels[index]).has("cause", "effect") and index not in self.rated)
        ]
        if described:
            return any(sum(map(bool, self.sheet.rows[index][self.first :])) > 1 for index in described)
        names = [cell for cell in self.rows[block.start][self.first :] if cell]
        if block.start in self.rated or any(is_rating(name) or is_label(name) for name in names):
            return False
        return len({tuple(self.rows[index][self.first :]) for index in block if index in self.rated}) > 1

    def _caption(self, block: range) -> str:
        sheet = self.sheet
        above = [cell for cell in sheet.rows[block.start - 1] if cell] if block.start else []
        return sheet.captions.get(sheet.lines[block.start], above[0] if len(above) == 1 else "")

    def _records(self, block: range, caption: str) -> list[Record]:
        sheet = self.sheet
        labels = self._full_labels(block)
        item = [Field("Item", caption, *[sheet.cell(block.start, self.column)] * 2)] if caption else []
        records = []
        for at in sorted({at for index in block for at in self._values(index) if at >= self.first}):
            fields = [
                Field(label, self.rows[index][at], sheet.cell(index, at), sheet.cell(index, self.column))
                for index, label in labels.items()
            ]
            records.append(Record(sheet.positions[at], item + fields))
        return records

    def _full_labels(self, block: range) -> dict[int, str]:
        """With "After the actions", where that stands above or left of a factor's. The top row may have no label."""
        labels, group = {}, ""
        for index in block:
            label, row = self.labels[index], self.sheet.rows[index]
            if not self._values(index) and not factor_of(label):
                group = label
                continue
            group = next(filter(None, row[: self.column]), group)
            after = meaning(group).has("after") and (factor_of(label) or meaning(label).has("rpn"))
            labels[index] = f"{label} (after)" if after and not meaning(label).has("after") else label
        is_free = not meaning(labels.get(block.start, "")).has("cause", "effect", "reference", "function")
        if is_free and not any(map(is_mode, labels.values())):
            labels[block.start] = NAME
        return labels

    def _left_out(self, blocks: list[range], used: set[int]) -> list[Notice]:
        sheet, notices = self.sheet, []
        for index in range(0 if sheet.captions else min(used), len(sheet.rows)):
            starts = index - 1 in used or sheet.lines[index] in sheet.captions
            if index not in used and starts:
                notices.append(Notice(LEFT_OUT, sheet.cell(index, 0)))
        for at in range(self.column + 1, self.first):
            if filled := [index for block in blocks for index in block if sheet.rows[index][at]]:
                message = "This column stands beside the labels and has no ratings, so it was left out."
                notices.append(Notice(message, sheet.cell(filled[0], at)))
        return notices
