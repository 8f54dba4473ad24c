"""Stored answers to "how sure is this ranking?", as one member may see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from django.db.models import QuerySet

from risk.core import access, blind_rating
from risk.models import FailureMode, Job, Member, Project
from risk.models.panels import positions
from scoring import METHODS
from scoring.methods import Method
from scoring.numbers import Ints

KIND = "how_sure"


@dataclass(frozen=True, eq=False)
class RobustnessTest:
    """One finished test. `columns` hold the rows that the member may see, in the order of their ranks.

    `left_out` is None while any row is `hidden` from a blind member, because it tells how single experts rated.
    So is `outliers`: the expert who stands apart, on each row that enters or leaves the top without someone.
    """

    job: Job
    current: bool
    columns: dict[str, np.ndarray]
    hidden: int
    left_out: list[dict[str, Any]] | None
    outliers: list[dict[str, Any]] | None

    @property
    def size(self) -> int:
        return len(self.columns["ids"])

    @property
    def method(self) -> Method:
        return METHODS[self.job.parameters["method"]]

    @property
    def top(self) -> int:
        return int(self.job.parameters["top"])

    @property
    def from_team(self) -> int | None:
        """On how many rows experts differ or state doubt; on the rest, only the scale's spread was sampled.

        None for a test stored by release 1.0.0, which did not record it.
        """
        return int(self.columns["from_team"].sum()) if "from_team" in self.columns else None

    def intervals(self, row_ids: Sequence[int]) -> dict[int, dict[str, Any]]:
        """By id, for those of these rows that were ranked: `best`, `worst`, `chance` and `from_team`."""
        found = positions(self.columns["ids"], np.asarray(row_ids, np.int64))
        return {int(self.columns["ids"][index]): self._interval(index) for index in found[found >= 0]}

    def with_rows(self, indexes: Sequence[int] | Ints) -> list[dict[str, Any]]:
        """The intervals at these indexes, each with its `rank` and its FailureMode as `row`, even if deleted since."""
        ids = self.columns["ids"][np.asarray(indexes, np.int64)].tolist()
        rows = FailureMode.objects.order_by().in_bulk(ids)
        return [
            {"row": rows[pk], "rank": int(self.columns["ranks"][index]), **self._interval(index)}
            for pk, index in zip(ids, indexes, strict=True)
            if pk in rows
        ]

    def _interval(self, index: int) -> dict[str, Any]:
        from_team = bool(self.columns["from_team"][index]) if "from_team" in self.columns else None
        return {name: self.columns[name][index].item() for name in ("best", "worst", "chance")} | {
            "from_team": from_team
        }


def methods(project: Project) -> list[Method]:
    """Those that go by the team's ratings, and so can be tested. The main method comes first."""
    testable = [method for method in project.methods if not method.needs_failure_data]
    return sorted(testable, key=lambda method: method.id != project.main_method)


def jobs(project: Project) -> QuerySet[Job]:
    """Newest first."""
    return project.jobs.filter(kind=KIND).defer("result")


def ratings_version(project: Project) -> int:
    """Rises with every write that could change a score."""
    run = getattr(project, "run", None)
    return int(run.owed) if run else 0


def latest(member: Member, stage: str | None = None, method: str | None = None) -> RobustnessTest | None:
    asked = {f"parameters__{name}": str(value) for name, value in {"stage": stage, "method": method}.items() if value}
    job = jobs(member.project).filter(status=Job.Status.DONE, **asked).first()
    return of_job(member, job) if job else None


def add_intervals(member: Member, stage: str, method: str, entries: list[dict[str, Any]]) -> RobustnessTest | None:
    """Give each entry of a scoreboard its `rank_interval` from the latest test, or None. Returns that test."""
    result = latest(member, stage, method)
    found = result.intervals([entry["row"].pk for entry in entries]) if result else {}
    for entry in entries:
        entry["rank_interval"] = found.get(entry["row"].pk)
    return result


def of_job(member: Member, job: Job) -> RobustnessTest | None:
    """None until the job is done."""
    if job.status != Job.Status.DONE:
        return None
    version, columns, experts = _load(job.pk, job.finished_at)
    current = version == ratings_version(member.project)
    if not access.is_blind(member):
        return RobustnessTest(job, current, columns, 0, *experts)
    # The ends of a rank's interval are close to what the mildest and the gloomiest expert said.
    rated = blind_rating.fully_rated(member, job.parameters["stage"])
    shown = ~columns["by_experts"] | np.isin(columns["ids"], list(rated))
    hidden = int(np.count_nonzero(~shown))
    visible = {name: column[shown] for name, column in columns.items()}
    return RobustnessTest(job, current, visible, hidden, *((None, None) if hidden else experts))


@lru_cache(maxsize=8)
def _load(job_id: int, finished_at: datetime) -> tuple[int, dict[str, np.ndarray], tuple[Any, Any]]:
    """`finished_at` is part of the cache's key, because a restored database may use an id again."""
    result = Job.objects.values_list("result", flat=True).get(pk=job_id)
    columns = {name: np.array(column) for name, column in result["rows"].items()}
    # A test stored by release 1.0.0 has no outliers.
    return result["version"], columns, (result["left_out"], result.get("outliers"))
