"""Risks that many software projects share, for a team to start from."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from risk.models import Project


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
    areas = tomllib.loads((files("risk.examples") / "checklist.toml").read_text(encoding="utf-8"))
    return {key: CommonRisk(key, area, **risk) for area, risks in areas.items() for key, risk in risks.items()}


def taken_by(project: Project) -> set[str]:
    """The keys of those that the project has a row for, going by name."""
    keys = {risk.name: key for key, risk in common_risks().items()}
    return {keys[name] for name in project.failure_modes.kept().filter(name__in=keys).values_list("name", flat=True)}
