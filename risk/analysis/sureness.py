"""Stored answers to "how sure is this ranking?", as one member may see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from django.db.models import QuerySet

from risk import access
from risk.models import FailureMode, Job, Member, Project
from risk.models.panels import positions
from scoring import METHODS
from scoring.methods import Method
from scoring.numbers import Ints

KIND = "how_sure"


@dataclass(frozen=True, eq=False)
class Sureness:
    """One finished test. `columns` hold the rows that the member may see, in the order of their ranks.

    `left_out` is None for a blind member, because it tells how single experts rated.
    """

    job: Job
    current: bool
    columns: dict[str, np.ndarray]
    hidden: int
    left_out: list[dict[str, Any]] | None

    def __len__(self) -> int:
        return len(self.columns["ids"])

    @property
    def method(self) -> Method:
        return METHODS[self.job.parameters["method"]]

    @property
    def top(self) -> int:
        return int(self.job.parameters["top"])

    def spreads(self, row_ids: Sequence[int]) -> dict[int, dict[str, Any]]:
        """By id, for those of these rows that were ranked: `rank`, `best`, `worst` and `chance`."""
        found = positions(self.columns["ids"], np.asarray(row_ids, np.int64))
        return {int(self.columns["ids"][index]): self._spread(index) for index in found[found >= 0]}

    def with_rows(self, indexes: Sequence[int] | Ints) -> list[dict[str, Any]]:
        """The spreads at these indexes, each with its FailureMode as `row`, even if that has been deleted since."""
        ids = self.columns["ids"][np.asarray(indexes, np.int64)].tolist()
        rows = FailureMode.objects.order_by().in_bulk(ids)
        return [{"row": rows[pk], **self._spread(index)} for pk, index in zip(ids, indexes, strict=True) if pk in rows]

    def _spread(self, index: int) -> dict[str, Any]:
        names = {"rank": "ranks", "best": "best", "worst": "worst", "chance": "chance"}
        return {name: self.columns[column][index].item() for name, column in names.items()}


def jobs(project: Project) -> QuerySet[Job]:
    """Newest first."""
    return project.jobs.filter(kind=KIND).defer("result")


def ratings_version(project: Project) -> int:
    """Rises with every write that could change a score."""
    run = getattr(project, "run", None)
    return int(run.owed) if run else 0


def latest(member: Member, stage: str | None = None, method: str | None = None) -> Sureness | None:
    asked = {f"parameters__{name}": str(value) for name, value in {"stage": stage, "method": method}.items() if value}
    job = jobs(member.project).filter(status=Job.Status.DONE, **asked).first()
    return of_job(member, job) if job else None


def of_job(member: Member, job: Job) -> Sureness | None:
    """None until the job is done."""
    if job.status != Job.Status.DONE:
        return None
    version, columns, left_out = _load(job.pk, job.finished_at)
    current = version == ratings_version(member.project)
    if not access.is_blind(member):
        return Sureness(job, current, columns, 0, left_out)
    # The ends of a rank's interval are close to what the mildest and the gloomiest expert said.
    rated = access.own_assessments(member).filter(stage=job.parameters["stage"])
    shown = ~columns["by_experts"] | np.isin(columns["ids"], list(rated.values_list("failure_mode_id", flat=True)))
    return Sureness(job, current, {name: column[shown] for name, column in columns.items()}, int((~shown).sum()), None)


@lru_cache(maxsize=8)
def _load(job_id: int, finished_at: datetime) -> tuple[int, dict[str, np.ndarray], list[dict[str, Any]]]:
    """`finished_at` is part of the cache's key, because a restored database may use an id again."""
    result = Job.objects.values_list("result", flat=True).get(pk=job_id)
    return result["version"], {name: np.array(column) for name, column in result["rows"].items()}, result["left_out"]
