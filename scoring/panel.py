"""Everything that everyone said about a sheet's rows, as flat arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from scoring.errors import RatingError, ScoringError
from scoring.numbered_texts import NumberedTexts
from scoring.numbered_texts import Typed as Typed
from scoring.numbers import Bools, Floats, Ints
from scoring.ratings import Rating, parse_rating
from scoring.scales import FACTORS, Factor, Scale, Scales

BLANK = -1


class Source(IntEnum):
    """Where an assessment comes from. For each factor of a row, only the highest source present counts."""

    IMPORTED = 1
    EXPERT = 2
    AGREED = 3


@dataclass(frozen=True, eq=False)
class Column:
    """One factor: its few distinct ratings, and for each assessment an index into them, or BLANK."""

    ratings: Sequence[Rating]
    codes: Ints

    @classmethod
    def parse(cls, typed: Sequence[Typed] | NumberedTexts, scale: Scale, rows: Ints) -> Column:
        texts = typed if isinstance(typed, NumberedTexts) else NumberedTexts.of(typed)
        ratings: list[Rating] = []
        codes = np.full(len(texts.distinct), BLANK)
        for number, text in enumerate(texts.distinct):
            if text is None or not str(text).strip():
                continue
            try:
                ratings.append(parse_rating(text, scale))
            except RatingError as error:
                row = rows[np.argmax(texts.numbers == number)]
                raise RatingError(f"Row {row + 1}, {scale.factor}: {error}") from error
            codes[number] = len(ratings) - 1
        return cls(ratings, codes.take(texts.numbers))


@dataclass(frozen=True, eq=False)
class Panel:
    """Assessments of `size` rows, ordered by row. Each array has one entry per assessment.

    `failure_data` has one line per row, for FMECA: β, α, the item's failure rate and the operating time.
    """

    size: int
    scales: Scales
    row: Ints
    expert: Ints
    weight: Floats
    source: Ints
    columns: Mapping[Factor, Column]
    failure_data: Floats | None = None

    @classmethod
    def parse(
        cls,
        ratings: Mapping[Factor, Sequence[Typed] | NumberedTexts],
        scales: Scales,
        *,
        row: ArrayLike | None = None,
        size: int | None = None,
        expert: ArrayLike = 0,
        weight: ArrayLike = 1.0,
        source: ArrayLike = Source.EXPERT,
        failure_data: Floats | None = None,
    ) -> Panel:
        """Read one list of ratings per factor. `row` says which row each assessment is of; by default its own."""
        count = len(ratings["severity"])
        if any(len(ratings[factor]) != count for factor in FACTORS):
            raise ScoringError("Severity, occurrence and detection must have the same number of ratings.")
        rows = np.arange(count) if row is None else _each("row", row, count, np.int64)
        if row is not None and (rows != row).any():
            raise ScoringError("Each row index must be a whole number.")
        weights = _each("weight", weight, count, float)
        size = int(rows.max(initial=-1)) + 1 if size is None else size
        if ((rows < 0) | (rows >= size)).any():
            raise ScoringError(f"Row indexes must lie from 0 to {size - 1}.")
        if not (np.isfinite(weights) & (weights > 0)).all():
            raise ScoringError("Every weight must be a number above zero.")
        if (weights > np.finfo(float).max / max(count, 1)).any():
            raise ScoringError("A weight is too large to add up. Only the proportions count, so scale them all down.")
        columns = {factor: Column.parse(ratings[factor], scales[factor], rows) for factor in FACTORS}
        experts, sources = _each("expert", expert, count, np.int64), _each("source", source, count, np.int64)
        panel = cls(size, scales, rows, experts, weights, sources, columns, failure_data)
        return panel.select(np.argsort(rows, kind="stable"))

    def select(self, which: Ints | Bools) -> Panel:
        """The same rows with only some of the assessments."""
        return replace(
            self,
            row=self.row[which],
            expert=self.expert[which],
            weight=self.weight[which],
            source=self.source[which],
            columns={factor: Column(column.ratings, column.codes[which]) for factor, column in self.columns.items()},
        )

    def counting_source(self, factor: Factor) -> Ints:
        """For each row, the Source whose ratings count, or 0 where there is none."""
        rated = self.columns[factor].codes != BLANK
        best = np.zeros(self.size, np.int64)
        np.maximum.at(best, self.row[rated], self.source[rated])
        return best


def _each(name: str, values: ArrayLike, count: int, dtype: type) -> np.ndarray:
    try:
        return np.broadcast_to(np.asarray(values, dtype=dtype), count)
    except (TypeError, ValueError) as error:
        raise ScoringError(f"{name} must be one number, or one for each of the {count} assessments.") from error
