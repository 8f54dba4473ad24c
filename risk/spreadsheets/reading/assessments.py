"""The ratings of one line, checked against the scale and against the sheet's own RPN."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import getitem, itemgetter

from risk.spreadsheets.reading.cells import (
    Rated,
    RatingCells,
    Written,
    before_and_after,
    is_blank,
    without_symbols,
)
from risk.spreadsheets.reading.combined_ratings import split_ratings
from risk.spreadsheets.reading.directions import Directions
from risk.spreadsheets.reading.mapping import Layout
from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.result import Assessment
from risk.spreadsheets.reading.roles import STAGE_PREFIXES
from risk.spreadsheets.reading.rpn_check import RpnCheck
from risk.spreadsheets.reading.sheet import Sheet, as_number, excerpt
from risk.spreadsheets.reading.vocabulary import factor_order
from scoring.scales import FACTORS, Factor

_UNRATED = Rated()
_LONGEST_LABEL = 30


@dataclass
class _RatingSet:
    """The columns of one stage and one expert. With `combined`, that one column holds all three factors."""

    stage: str
    expert: str
    factors: list[int | None]
    combined: int | None
    rpn: int | None
    order: tuple[str, ...]

    @property
    def columns(self) -> list[int]:
        return [self.combined] if self.combined is not None else [at for at in self.factors if at is not None]


@dataclass
class Tally:
    """The current ratings seen so far, by column, to judge whether the sheet is on this scale at all."""

    good: Counter[int] = field(default_factory=Counter)
    bad: Counter[int] = field(default_factory=Counter)
    first_bad: dict[int, tuple[str, str]] = field(default_factory=dict)
    highest: int = 0


class Assessments:
    def __init__(self, sheet: Sheet, layout: Layout, ratings: Mapping[Factor, RatingCells], notices: Notices) -> None:
        self.sheet, self.notices, self.tally = sheet, notices, Tally()
        self.cells = [ratings[factor] for factor in FACTORS]
        self.rationale = layout.index("rationale")
        self.words: dict[int, dict[str, tuple[int, str]]] = defaultdict(dict)
        self.sets = []
        for stage, prefix in STAGE_PREFIXES.items():
            for expert in dict.fromkeys(column.expert for column in layout.columns):
                own = {column.role: index for index, column in enumerate(layout.columns) if column.expert == expert}
                factors = [own.get(prefix + factor) for factor in FACTORS]
                if factors != [None] * 3 or f"{prefix}ratings" in own:
                    combined = own.get(f"{prefix}ratings")
                    order = FACTORS if combined is None else factor_order(layout.columns[combined].header)
                    self.sets.append(_RatingSet(stage, expert, factors, combined, own.get(f"{prefix}rpn"), order))
        self.directions = Directions(sheet, layout, ratings)
        self.checks = {each.rpn: RpnCheck(sheet, each.rpn, each.columns) for each in self.sets if each.rpn is not None}
        self.has_residual = any(each.stage == "residual" for each in self.sets)
        self.out_of = f"/{self.cells[0].scale.top}"

    def read(self, index: int, cells: list[str], expert: str, kept: list[int]) -> list[Assessment]:
        """The columns whose text could not be used are added to `kept`."""
        found = []
        for each in self.sets:
            rated = typed = self._rated(each, index, cells, kept)
            if self.directions.converts:
                rated = list(map(self.directions.converted, FACTORS, typed))
            severity, occurrence, detection = rated
            if severity.text or occurrence.text or detection.text:
                found.append(
                    Assessment(each.stage, each.expert or expert, severity.text, occurrence.text, detection.text)
                )
                if each.stage == "residual" and each.combined is None:
                    _keep_unchanged(found, each.factors)
            if severity.after or occurrence.after or detection.after:
                if self.has_residual:
                    kept += [
                        at for at, rating in zip(each.factors, rated, strict=True) if rating.after and at is not None
                    ]
                else:
                    found.append(Assessment("residual", each.expert or expert, *(r.after or r.text for r in rated)))
            if each.rpn is not None and cells[each.rpn]:
                # A sheet may turn its own scale round, as in S × O × (11 - D).
                if cells[each.rpn] == str(severity.level * occurrence.level * detection.level):
                    self.checks[each.rpn].agreeing += 1
                else:
                    self._check_rpn(each, typed, index, each.rpn, cells[each.rpn], kept)
        if self.rationale is not None and cells[self.rationale]:
            if found and (expert or not found[0].expert):
                found[0].rationale = cells[self.rationale]
            else:
                kept.append(self.rationale)
        return found

    def _rated(self, each: _RatingSet, index: int, cells: list[str], kept: list[int]) -> list[Rated]:
        columns = each.factors
        if each.combined is None:
            typed = ["" if column is None else cells[column] for column in columns]
        elif parts := split_ratings(text := cells[each.combined], each.order):
            typed, columns = [parts[each.order.index(factor)] for factor in FACTORS], [each.combined] * 3
        else:
            if not is_blank(text):
                self._reject(each, index, each.combined, f'"{excerpt(text)}" is not three ratings, as in 8/3/4.', kept)
            return [_UNRATED] * 3
        # Beside a severity of 8/10, an occurrence of 3/10 is a level and not a frequency.
        if typed[0].endswith(self.out_of):
            typed[1] = typed[1].removesuffix(self.out_of)
        rated = list(map(getitem, self.cells, typed))
        for factor, column, text, rating in zip(FACTORS, columns, typed, rated, strict=True):
            if column is None:
                continue
            if rating.note:
                self.notices.add("ratings with two readings", rating.note, self.sheet.cell(index, column))
            if rating.text != text and rating.text:
                self._note_words(index, column, text, self.directions.converted(factor, rating), kept)
            if rating.text and each.stage == "current":
                self.tally.good[column] += 1
                self.tally.highest = max(self.tally.highest, rating.level)
            # A formula that copies an empty cell shows a zero.
            elif rating.problem and not (text == "0" and (each.stage == "residual" or set(typed) <= {"0", ""})):
                self._reject(each, index, column, rating.problem, kept)
            elif not rating.text and (text or self.sheet.unsaved):
                self._explain_blank(text, self.sheet.cell(index, column))
        return rated

    def _explain_blank(self, text: str, cell: str) -> None:
        """Programs leave these behind. They say nothing about the scale, so they are not tallied."""
        if text.casefold() == "nan":
            self.notices.add("ratings that are NaN", "NaN is not a rating. It was left unrated.", cell)
        elif cell in self.sheet.unsaved:
            message = "The formula has no saved value, so it was left unrated. Open the file in Excel and save it."
            self.notices.add("formulas without a value", message, cell)

    def _note_words(self, index: int, column: int, text: str, rating: Rated, kept: list[int]) -> None:
        if len(text) > len(rating.text) + _LONGEST_LABEL:
            kept.append(column)
        elif text.upper() != rating.text and not any(map(str.isdigit, text)):
            word = without_symbols(text if rating.written is Written.CLASS else text.capitalize())
            self.words[column].setdefault(word, (rating.level, self.sheet.cell(index, column)))

    def report_words(self) -> None:
        """What can be said only once all lines are read."""
        for notice in self.directions.warnings:
            self.notices.add("scales that were turned round", notice.message, notice.cell)
        for check in self.checks.values():
            check.report(self.notices)
        # Teams differ in what "Low" is worth, and for detection even in which end of the scale it is.
        for words in self.words.values():
            levels = ", ".join(f'"{word}" as {level}' for word, (level, _) in sorted(words.items(), key=itemgetter(1)))
            message = f"The words in this column were read as levels: {levels}. Check them: a higher level is worse."
            self.notices.add("columns of words", message, next(iter(words.values()))[1])

    def _reject(self, each: _RatingSet, index: int, column: int, problem: str, kept: list[int]) -> None:
        cell = self.sheet.cell(index, column)
        kept.append(column)
        if each.stage == "current":
            self.tally.bad[column] += 1
            self.tally.first_bad.setdefault(column, (cell, problem))
        label = problem if each.stage == "current" else f"residual {problem}"
        self.notices.add("ratings that cannot be read", f"{label[0].upper()}{label[1:]} It was left unrated.", cell)

    def _check_rpn(
        self, each: _RatingSet, rated: list[Rated], index: int, column: int, text: str, kept: list[int]
    ) -> None:
        if text == str(rated[0].level * rated[1].level * rated[2].level):
            self.checks[column].agreeing += 1
            return
        stated = as_number(without_symbols(before_and_after(text)[0]))
        columns = each.factors if each.combined is None else [each.combined] * 3
        given = [rating.factor for rating, at in zip(rated, columns, strict=True) if at is not None]
        factors = [factor for factor in given if factor]
        if not stated:
            if stated is None and not is_blank(text) and not text.startswith(("=", "#")):
                kept.append(column)
            return
        if len(factors) < max(len(given), 2) or (each.stage == "residual" and len(factors) < 3):
            if not all(rating.text for rating in rated):
                kept.append(column)
        elif not self.checks[column].agrees(index, text, stated, factors):
            kept.append(column)


def _keep_unchanged(found: list[Assessment], columns: list[int | None]) -> None:
    """Many forms rate only O and D again. A factor that has no second column stays as it was."""
    residual = found[-1]
    for current in found[:-1]:
        for factor, column in zip(FACTORS, columns, strict=True):
            if column is None and current.expert == residual.expert:
                setattr(residual, factor, getattr(current, factor))


def scale_problem(tally: Tally, top: int) -> tuple[str, str] | None:
    """The reason and a cell, if most ratings, or most of one column's, cannot be read."""
    good, bad = tally.good, tally.bad
    columns = [column for column in bad if bad[column] > max(good[column], 3)]
    if bad.total() > good.total():
        columns = list(bad)
    if not columns:
        return None
    cell, problem = tally.first_bad[columns[0]]
    wrong, count = sum(bad[column] for column in columns), sum(bad[column] + good[column] for column in columns)
    where = "this column" if len(columns) == 1 else f"{len(columns)} columns"
    return (
        f"{problem} In {where}, {wrong:,} of {count:,} ratings are not on the scale from 1 to {top}. "
        "Convert percentages or words to levels, or choose another scale or other columns."
    ), cell
