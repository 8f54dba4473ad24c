"""A column with its heading and a sample of its contents: the evidence from which it gets a role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from math import isclose, prod

from risk.spreadsheets.reading.cells import RatingCells, is_blank, is_date, is_ditto, without_symbols
from risk.spreadsheets.reading.headers import Heading, Table
from risk.spreadsheets.reading.level_words import name_in, names_level
from risk.spreadsheets.reading.sheet import Sheet, as_number
from risk.spreadsheets.reading.vocabulary import Meaning, meaning
from scoring.scales import FACTORS, TOPS, Factor

_SAMPLED_ROWS = 100
_TRIED_AS_RATINGS = 30


@dataclass(eq=False)
class Profile:
    """`cells` are from the same rows for every column. `role` is "" until one is given.

    `could_be` are the roles that the user should be asked about.
    """

    index: int
    heading: Heading
    cells: list[str]
    ratings: Mapping[Factor, RatingCells]
    role: str = ""
    expert: str = ""
    could_be: tuple[str, ...] = ()

    @cached_property
    def values(self) -> list[str]:
        return [cell for cell in self.cells if not is_blank(cell) and not is_ditto(cell)]

    @cached_property
    def numbers(self) -> list[float | None]:
        return [as_number(without_symbols(cell)) for cell in self.cells]

    @cached_property
    def numeric(self) -> bool:
        return sum(number is not None for number in self.numbers) > len(self.values) / 2

    @cached_property
    def textual(self) -> bool:
        """Whether it mostly holds words that are no ratings."""
        values = self.values[:: len(self.values) // _TRIED_AS_RATINGS + 1]
        return not self.numeric and sum(map(self._is_rating, values)) < len(values) / 2

    def _is_rating(self, text: str) -> bool:
        if as_number(text.rstrip("% ")) is not None or is_date(text):
            return True
        possible = len(text) < 80 or text[0].isdigit()
        return possible and any(cells[text].text or cells.stacked(text) for cells in self.ratings.values())

    @cached_property
    def off_the_scale(self) -> bool:
        return sum((number or 0) > TOPS[-1] for number in self.numbers) > len(self.values) / 4

    @cached_property
    def level_names(self) -> float:
        """The share of its distinct values that name a level: in some language, on the scales or in the file's key."""
        distinct = list(dict.fromkeys(self.values))[:_TRIED_AS_RATINGS]
        named = [
            names_level(text)
            or any(cells.scale.named(text) or name_in(text) in cells.key.words for cells in self.ratings.values())
            for text in distinct
        ]
        return sum(named) / max(len(named), 1)

    @property
    def mean_length(self) -> float:
        return sum(map(len, self.values)) / max(len(self.values), 1)

    @cached_property
    def group(self) -> Meaning:
        return meaning(self.heading.group)

    @cached_property
    def words(self) -> Meaning:
        """The heading's meaning; with its group's, where it says little alone, as "Local" under "Effect"."""
        own = self.heading.meaning
        vague = set(own.concepts) <= {"item", "name", "qualifier", "current", "after", "expert", "date"}
        topics = ("effect", "cause", "mode", "control", "action", "measure", "rpn", *FACTORS)
        one_topic = sum(map(self.group.has, topics)) == 1 and not self.group.has("other", "after")
        if vague and one_topic and not (own.letter and len(own.rest) == 1):
            return meaning(f"{self.heading.group} {self.heading.text}")
        return own

    @property
    def is_target(self) -> bool:
        """A "Target occurrence" is the rating that the action aims at, and no due date."""
        return self.words.has("target") and not self.words.has("date", "action", "measure", "control")

    @property
    def is_recommended(self) -> bool:
        """Such as "Detection" under "Recommended controls". Its own header counts before its group's."""
        for words in (self.words, self.group):
            if words.has("recommended", "current"):
                return not words.has("current") or (
                    words.has("recommended") and words.has("action") and words.concepts[0] != "current"
                )
        return False

    @property
    def after_action(self) -> bool:
        if self.words.has("after") or self.words.primed or self.is_target:
            return True
        return self.group.has("after") and not self.group.has("current") and not self.words.has("current")


def agreement(factors: Sequence[Profile], total: Profile) -> float:
    """The share of rows in which the factors multiply to the total."""
    rows = [row for row in zip(total.numbers, *(column.numbers for column in factors), strict=True) if all(row)]
    return sum(isclose(row[0], prod(row[1:])) for row in rows) / len(rows) if rows and len(factors) > 1 else 0.0


def _end_of_body(sheet: Sheet, table: Table) -> int:
    """Signatures and legends, past a gap after the last row with numbers, say nothing of the columns."""
    backwards = range(table.end - 1, table.start - 1, -1)
    last = next((index for index in backwards if sum(map(str.isdigit, sheet.rows[index])) > 1), table.end)
    return next((index for index in range(last + 1, table.end) if sheet.follows_gap(index)), table.end)


def profile_columns(sheet: Sheet, tables: list[Table], ratings: Mapping[Factor, RatingCells]) -> list[Profile]:
    """For tables that share a header. The sample is the first rows, and others from all the way down."""
    rows = list(chain.from_iterable(sheet.rows[table.start : _end_of_body(sheet, table)] for table in tables))
    later = islice(rows, _SAMPLED_ROWS, None, max(1, len(rows) // _SAMPLED_ROWS))
    sample = [*rows[:_SAMPLED_ROWS], *later]
    return [
        Profile(index, heading, [row[index] for row in sample], ratings)
        for index, heading in enumerate(tables[0].headings)
    ]
