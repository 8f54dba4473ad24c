"""Resampling a project's team, and leaving out each expert in turn. `robustness` in `ranking` reads the result."""

import numpy as np
from django.utils.translation import gettext as _

from risk.core import job_queue
from risk.core.errors import Conflict
from risk.models import Job, Project, Role
from risk.ranking.queries import robustness
from scoring import METHODS
from scoring.doubt import doubt_in
from scoring.numbers import Ints
from scoring.panel import Source
from scoring.priority_order import TWO_FACTOR_METHOD
from scoring.robustness import RankSpread, absences, dissents, rank_spreads
from scoring.scales import FACTORS
from scoring.scores import score_panel

KEPT = 20
SAMPLING_SHARE = 0.9
# In all the blind experts' views together. One whose view has no room starts a test, in which it comes first.
MOST_VIEWED_ROWS = 50_000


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

    order = scores.order(method)[: np.count_nonzero(scores[method].ranks)]
    factors = FACTORS[:2] if method == TWO_FACTOR_METHOD else FACTORS
    pools = {factor: scores.team[factor] for factor in FACTORS}
    columns = {
        "ids": row_ids,
        "ranks": scores[method].ranks,
        "by_experts": np.logical_or.reduce([pooled.source == Source.EXPERT for pooled in scores.team]),
        "from_team": np.logical_or.reduce([rows for factor in factors for rows in doubt_in(panel, factor)]),
        **{f"lone_{name}": (pool.source == Source.EXPERT) & (pool.raters == 1) for name, pool in pools.items()},
    }
    columns = {name: column[order] for name, column in columns.items()}
    views = _blind_views(job, project, columns)
    whole, *spreads = rank_spreads(
        panel,
        settings,
        method,
        [order, *(order[view] for view in views)],
        top=top,
        samples=asked["samples"],
        seed=asked["seed"],
        progress=sampling,
    )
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
    rows = {name: column.tolist() for name, column in columns.items()} | _as_lists(whole)
    blind = []
    for view, spread in zip(views, spreads, strict=True):
        seen = score_panel(panel.select(np.isin(panel.row, order[view])), settings, [method])
        blind.append({"indexes": view.tolist(), "ranks": seen[method].ranks[order[view]].tolist(), **_as_lists(spread)})
    result = {"version": version, "rows": rows, "blind_views": blind, "left_out": left_out, "outliers": outliers}
    job_queue.finish(job, result)
    old = robustness.jobs(project).exclude(finished_at=None).values_list("pk", flat=True)[KEPT:]
    Job.objects.filter(pk__in=list(old)).only("pk").delete()


def _blind_views(job: Job, project: Project, columns: dict[str, np.ndarray]) -> list[Ints]:
    """The indexes of the rows whose scores a blind expert sees, once for all who see the same and not all."""
    experts = project.members.filter(role=Role.EXPERT, removed_at=None, user__isnull=False) if project.blind else ()
    views: dict[bytes, Ints] = {}
    room = MOST_VIEWED_ROWS
    for expert in sorted(experts, key=lambda member: member.pk != job.member_id):
        hidden = robustness.hidden_rows(expert, job.parameters["stage"], columns)
        view, key = np.flatnonzero(~hidden), hidden.tobytes()
        cost = len(hidden if METHODS[job.parameters["method"]].relative else view)
        if 0 < len(view) < len(hidden) and key not in views and (cost <= room or expert.pk == job.member_id):
            views[key] = view
            room -= cost
    return list(views.values())


def _as_lists(spread: RankSpread) -> dict[str, list[float]]:
    return {"best": spread.best.tolist(), "worst": spread.worst.tolist(), "chance": spread.chance.round(4).tolist()}
