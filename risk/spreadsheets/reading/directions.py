"""Scales that run the other way, with 1 as the worst level: noticing them, and turning their ratings round."""

import re
from collections.abc import Mapping
from itertools import chain, islice
from math import prod

from risk.spreadsheets.reading.cells import Rated, RatingCells, Written
from risk.spreadsheets.reading.combined_ratings import split_ratings
from risk.spreadsheets.reading.key_statements import Direction, Statement, Verdict, as_statement, statements_in
from risk.spreadsheets.reading.level_words import names_level
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.options import reversal_of
from risk.spreadsheets.reading.result import Notice, Question
from risk.spreadsheets.reading.scale_keys import verdict_of
from risk.spreadsheets.reading.sheet import Sheet, as_number, excerpt
from risk.spreadsheets.reading.vocabulary import any_of, cell_terms, factor_order, fold, terms_in
from scoring.scales import FACTORS, Factor

_SAMPLED_ROWS = 300
_SHORT_SCALE = 5
_CLASSES = 4
_TO = rf" ?(?:[-–~〜～]|\.\.|{any_of('range_to')}) ?"
_STATED_RANGE = re.compile(rf"\b1{_TO}(\d\d?)\b|\b(\d\d?){_TO}1\b")
_ENDS = {
    "severity": ("The least severe", "The most severe"),
    "occurrence": ("The least frequent", "The most frequent"),
    "detection": ("The failure is sure to be detected", "The failure cannot be detected"),
}


