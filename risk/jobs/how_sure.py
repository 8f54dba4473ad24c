"""Resampling a project's team, and leaving out each expert in turn. `robustness` in `ranking` reads the result."""

import numpy as np
from django.utils.translation import gettext as _

from risk.core import job_queue
from risk.core.errors import Conflict
from risk.models import Job, Project
from risk.ranking.queries import robustness
from scoring.doubt import doubt_in
from scoring.panel import Source
from scoring.priority_order import TWO_FACTOR_METHOD
from scoring.robustness import absences, dissents, rank_spread
from scoring.scales import FACTORS
from scoring.scores import score_panel

KEPT = 20
SAMPLING_SHARE = 0.9


def run(job: Job) -> None:
    asked = job.parameters
    method, top = asked["method"], asked["top"]
    # The version is read before the ratings, so the result is never older than it claims.
    project = Project.objects.select_related("run").get(pk=job.project_id)
    version, settings = robustness.ratings_version(project), project.scoring_settings()
    row_ids, panels = project.panels()
    panel = panels.get(asked["stage"])
    scores = panel and score_panel(panel, settings, [method])
    if not (panel and scores and scores[method].ranks.any()):
        raise Conflict(_("No row has a rank by this method at this stage. Rate some rows first."))

    def sampling(done: int, total: int) -> None:
        job.report(SAMPLING_SHARE * done / total)

    def leaving_out(done: int, total: int) -> None:
        job.report(SAMPLING_SHARE + (1 - SAMPLING_SHARE) * done / total)

    spread = rank_spread(
        panel, settings, method, top=top, samples=asked["samples"], seed=asked["seed"], progress=sampling
    )
    order = scores.order(method)[: np.count_nonzero(scores[method].ranks)]
    factors = FACTORS[:2] if method == TWO_FACTOR_METHOD else FACTORS
    columns = {
        "ids": row_ids,
        "ranks": scores[method].ranks,
        "best": spread.best,
        "worst": spread.worst,
        "chance": spread.chance.round(4),
        "by_experts": np.logical_or.reduce([pooled.source == Source.EXPERT for pooled in scores.team]),
        "from_team": np.logical_or.reduce([rows for factor in factors for rows in doubt_in(panel, factor)]),
    }
    absent = absences(panel, settings, method, top=top, progress=leaving_out)
    left_out = [
        {"member": one.expert, "entering": row_ids[one.entering].tolist(), "leaving": row_ids[one.leaving].tolist()}
        for one in absent
    ]
    swaying = order[np.isin(order, [row for one in absent for row in (*one.entering, *one.leaving)])]
    outliers = [
        {
            "member": one.expert,
            "failure_mode": int(row_ids[one.row]),
            "factor": one.factor,
            "level": one.level,
            "others": one.others,
        }
        for one in dissents(panel, swaying, factors)
    ]
    rows = {name: column[order].tolist() for name, column in columns.items()}
    job_queue.finish(job, {"version": version, "rows": rows, "left_out": left_out, "outliers": outliers})
    old = robustness.jobs(project).exclude(finished_at=None).values_list("pk", flat=True)[KEPT:]
    Job.objects.filter(pk__in=list(old)).only("pk").delete()
