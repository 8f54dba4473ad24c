"""Which rows a workshop takes up, and in what order."""

import time
from collections.abc import Sequence

import numpy as np
from django.db import connection, models
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from risk.core import scoreboard
from risk.core.cleaning import unknown_id_error
from risk.core.errors import Conflict, Invalid
from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Member, Project, Stage
from risk.models.actions import Status
from risk.models.workshops import Topic, Workshop
from risk.workshops.services.writing import save_and_redraw, writing_workshop
from scoring.numbers import Ints

WAIT_FOR_SCORES_SECONDS = 3


class Scope(models.TextChoices):
    ALL = "all", gettext_lazy("All rows")
    DISAGREEMENT = "disagreement", gettext_lazy("Rows where earlier ratings disagree")
    ACTIONS = "actions", gettext_lazy("Rows that have actions")
    SELECTION = "selection", gettext_lazy("A selection")


def await_scoreboards(project_id: int, stage: str, *, needed: bool) -> tuple[Scoreboard, Scoreboard]:
    """The current scores and those of `stage`, after a short wait for the worker if they are behind."""
    # No task is sent before a transaction ends, so inside one there is nothing to wait for.
    give_up = time.monotonic() + (0 if connection.in_atomic_block else WAIT_FOR_SCORES_SECONDS)
    projects = Project.objects.select_related("run")
    while not (status := scoreboard.status(project := projects.get(pk=project_id))).current:
        if status.error or time.monotonic() >= give_up:
            if needed:
                raise Conflict(_("Scores are behind, so disagreement is not known yet. Try again in a moment."))
            break
        time.sleep(0.05)
    return scoreboard.of_project(project), scoreboard.of_project(project, stage or Stage.CURRENT)


def choose(
    project: Project, scope: str, row_ids: Sequence[int], current: Scoreboard, staged: Scoreboard, method: str | None
) -> list[int]:
    """The ids of the scope's rows, in the current priority order or in a method's own."""
    ids = np.array(list(project.failure_modes.live().values_list("pk", flat=True)), np.int64)
    if scope == Scope.SELECTION:
        _check_live(ids, row_ids, "failure_modes")
        ids, lack = ids[np.isin(ids, row_ids)], _("Select at least one row.")
    elif scope == Scope.DISAGREEMENT:
        ids = ids[np.isin(ids, staged.row_ids[staged.scores.disagrees])]
        lack = _("The experts do not disagree on any row. Choose other rows.")
    elif scope == Scope.ACTIONS:
        acted_on = (
            project.actions.unspent().exclude(status=Status.NOT_IMPLEMENTED).values_list("failure_mode", flat=True)
        )
        ids, lack = ids[np.isin(ids, list(acted_on))], _("No row has an action yet. Choose other rows.")
    elif scope != Scope.ALL:
        raise Invalid.field("scope", _("Choose one of: %(scopes)s.") % {"scopes": ", ".join(Scope.values)})
    if not len(ids) and scope != Scope.ALL:
        raise Invalid.field("failure_modes" if scope == Scope.SELECTION else "scope", lack)
    ranked = current.row_ids[current.order(method)]
    return [*ranked[np.isin(ranked, ids)].tolist(), *ids[~np.isin(ids, ranked)].tolist()]


def _check_live(live_ids: Ints | Sequence[int], row_ids: Sequence[int], field: str) -> None:
    if missing := set(row_ids).difference(map(int, live_ids)):
        raise unknown_id_error(FailureMode, min(missing), field)


def append(workshop: Workshop, row_ids: Sequence[int]) -> list[Topic]:
    """Put rows that are not on the agenda at its end."""
    last = workshop.topics.aggregate(last=Max("position"))["last"] or 0
    topics = [Topic(workshop=workshop, failure_mode_id=pk, position=last + step) for step, pk in enumerate(row_ids, 1)]
    # So that ids do not tell a blind expert the order.
    return Topic.objects.bulk_create(sorted(topics, key=lambda topic: topic.failure_mode_id), batch_size=2000)


def topic_of(workshop: Workshop, row_id: int) -> Topic:
    """The row's place on the agenda, at the end if it had none."""
    if not workshop.project.failure_modes.live().filter(pk=row_id).exists():
        raise unknown_id_error(FailureMode, row_id, "failure_mode")
    return workshop.topics.filter(failure_mode=row_id).first() or append(workshop, [row_id])[0]


def add(by: Member, workshop_id: int, row_ids: Sequence[int]) -> Workshop:
    with writing_workshop(by, workshop_id) as (write, workshop):
        _check_live(list(write.project.failure_modes.live().values_list("pk", flat=True)), row_ids, "failure_modes")
        listed = set(workshop.topics.values_list("failure_mode_id", flat=True))
        append(workshop, [pk for pk in dict.fromkeys(row_ids) if pk not in listed])
        save_and_redraw(workshop)
        return workshop
