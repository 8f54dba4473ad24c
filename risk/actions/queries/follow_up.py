"""What is being done about each row: which risks nobody has answered, and whether a residual rating is earned."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any

import numpy as np
from django.db.models import Count, F, QuerySet

from risk.core.caching import cached_per_version
from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Project
from risk.models.actions import UNFINISHED, Action, ActionQuerySet, Status
from risk.models.ids import batches
from risk.models.prepared import prepared
from scoring.numbers import Bools, Ints
from scoring.scales import FACTORS


class Outlook(StrEnum):
    """A residual rating is a forecast until the row's actions are done."""

    EXPECTED = "expected"
    ACHIEVED = "achieved"


def needs_action(board: Scoreboard) -> Bools:
    """For each row of a current board: high-priority or urgent, with neither an action nor a reason for none.

    An action that was not implemented answers nothing, and neither does a spent one.
    """
    pressing = _pressing(board)
    if not pressing.any():
        return pressing
    answered = cached_per_version(
        board.project, "answered-rows", lambda: np.array(_answered(board.project.pk), np.int64)
    )
    return pressing & ~np.isin(board.row_ids, answered)


def needing_action_among(board: Scoreboard, row_ids: Sequence[int]) -> set[int]:
    """As `needs_action`, for a few rows. It reads no others, so it is as quick after a change as before."""
    indexes = board.indexes(row_ids)
    indexes = indexes[indexes >= 0]
    pressing = board.row_ids[indexes[_pressing(board)[indexes]]].tolist()
    return set(pressing).difference(_answered_among(pressing) if pressing else ())


def _pressing(board: Scoreboard) -> Bools:
    pressing: Bools = (board.priority.classes == "H") | board.scores.urgent
    return pressing


def _answers(rows: QuerySet[FailureMode], actions: ActionQuerySet) -> QuerySet[Any, int]:
    acting = actions.unspent().filter(status__in=[*UNFINISHED, Status.DONE]).order_by()
    excused = rows.exclude(no_action_reason="").order_by().values_list("pk", flat=True)
    return excused.union(acting.values_list("failure_mode_id", flat=True), all=True)


@prepared
def _answered(project_id: int) -> QuerySet[Any, int]:
    return _answers(FailureMode.objects.filter(project=project_id), Action.objects.filter(project=project_id))


@prepared
def _answered_among(row_ids: list[int]) -> QuerySet[Any, int]:
    return _answers(FailureMode.objects.filter(pk__in=row_ids), Action.objects.filter(failure_mode__in=row_ids))


def _rows_with(project: Project, statuses: Sequence[Status]) -> Ints:
    """The row of each unspent action in one of these statuses."""
    rows = project.actions.unspent().filter(status__in=statuses).order_by().values_list("failure_mode_id", flat=True)
    return cached_per_version(
        project, f"rows-with-unspent-{'-'.join(statuses)}", lambda: np.array(list(rows), np.int64)
    )


def needing_action(board: Scoreboard, method: str | None = None) -> Ints:
    """The indexes of the rows that need an action, in the priority order or in a method's own."""
    order = board.order(method)
    return order[needs_action(board)[order]]


def add_flags(board: Scoreboard, entries: list[dict[str, Any]]) -> None:
    """Tell each entry of a current board's `with_rows` whether it `needs_action`."""
    needed = needing_action_among(board, [entry["row"].pk for entry in entries])
    for entry in entries:
        entry["needs_action"] = entry["row"].pk in needed


def tally(actions: ActionQuerySet) -> dict[str, int]:
    """How many are `to_do`, `overdue` (of those) and `done`, and their `total`."""
    counts = Counter(dict(actions.order_by().values_list("status").annotate(Count("pk"))))
    to_do = sum(counts[status] for status in UNFINISHED)
    overdue = actions.overdue().count() if to_do else 0
    return {"total": counts.total(), "to_do": to_do, "overdue": overdue, "done": counts[Status.DONE]}


def _live_actions(project: Project) -> ActionQuerySet:
    """As `live()`, but quicker over a whole project: few rows are out of the worksheet, and no join is needed."""
    out = project.failure_modes.filter(state__in=[FailureMode.State.DELETED, FailureMode.State.PROPOSED])
    return project.actions.exclude(failure_mode__in=out.order_by().values("pk"))


def project_tally(project: Project) -> dict[str, int]:
    return cached_per_version(project, "action-tally", lambda: tally(_live_actions(project)))


def due_soonest(project: Project, count: int) -> list[int]:
    """The ids of the first few actions that are still to do."""

    def soonest() -> list[int]:
        to_do = _live_actions(project).unfinished().order_by(F("due").asc(nulls_last=True), "pk")
        return list(to_do.values_list("pk", flat=True)[:count])

    return cached_per_version(project, f"due-soonest-{count}", soonest)


def outlook_of(statuses: Iterable[str]) -> Outlook:
    """Of a row whose unspent actions have these statuses: achieved once one is done and none is still to do."""
    found = set(statuses)
    return Outlook.ACHIEVED if Status.DONE in found and found.isdisjoint(UNFINISHED) else Outlook.EXPECTED


def outlook_among(actions: Iterable[Action]) -> Outlook:
    """Of the row that has these actions, spent or not."""
    return outlook_of(action.status for action in actions if not action.spent_at)


def action_statuses(row_ids: Iterable[int]) -> dict[int, list[str]]:
    """Of each row's unspent actions."""
    statuses: dict[int, list[str]] = {pk: [] for pk in row_ids}
    for batch in batches(list(statuses)):
        actions = Action.objects.unspent().filter(failure_mode__in=batch).order_by()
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
    done, to_do = (np.isin(board.row_ids, _rows_with(board.project, some)) for some in ([Status.DONE], UNFINISHED))
    return done & ~to_do
