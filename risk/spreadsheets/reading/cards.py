"""Files that give each failure mode a card: a small block or table of its own, with the labels down the side."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from risk.spreadsheets.reading.card_fields import CODE, NOTES, CardLine, card_lines, starts_block
from risk.spreadsheets.reading.experts import add_text
from risk.spreadsheets.reading.result import Notice
from risk.spreadsheets.reading.sheet import Sheet
from risk.spreadsheets.reading.turned import LEFT_OUT, NAME, Field, Record, factor_of, is_label, is_mode, is_rating
from risk.spreadsheets.reading.vocabulary import fold, meaning
from scoring.scales import FACTORS

_CODED_HEADING = re.compile(rf"({CODE.pattern}|\d[\d.]*(?=[.:)]))\s*[-–—:：.)]?\s+(.+)|({CODE.pattern})[：:](.+)", re.S)


@dataclass
class Cards:
    """`top` is the first of the sheet's rows that the records use."""

    records: list[Record]
    top: int
    warnings: list[Notice]


@dataclass
class _Block:
    """`start` is a row of the sheet, and `cell` its first."""

    start: int
    cell: str
    heading: str = ""
    fields: list[Field] = field(default_factory=list)
    is_table: bool = False

    @property
    def factors(self) -> set[str]:
        named = {factor_of(each.label) for each in self.fields} - {""}
        return set(FACTORS) if "ratings" in named else named

    @property
    def is_rated(self) -> bool:
        return any(factor_of(each.label) and is_rating(each.text) for each in self.fields)

    @property
    def is_named(self) -> bool:
        return any(is_mode(each.label) and each.text for each in self.fields)

    @property
    def is_card(self) -> bool:
        """Without a failure mode, it takes all three factors to tell one from a list of figures."""
        return self.is_rated and len(self.factors) >= (2 if self.is_named else len(FACTORS)) and not self.is_table

    def has(self, label: str) -> bool:
        return any(_key(each.label) == _key(label) for each in self.fields)


def find_cards(sheet: Sheet) -> Cards | None:
    blocks = [block for columns in _bands(sheet) for block in _joined(sheet, _blocks(sheet, columns))]
    rated = [block for block in blocks if block.is_card and (block.is_named or block.heading or sheet.name)]
    if not rated:
        return None
    blocks.sort(key=lambda block: block.start)
    known = {_key(each.label) for block in rated for each in block.fields}
    ids = set(map(id, rated))
    # A card that is not rated yet has the labels of those that are. A blank form has nothing else.
    ids |= {
        id(block)
        for block in blocks
        if (block.is_named or (block.heading and block.factors and _is_described(block))) and not block.is_table
        if sum(_key(each.label) in known for each in block.fields) > max(1, len(block.fields) / 2)
    }
    cards = [block for block in blocks if id(block) in ids]
    top, headings = cards[0].start, {"", *(card.heading for card in cards)}
    others = [
        block
        for earlier, block in zip([None, *blocks], blocks, strict=False)
        if id(block) not in ids and (block.start > top or block.is_table or sheet.lines[block.start] in sheet.captions)
        if block.is_table or block.heading not in headings or any(each.text for each in block.fields)
        if id(earlier) in ids or starts_block(sheet, block.start) or not block.start or not sheet.captions
    ]
    message = "Each block with the ratings down its side was read as one row, with a column for each label."
    warnings = [Notice(message), *(Notice(LEFT_OUT, block.cell) for block in others)]
    return Cards([_record(sheet, card) for card in cards], top, warnings)


def _is_described(block: _Block) -> bool:
    return any(each.text and meaning(each.label).has("cause", "effect") for each in block.fields)


def _key(label: str) -> str:
    return NAME if is_mode(label) else fold(label)


def _bands(sheet: Sheet) -> list[range]:
    """Cards that stand side by side have the same label several times in a row."""
    width = len(sheet.positions)
    for row in sheet.rows[:100]:
        repeated = [text for text, count in Counter(row).items() if count > 1 and is_mode(text)]
        if repeated:
            starts = [at for at, text in enumerate(row) if text == repeated[0]]
            if all(later > start + 1 for start, later in pairwise(starts)):
                return [range(start, end) for start, end in pairwise([0, *starts[1:], width])]
    return [range(width)]


