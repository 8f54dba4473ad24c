"""Blind rating in a frozen picture: an expert sees others' ratings of a row only once they have given their own."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from risk.core import access, blind_rating
from risk.core.record_types import Record
from risk.documents.score_sheet import ScoreSheet, with_relative_methods_rerun
from risk.models import Member, Source
from scoring.scales import FACTORS


@dataclass(frozen=True)
class BlindRatingFilter:
    """`rated` holds the factors that a blind reader has rated, by row number and stage; None for other readers."""

    rated: Mapping[tuple[int, str], Collection[str]] | None

    @classmethod
    def of(cls, member: Member) -> "BlindRatingFilter":
        if not access.is_blind(member):
            return cls(None)
        rated = blind_rating.rated_factors(member)
        numbers = dict(access.own_assessments(member).values_list("failure_mode", "failure_mode__number"))
        return cls({(numbers[row_id], stage): factors for (row_id, stage), factors in rated.items()})

    def assessments(self, records: list[Record], rows: Iterable[Record]) -> list[Record]:
        if self.rated is None:
            return records
        numbers, seen = {row["id"]: row["number"] for row in rows}, []
        for one in records:
            rated = self.rated.get((numbers[one["failure_mode"]], one["stage"]), ())
            if one["source"] != Source.EXPERT:
                seen.append(one)
            elif any(one.get(factor) for factor in rated):
                seen.append(blind_rating.record_as_seen(one, rated))
        return seen

    def history(self, records: list[Record], rows: Iterable[Record]) -> list[Record]:
        """The records must come from `access.visible_changes`."""
        if self.rated is None:
            return records
        numbers, seen = {row["id"]: row["number"] for row in rows}, []
        for one in records:
            sides = {}
            if "rater" in one:
                rated = self.rated.get((numbers[one["failure_mode"]], one["stage"]), ())
                before, after = blind_rating.change_as_seen(one.get("before", {}), one.get("after", {}), rated)
                sides = {name: side for name, side in (("before", before), ("after", after)) if name in one}
            seen.append(one | sides)
        return seen

    def scores(self, sheet: ScoreSheet, stage: str, contents: Mapping[str, Any]) -> ScoreSheet:
        if self.rated is None:
            return sheet
        columns, hidden = sheet.columns, []
        for index in sheet.single_rater_rows():
            rated = self.rated.get((columns["number"][index], stage), ())
            unseen = (factor for factor in FACTORS if factor not in rated)
            pools = ((columns[f"{factor}_source"][index], columns[f"{factor}_raters"][index]) for factor in unseen)
            if (Source.EXPERT.value, 1) in pools:
                hidden.append(index)
        return with_relative_methods_rerun(sheet.hiding(hidden), contents, stage) if hidden else sheet
