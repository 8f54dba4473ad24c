"""Whose spread a row's curves show, in words. One that the scale alone gives is not the team's doubt."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import Any

from django.utils.translation import gettext as _

from risk.models import FailureMode, Project
from scoring.doubt import doubt_in
from scoring.panel import Panel, Source
from scoring.scales import FACTORS, Factor


class Origin(IntEnum):
    """Of several, the highest is told."""

    SCALE = 0
    DISAGREEMENT = 1
    STATED = 2


def origins(project: Project, assessments: Sequence[Mapping[str, Any]]) -> dict[Factor, Origin]:
    """For one row, from the `source` and the ratings of its assessments that count."""
    panel = Panel.parse(
        {factor: [one.get(factor, "") for one in assessments] for factor in FACTORS},
        project.rating_scales(),
        row=[0] * len(assessments),
        size=1,
        source=[Source[one["source"].upper()] for one in assessments],
    )
    # Any other pooling leaves a spread as wide as it was, however far the experts are apart.
    widens = project.aggregation == Project.Aggregation.ENVELOPE
    found = {}
    for factor in FACTORS:
        [stated], [differing] = doubt_in(panel, factor)
        found[factor] = Origin.STATED if stated else Origin.DISAGREEMENT if differing and widens else Origin.SCALE
    return found


def of_row(project: Project, row: FailureMode, stage: str) -> dict[Factor, Origin]:
    counting = row.assessments.counting(project.require_approval).filter(stage=stage)
    # A deleted row's ratings need not fit today's scales.
    return origins(project, list(counting.values("source", *FACTORS)) if row.state == FailureMode.State.LIVE else [])


def in_words(found: Iterable[Origin]) -> str:
    return {
        Origin.SCALE: _("Nobody stated doubt: any spread comes from the scale."),
        Origin.DISAGREEMENT: _("The spread includes the experts' disagreement."),
        Origin.STATED: _("The spread includes doubt stated in the ratings."),
    }[max(found)]