def _blocks(sheet: Sheet, columns: range) -> Iterator[_Block]:
    """Parted by gaps, by headings, and where the first label comes again."""
    block: _Block | None = None
    for line in card_lines(sheet, columns):
        starts = starts_block(sheet, line.index)
        if block and block.is_table and not starts and not line.heading:
            continue
        if not block or starts or line.heading or line.table or _starts_again(block, line):
            if block:
                yield block
            caption = sheet.captions.get(sheet.lines[line.index], "")
            block = _Block(line.index, sheet.cell(line.index, columns.start), line.heading or caption)
            block.is_table = line.table
        if (
            line.fields
            and not block.fields
            and CODE.fullmatch(line.fields[0].label)
            and not is_mode(line.fields[0].label)
        ):
            block.heading = ": ".join(filter(None, line.fields[0][:2]))
            block.fields += line.fields[1:]
        else:
            block.fields += line.fields
    if block:
        yield block


def _starts_again(block: _Block, line: CardLine) -> bool:
    if not (line.fields and block.fields and block.factors):
        return False
    label = line.fields[0].label
    if is_mode(label) or meaning(label).has("reference", "item", "function"):
        return block.has(label)
    return bool(CODE.fullmatch(label)) or (_key(label) == _key(block.fields[0].label) and not factor_of(label))


def _joined(sheet: Sheet, blocks: Iterator[_Block]) -> list[_Block]:
    """A card may have several parts, such as its description, its ratings and those after the actions."""
    joined: list[_Block] = []
    caption = ""
    for block in blocks:
        last = joined[-1] if joined else None
        own = block.heading if block.heading != caption else ""
        caption = sheet.captions.get(sheet.lines[block.start], caption)
        if last and not (last.is_table or block.is_table) and _is_part(last, block, own):
            after = meaning(own).has("after") and last.is_rated
            last.fields += [_as_residual(each) if after else each for each in block.fields]
            last.heading = last.heading or own
        else:
            joined.append(block)
    return joined


def _is_part(card: _Block, part: _Block, heading: str) -> bool:
    if not card.fields:
        return not heading
    is_subheading = not heading or (is_label(heading) and not any(map(str.isdigit, heading)))
    if not part.fields:
        return False
    if all(meaning(each.label).has("item", "focus", "function") for each in card.fields):
        # Such as "System element: Lid" above the cards of that item.
        return not any(card.has(each.label) for each in part.fields)
    first = part.fields[0].label
    if not is_subheading or (card.is_named and part.is_named) or (card.has(first) and not factor_of(first)):
        return False
    if card.is_rated:
        again = part.factors & card.factors and any(
            card.has(each.label) for each in part.fields if factor_of(each.label)
        )
        if again:
            return meaning(heading).has("after") and part.is_rated
        known = [each for each in part.fields if is_label(each.label) and not meaning(each.label).has("other", "item")]
        return len(known) >= len(part.fields) / 2 and not part.is_named
    describes = card.is_named or _is_described(card)
    return describes or (len(card.fields) < 3 and meaning(card.fields[0].label).concepts[-1:] == ("reference",))


def _as_residual(each: Field) -> Field:
    words = meaning(each.label)
    rates = factor_of(each.label) or words.has("rpn")
    return each._replace(label=f"{each.label} (after)") if rates and not words.has("after") else each


def _record(sheet: Sheet, card: _Block) -> Record:
    fields = [each for each in card.fields if each.label != NOTES]
    if notes := [each for each in card.fields if each.label == NOTES]:
        text = ""
        for each in notes:
            text = add_text(text, each.text)
        fields.append(notes[0]._replace(text=text))
    heading = card.heading if card.is_named else card.heading or sheet.name
    coded = _CODED_HEADING.fullmatch(heading)
    code, title = (coded[1] or coded[3], (coded[2] or coded[4]).strip()) if coded else ("", heading)
    texts = {each.text for each in fields}
    named = [("Heading", title)] if card.is_named else [(NAME, title)]
    if not card.is_named:
        fields = [each for each in fields if not is_mode(each.label)]
    if not any(meaning(each.label).has("reference") for each in fields) or code in texts:
        named.insert(0, ("ID", code))
    elif code:
        named[0] = (named[0][0], heading)
    added = [
        Field(label, text, card.cell, card.cell)
        for label, text in named
        if text and (text not in texts or label == NAME)
    ]
    return Record(sheet.lines[card.start], added + fields)


def on_own_sheet(record: Record, name: str) -> Record:
    """With its cells named as a formula on another sheet would."""
    fields = [
        each._replace(cell=f"{name}!{each.cell}", label_cell=f"{name}!{each.label_cell}") for each in record.fields
    ]
    return replace(record, fields=fields)