class Directions:
    """Decides for each factor of a layout, and leaves its warnings and its question there.

    `reversed` has the factors on which the lowest number typed is the worst.
    """

    def __init__(self, sheet: Sheet, layout: Layout, ratings: Mapping[Factor, RatingCells]) -> None:
        self.sheet, self.layout, self.ratings = sheet, layout, ratings
        body = chain.from_iterable(sheet.rows[table.start : table.end] for table in layout.tables)
        self.rows = list(islice(body, _SAMPLED_ROWS))
        self.columns = {
            factor: at[0] for factor in FACTORS if (at := layout.indexes(factor) or layout.indexes("ratings"))
        }
        self.rated = {
            factor: [ratings[factor][self._typed(row, factor)] for row in self.rows] for factor in self.columns
        }
        self.written = {factor: {each.written for each in rated if each.text} for factor, rated in self.rated.items()}
        self.reversed: set[Factor] = set()
        self.tops: dict[Factor, int] = {}
        self.warnings: list[Notice] = []
        self._turned: dict[tuple[Factor, Rated], Rated] = {}
        doubts = [factor for factor in self.columns if not self._decide(factor)]
        self.converts = bool(self.reversed) or any(self._has(factor, Written.CLASS) for factor in self.columns)
        layout.reversed = reversal_of(self.reversed)
        layout.scale_question = self._question(doubts[0]) if doubts else None

    def _typed(self, row: list[str], factor: Factor) -> str:
        column = self.layout.columns[self.columns[factor]]
        if column.role != "ratings":
            return row[self.columns[factor]]
        parts = split_ratings(row[self.columns[factor]], order := factor_order(column.header))
        return parts[order.index(factor)] if parts else ""

    def _has(self, factor: Factor, *ways: Written) -> bool:
        return not self.written.get(factor, set()).isdisjoint(ways)

    def _decide(self, factor: Factor) -> bool:
        """Returns whether it is sure."""
        stated = self.ratings[factor].key.stated
        verdicts = [] if self.layout.indexes("number") else self._verdicts(factor)
        self.tops[factor] = self._top(factor, verdicts)
        if stated is not None:
            if stated:
                self._turn(factor, "You said")
            return True
        if not self._has(factor, Written.NUMBER, Written.CLASS):
            return not self._has(factor, Written.SIZE)
        certain = [each for each in verdicts if each.direction is not Direction.UNSURE]
        if len({each.direction for each in certain}) == 1:
            if certain[0].direction is Direction.REVERSED:
                self._turn(factor, f"{certain[0].place} shows")
            return True
        if self._has(factor, Written.CLASS):
            # MIL-STD-1629A, and most who follow it, count the classes from the catastrophic one.
            self._turn(factor, "It was assumed")
            return False
        return not verdicts

    def _verdicts(self, factor: Factor) -> list[Verdict]:
        """What the column itself says counts before a key elsewhere, which may be that of another table."""
        heading = self.layout.tables[0].headings[self.columns[factor]].text
        is_own = self.layout.columns[self.columns[factor]].role == factor
        in_header = statements_in(heading, factor if is_own else None).get(factor, [])
        own = [verdict_of(in_header, factor, heading, "The header"), self._by_rpn(factor)]
        # A key that ends below the column's levels is about something else.
        keyed = [each for each in self.ratings[factor].key.verdicts if not 1 < each.top < self._highest(factor)]
        if sure := [each for each in own if each and each.direction is not Direction.UNSURE]:
            return sure + [each for each in keyed if each.direction is sure[0].direction]
        # Many call the usual scale of detection inverted.
        is_hinted = is_own and terms_in(fold(heading[:200]), cell_terms("inverted"))
        hint = [Verdict(Direction.UNSURE, 0, "The header")] if is_hinted else []
        return [*filter(None, own), *keyed] or self._by_names(factor) or hint

    def _highest(self, factor: Factor) -> int:
        """A stray 10 on a scale of five is a slip."""
        levels = sorted(
            each.level for each in self.rated[factor] if each.written in (Written.NUMBER, Written.CLASS) and each.text
        )
        return levels[-1 - len(levels) // 20] if levels else 0

    def _by_rpn(self, factor: Factor) -> Verdict | None:
        """Some sheets turn a scale round themselves, as in S × O × (11 - D), or divide by it."""
        rpn = self.layout.index("rpn")
        cases = set()
        for at, row in enumerate(self.rows if rpn is not None and len(self.rated) > 1 else ()):
            others = prod(rated[at].factor or 0 for each, rated in self.rated.items() if each != factor)
            if (own := self.rated[factor][at].factor) and others and (total := as_number(row[rpn or 0])):
                cases.add((own, others, total))
        if len(cases) < 3 or len({own for own, _, _ in cases}) < 2:
            return None
        for top in range(3, self.ratings[factor].scale.top + 1):
            if sum(total == others * (top + 1 - own) for own, others, total in cases) >= 0.9 * len(cases):
                return Verdict(Direction.REVERSED, top, "The RPN")
        divides = all(abs(total - others / own) <= 0.5 for own, others, total in cases)
        return Verdict(Direction.UNSURE, 0, "The RPN") if divides else None

    def _by_names(self, factor: Factor) -> list[Verdict]:
        """The names that go with the numbers, in their cells or beside them, as in "1 - Catastrophic"."""
        column = self.columns[factor]
        headers = self.layout.tables[0].headings
        beside = [
            at
            for at in self.layout.indexes("extra")
            if abs(at - column) == 1
            and (
                headers[at].meaning.has(factor)
                or headers[at] == headers[column]
                or (at > column and not headers[at].text)
            )
        ]
        named: list[Statement] = []
        for row in self.rows:
            if stated := as_statement(row[column]):
                texts = [stated.text, *(row[at] for at in beside)]
                named += [stated._replace(high=0, text=text) for text in texts if names_level(text)]
        verdict = (
            verdict_of(named, factor, "", "The wording of the levels")
            if len({each.low for each in named}) > 1
            else None
        )
        # "8 - High" is how many teams write a detection that is poor.
        return [verdict] if verdict and verdict.direction is not Direction.UNSURE else []

    def _top(self, factor: Factor, verdicts: list[Verdict]) -> int:
        """The highest level of the file's scale: by its key, its header, or else as for the other factors."""
        highest = self._highest(factor)
        ranged = _STATED_RANGE.search(self.layout.columns[self.columns[factor]].header)
        tops = [*(each.top for each in verdicts), int(ranged[1] or ranged[2]) if ranged else 0]
        if self._has(factor, Written.CLASS):
            tops.append(max(_CLASSES, highest))
        scale_top = self.ratings[factor].scale.top
        return next((top for top in tops if max(highest, 3) <= top <= scale_top), scale_top)

    def _turn(self, factor: Factor, reason: str) -> None:
        self.reversed.add(factor)
        cells, top = self.ratings[factor], self.tops[factor]
        if self._has(factor, Written.NUMBER, Written.CLASS):
            ends = ["I", ("III", "IV", "V")[min(top, 5) - 3]] if self._has(factor, Written.CLASS) else ["1", str(top)]
            first, last = (f"{end} as {self.converted(factor, cells[end]).level}" for end in ends)
            message = (
                f"{reason} that {ends[0]} is the worst {factor}. Here a higher level is worse, "
                f"so this column was read the other way round: {first}, {last}."
            )
        else:
            message = f"{reason} that the {factor} runs the other way, so the words in this column were turned round."
        self.warnings.append(Notice(message, self.sheet.cell(self.layout.tables[0].top, self.columns[factor])))

    def _question(self, factor: Factor) -> Question:
        letter = self.sheet.letter(self.columns[factor])
        kept, turned = reversal_of(self.reversed - {factor}), reversal_of(self.reversed | {factor})
        if self._has(factor, Written.SIZE) and not self._has(factor, Written.NUMBER):
            text = f"In column {letter}, what does a high detection mean?"
            labels = "The failure is easy to detect", "The failure is hard to detect"
        else:
            lowest = "I" if self._has(factor, Written.CLASS) else "1"
            header = excerpt(self.layout.columns[self.columns[factor]].header, 40)
            text = f'In column {letter}, "{header}", what does {lowest} mean?'
            labels = _ENDS[factor]
        return Question("reversed", text, [(kept, labels[0]), (turned, labels[1])], assumed=self.layout.reversed)

    def converted(self, factor: Factor, rated: Rated) -> Rated:
        """The rating on our scale. Its `factor` stays as typed, for the sheet's own RPN."""
        if not self._converts(factor, rated):
            return rated
        if (factor, rated) not in self._turned:
            cells = self.ratings[factor]
            turned = cells[self._text(factor, rated)]
            after = rated.after and self.converted(factor, cells[rated.after]).text
            self._turned[factor, rated] = rated._replace(text=turned.text, level=turned.level, after=after)
        return self._turned[factor, rated]

    def _converts(self, factor: Factor, rated: Rated) -> bool:
        """A rate means what it says, and so does a word, unless the column has nothing else."""
        if not rated.text or factor not in self.tops or rated.written is Written.RATE:
            return False
        if rated.written in (Written.WORD, Written.SIZE):
            return factor in self.reversed and not self._has(factor, Written.NUMBER, Written.CLASS)
        return factor in self.reversed or rated.written is Written.CLASS

    def _text(self, factor: Factor, rated: Rated) -> str:
        scale = self.ratings[factor].scale
        top = self.tops[factor] if rated.level <= self.tops[factor] else scale.top
        body = rated.text.rstrip("?")
        marks = rated.text[len(body) :]
        if rated.written is Written.CLASS:
            steps = top - rated.level if factor in self.reversed else rated.level - 1
            # Four classes are spread over the ten levels that the other factors use.
            is_long = any(each.level > _SHORT_SCALE for rated in self.rated.values() for each in rated)
            return str(1 + round(steps * (scale.top - 1) / (top - 1)) if is_long else 1 + steps)
        if rated.written is not Written.NUMBER:
            return f"{scale.top + 1 - rated.level}{marks}"
        numbers = [float(number) for number in re.findall(r"[\d.]+(?:e[-+]?\d+)?", body.partition(" - ")[0])]
        if body.startswith("("):
            peak, left, right, outer_left, outer_right = numbers
            return f"({top + 1 - peak:g}; {right:g}, {left:g}; {outer_right:g}, {outer_left:g})"
        mirrored = [f"{max(top + 1 - number, 1):g}" for number in reversed(numbers)]
        return f"[{', '.join(mirrored)}]" if body.startswith("[") else "-".join(mirrored) + marks
