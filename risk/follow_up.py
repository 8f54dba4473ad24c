"""What is being done about each row: which risks nobody has answered, and whether a residual rating is earned."""

from collections.abc import Iterable
from enum import StrEnum

import numpy as np
from django.core.cache import cache
from django.db.models import Count, Q

from risk.models import Project
from risk.models.actions import UNFINISHED, Action, Status
from risk.scoreboard import Scoreboard
from scoring.numbers import Bools, Ints

_BATCH = 500


class Outlook(StrEnum):
    """A residual rating is a forecast until the row's actions are done."""

    EXPECTED = "expected"
    ACHIEVED = "achieved"


def cache_key(project: Project, name: str) -> str:
    """Any write raises the project's version, so what is kept under this key never goes stale."""
    return f"{name}:{project.pk}:{project.created_at.timestamp()}:{project.version}"


def needs_action(board: Scoreboard) -> Bools:
    """For each row of a current board: high-priority or urgent, with neither an action nor a reason for none."""
    pressing: Bools = (board.scores.action_priority == "H") | board.scores.urgent
    if not pressing.any():
        return pressing
    return pressing & ~np.isin(board.row_ids, _answered(board.project))


def _answered(project: Project) -> Ints:
    key = cache_key(project, "answered-rows")
    if (ids := cache.get(key)) is None:
        acted = project.actions.exclude(status=Status.NOT_IMPLEMENTED).order_by().values_list("failure_mode_id")
        excused = project.failure_modes.exclude(no_action_reason="").order_by().values_list("pk")
        ids = np.array([*acted, *excused], np.int64).ravel()
        cache.set(key, ids)
    return np.asarray(ids)


def outlook_of(statuses: Iterable[str]) -> Outlook:
    """Of a row whose actions have these statuses: achieved once one is done and none is still to do."""
    found = set(statuses)
    return Outlook.ACHIEVED if Status.DONE in found and found.isdisjoint(UNFINISHED) else Outlook.EXPECTED


def outlooks(row_ids: Iterable[int]) -> dict[int, Outlook]:
    """The outlook of each of these rows."""
    statuses: dict[int, list[str]] = {pk: [] for pk in row_ids}
    ids = list(statuses)
    for start in range(0, len(ids), _BATCH):
        actions = Action.objects.filter(failure_mode__in=ids[start : start + _BATCH]).order_by()
        for pk, status in actions.values_list("failure_mode_id", "status"):
            statuses[pk].append(status)
    return {pk: outlook_of(found) for pk, found in statuses.items()}


def achieved(board: Scoreboard) -> Bools:
    """For each row of a board: whether its actions are done."""
    key = cache_key(board.project, "achieved-rows")
    if (ids := cache.get(key)) is None:
        rows = board.project.actions.order_by().values("failure_mode_id")
        counted = rows.annotate(
            done=Count("pk", filter=Q(status=Status.DONE)), to_do=Count("pk", filter=Q(status__in=UNFINISHED))
        )
        ids = np.array(list(counted.filter(done__gt=0, to_do=0).values_list("failure_mode_id", flat=True)), np.int64)
        cache.set(key, ids)
    return np.isin(board.row_ids, ids)
