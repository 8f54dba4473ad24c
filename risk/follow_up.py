"""What is being done about each row: which risks nobody has answered, and whether a residual rating is earned."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any

import numpy as np
from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from risk.models import Project
from risk.models.actions import UNFINISHED, Action, Status
from risk.remembering import remembered
from risk.scoreboard import Scoreboard
from scoring.numbers import Bools, Ints
from scoring.scales import FACTORS

_BATCH = 500


class Outlook(StrEnum):
    """A residual rating is a forecast until the row's actions are done."""

    EXPECTED = "expected"
    ACHIEVED = "achieved"


def needs_action(board: Scoreboard) -> Bools:
    """For each row of a current board: high-priority or urgent, with neither an action nor a reason for none.

    An action that was not implemented answers nothing.
    """
    pressing: Bools = (board.scores.action_priority == "H") | board.scores.urgent
    if not pressing.any():
        return pressing
    return pressing & ~np.isin(board.row_ids, remembered(board.project, "answered", lambda: _answered(board.project)))


def _answered(project: Project) -> Ints:
    acted = project.actions.exclude(status=Status.NOT_IMPLEMENTED).order_by().values_list("failure_mode_id", flat=True)
    excused = project.failure_modes.exclude(no_action_reason="").order_by().values_list("pk", flat=True)
    return np.array([*acted, *excused], np.int64)


def needing_action(board: Scoreboard) -> Ints:
    """The indexes of the rows that need an action, most urgent first."""
    order = board.scores.order(board.project.main_method)
    return order[needs_action(board)[order]]


def add_flags(board: Scoreboard, entries: list[dict[str, Any]]) -> None:
    """Tell each entry of a current board's `with_rows` whether it `needs_action`."""
    needed = needs_action(board)
    for entry in entries:
        entry["needs_action"] = bool(needed[entry["index"]])


def tally(actions: QuerySet[Action]) -> dict[str, int]:
    """How many are `to_do`, `overdue` (of those), `done` and `not_implemented`, and their `total`."""
    to_do = Q(status__in=UNFINISHED)
    return actions.aggregate(
        total=Count("pk"),
        to_do=Count("pk", filter=to_do),
        overdue=Count("pk", filter=to_do & Q(due__lt=timezone.localdate())),
        done=Count("pk", filter=Q(status=Status.DONE)),
        not_implemented=Count("pk", filter=Q(status=Status.NOT_IMPLEMENTED)),
    )


def project_tally(project: Project) -> dict[str, int]:
    return remembered(project, "action-tally", lambda: tally(project.actions.live()))


def outlook_of(statuses: Iterable[str]) -> Outlook:
    """Of a row whose actions have these statuses: achieved once one is done and none is still to do."""
    found = set(statuses)
    return Outlook.ACHIEVED if Status.DONE in found and found.isdisjoint(UNFINISHED) else Outlook.EXPECTED


def action_statuses(row_ids: Iterable[int]) -> dict[int, list[str]]:
    statuses: dict[int, list[str]] = {pk: [] for pk in row_ids}
    ids = list(statuses)
    for start in range(0, len(ids), _BATCH):
        actions = Action.objects.filter(failure_mode__in=ids[start : start + _BATCH]).order_by()
        for pk, status in actions.values_list("failure_mode_id", "status"):
            statuses[pk].append(status)
    return statuses


def outlooks(row_ids: Iterable[int]) -> dict[int, Outlook]:
    """The outlook of each of these rows."""
    return {pk: outlook_of(found) for pk, found in action_statuses(row_ids).items()}


def add_outlooks(entries: list[dict[str, Any]]) -> None:
    """Give each entry of a residual board's `with_rows` its `outlook`: None where it shows no rating."""
    found = outlooks(entry["row"].pk for entry in entries)
    for entry in entries:
        entry["outlook"] = found[entry["row"].pk] if any(entry[factor] for factor in FACTORS) else None


def achieved(board: Scoreboard) -> Bools:
    """For each row of a board: whether its outlook is achieved."""
    return np.isin(board.row_ids, remembered(board.project, "achieved", lambda: _achieved(board.project)))


def _achieved(project: Project) -> Ints:
    rows = project.actions.order_by().values_list("failure_mode_id", flat=True)
    done, to_do = list(rows.filter(status=Status.DONE)), list(rows.filter(status__in=UNFINISHED))
    return np.setdiff1d(np.array(done, np.int64), np.array(to_do, np.int64))
