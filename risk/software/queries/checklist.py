"""Risks that many software projects share, for a team to start from."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from django.db.models.functions import Lower

from risk.models import FailureMode, Project


@dataclass(frozen=True)
class CommonRisk:
    """`direction` is the side of a threshold on which the suggested metric is bad."""

    key: str
    area: str
    name: str
    cause: str
    effect: str
    metric: str
    unit: str
    direction: str = "above"


@cache
def common_risks() -> dict[str, CommonRisk]:
    areas = tomllib.loads((files("risk.software") / "checklist.toml").read_text(encoding="utf-8"))
    return {key: CommonRisk(key, area, **risk) for area, risks in areas.items() for key, risk in risks.items()}


def taken_by(project: Project) -> set[str]:
    """The keys of those that the project has a row for: one added from here, whatever its name now, or of that name."""
    keys, rows = {risk.name.lower(): key for key, risk in common_risks().items()}, project.failure_modes.kept()
    named = rows.annotate(lower=Lower("name")).filter(lower__in=keys).values_list("lower", flat=True)
    added = project.risk_plans.exclude(checklist_key="").exclude(failure_mode__state=FailureMode.State.DELETED)
    return {*(keys[name] for name in named), *added.values_list("checklist_key", flat=True)}
