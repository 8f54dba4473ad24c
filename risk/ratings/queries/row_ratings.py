"""One row's ratings side by side: each expert's, their pool, and what counts instead of it."""

from dataclasses import dataclass

import numpy as np

from risk.core import access, blind_rating
from risk.core.number_format import beside_level
from risk.core.scoreboard import Scoreboard
from risk.models import Assessment, FailureMode, Member, Source
from scoring import panel
from scoring.numbers import round_half_up
from scoring.scales import FACTORS


@dataclass(frozen=True)
class FactorPool:
    """`value` is the middle of the experts' pool, and `level` that rounded. `source` is what counts."""

    factor: str
    value: float | None = None
    level: int | None = None
    raters: int = 0
    team_level: int | None = None
    source: str | None = None
    disagreement: bool = False

    @property
    def figure(self) -> str:
        return beside_level(self.value, self.level) if self.value and self.level else "–"


@dataclass(frozen=True)
class RowRatings:
    """`hidden` counts the experts' assessments that a blind reader cannot see yet."""

    experts: list[Assessment]
    agreed: Assessment | None
    imported: Assessment | None
    hidden: int


def of_row(member: Member, row: FailureMode, stage: str, *, always_blind: bool = False) -> RowRatings:
    standing = access.visible_assessments(member).filter(failure_mode=row, stage=stage, superseded_at=None)
    found = standing.select_related("member").order_by("member_id")
    shown = blind_rating.assessments_as_seen(member, found, always=always_blind)
    by_source = {assessment.source: assessment for assessment in shown}
    hidden = row.assessments.standing().filter(stage=stage).count() - len(shown) if access.is_blind(member) else 0
    experts = [assessment for assessment in shown if assessment.source == Source.EXPERT]
    return RowRatings(experts, by_source.get(Source.AGREED), by_source.get(Source.IMPORTED), hidden)


def pools(board: Scoreboard, row: FailureMode) -> list[FactorPool]:
    [index] = board.indexes([row.pk])
    if index < 0:
        return [FactorPool(factor) for factor in FACTORS]
    team, found = board.scores.team, []
    for factor in FACTORS:
        pooled = team[factor]
        middle, source = float(pooled.pool[index].middle), int(pooled.source[index])
        found.append(
            FactorPool(
                factor,
                value=None if np.isnan(middle) else middle,
                level=int(round_half_up(middle)) or None,
                raters=int(pooled.raters[index]),
                team_level=int(pooled.level[index]) or None,
                source=panel.Source(source).name.lower() if source else None,
                disagreement=bool(team.disagrees(factor)[index]),
            )
        )
    return found
