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
from risk.models.prepared import prepared
from scoring import METHODS
from scoring.methods import Method
from scoring.numbers import Bools, Ints
from scoring.scales import FACTORS

KIND = "how_sure"
Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class RobustnessTest:
    """One finished test. `columns` hold the rows that the member may see, in the order of their ranks.

    `left_out` is None while any row is `hidden` from a blind member, because it tells how single experts rated.
    So is `outliers`: the expert who stands apart, on each row that enters or leaves the top without someone.
    A blind member's figures count only the rows whose scores they see. `lacks_view` says that the test has none such.
    """

    job: Job
    current: bool
    columns: Columns
    hidden: int
    left_out: list[dict[str, Any]] | None
    outliers: list[dict[str, Any]] | None
    lacks_view: bool = False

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
    found = _latest_job(member.project_id, stage, method)
    return of_job(member, found[0]) if found else None


@prepared
def _latest_job(project_id: int, stage: str | None, method: str | None) -> QuerySet[Job]:
    asked = {f"parameters__{name}": str(value) for name, value in {"stage": stage, "method": method}.items() if value}
    return Job.objects.filter(project=project_id, kind=KIND, status=Job.Status.DONE, **asked).defer("result")[:1]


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
    version, columns, views, experts = _load(job.pk, job.finished_at)
    current = version == ratings_version(member.project)
    if not access.is_blind(member):
        return RobustnessTest(job, current, columns, 0, *experts)
    # The ends of a rank's interval are close to what the mildest and the gloomiest expert said.
    stage = job.parameters["stage"]
    shown = ~columns["by_experts"] | np.isin(columns["ids"], list(blind_rating.fully_rated(member, stage)))
    # Release 1.0.0 did not record which rows had a single rater.
    unseen = hidden_rows(member, stage, columns) if "lone_severity" in columns else ~shown
    size, lacks_view = len(shown), False
    if unseen.any():
        fitting = [view for view in views if not unseen[view["indexes"]].any()]
        nothing = dict.fromkeys(("indexes", "ranks"), np.zeros(0, np.int64))
        view = max(fitting, key=lambda one: len(one["indexes"]), default=nothing)
        lacks_view = bool((shown & ~unseen).any()) and not fitting
        by_rank = np.argsort(view["ranks"], kind="stable")
        view = {name: column[by_rank] for name, column in view.items()}
        columns = {name: column[view["indexes"]] for name, column in columns.items()} | view
        shown = shown[view["indexes"]]
    hidden = size - int(np.count_nonzero(shown))
    visible = {name: column[shown] for name, column in columns.items()}
    left_out, outliers = (None, None) if hidden else experts
    return RobustnessTest(job, current, visible, hidden, left_out, outliers, lacks_view)


def hidden_rows(member: Member, stage: str, columns: Columns) -> Bools:
    """The tested rows in which a factor was one expert's own rating, and the blind member has not rated it."""
    hidden = np.zeros(len(columns["ids"]), bool)
    if any(columns[f"lone_{factor}"].any() for factor in FACTORS):
        rated = blind_rating.rated_factors(member, stage)
        for factor in FACTORS:
            own = [row for (row, _stage), factors in rated.items() if factor in factors]
            hidden |= columns[f"lone_{factor}"] & ~np.isin(columns["ids"], own)
    return hidden


@lru_cache(maxsize=8)
def _load(job_id: int, finished_at: datetime) -> tuple[int, Columns, list[Columns], tuple[Any, Any]]:
    """`finished_at` is part of the cache's key, because a restored database may use an id again."""
    result = Job.objects.values_list("result", flat=True).get(pk=job_id)
    # A test stored by release 1.0.0 has no outliers and no views.
    tables = (result["rows"], *result.get("blind_views", ()))
    columns, *views = ({name: np.array(column) for name, column in table.items()} for table in tables)
    return result["version"], columns, views, (result["left_out"], result.get("outliers"))
