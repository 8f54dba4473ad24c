"""Blind rating in a frozen picture: an expert sees others' ratings of a row only once they have given their own."""

from collections.abc import Iterable
from dataclasses import dataclass

from risk import access
from risk.documents.layout import Record
from risk.documents.score_sheet import ScoreSheet
from risk.models import Member, Source


@dataclass(frozen=True)
class Sight:
    """`rated` holds the row numbers and stages that a blind reader has rated, and is None for any other reader."""

    rated: frozenset[tuple[int, str]] | None

    @classmethod
    def of(cls, member: Member) -> "Sight":
        if not access.is_blind(member):
            return cls(None)
        return cls(frozenset(access.own_assessments(member).values_list("failure_mode__number", "stage")))

    def assessments(self, records: list[Record], rows: Iterable[Record]) -> list[Record]:
        if self.rated is None:
            return records
        numbers = {row["id"]: row["number"] for row in rows}
        return [
            one
            for one in records
            if one["source"] != Source.EXPERT or (numbers[one["failure_mode"]], one["stage"]) in self.rated
        ]

    def scores(self, sheet: ScoreSheet, stage: str) -> ScoreSheet:
        if self.rated is None:
            return sheet
        numbers = sheet.columns["number"]
        return sheet.hiding([index for index in sheet.lone_voices() if (numbers[index], stage) not in self.rated])
