"""How far a software risk has come through the ten steps of SQAS21.01.00-1999, and what is next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.db import models
from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext_lazy as _

from risk.actions.queries import follow_up
from risk.core.caching import cached_per_version
from risk.core.errors import Message
from risk.core.scoreboard import Scoreboard
from risk.models import FailureMode, Project
from risk.models.actions import UNFINISHED, Action, Status
from risk.models.software import Direction, Reading, Response, SoftwareRisk
from risk.software.queries import readings
from scoring.numbers import Ints

STEPS = {
    "identify": _("Identify"),
    "analyse": _("Analyse"),
    "prioritise": _("Prioritise"),
    "aversion": _("Choose aversion"),
    "mitigation": _("Choose mitigation"),
    "recovery": _("Choose recovery"),
    "metrics": _("Define metrics"),
    "mitigate": _("Mitigate"),
    "track": _("Track"),
    "contingency": _("Trigger contingency"),
}


class State(models.TextChoices):
    TO_DO = "to_do", _("To do")
    UNDER_WAY = "under_way", _("Under way")
    DONE = "done", _("Done")
    NOT_NEEDED = "not_needed", _("Not needed")
    DUE = "due", _("Due")


class Contingency(models.TextChoices):
    NONE = "none", _("No plan")
    READY = "ready", _("Ready")
    DUE = "due", _("Contingency due")
    TRIGGERED = "triggered", _("Triggered")


class Step(NamedTuple):
    """`advice` says what to do about a step that is not done."""

    number: int
    key: str
    label: Message
    state: State
    advice: Message


Verdict = tuple[State, Message]
_DONE: Verdict = State.DONE, ""
_NOT_NEEDED: Verdict = State.NOT_NEEDED, ""


def _unless(*needs: tuple[object, Message]) -> Verdict:
    """Done if every condition holds; else to do, with the advice of the first that does not."""
    return next(((State.TO_DO, advice) for holds, advice in needs if not holds), _DONE)


@dataclass(frozen=True)
class Progress:
    """One risk. `entry` holds its levels and scores, and `factors` what it needs.

    `statuses` are those of its unspent actions, and `latest` is of the metric that its plan now names.
    """

    row: FailureMode
    plan: SoftwareRisk
    entry: dict[str, Any]
    score: dict[str, Any]
    statuses: Sequence[str]
    has_spent_actions: bool
    latest: Reading | None
    factors: Sequence[str]

    @property
    def contingency(self) -> Contingency:
        if self.plan.triggered_at:
            return Contingency.TRIGGERED
        if self.latest and self.plan.is_past_threshold(self.latest.value):
            return Contingency.DUE
        return Contingency.READY if self.plan.contingency_plan else Contingency.NONE

    @cached_property
    def steps(self) -> list[Step]:
        plan = self.plan
        rated = self.entry["hidden"] or all(self.entry[name] for name in self.factors)
        impact = plan.cost_impact or plan.schedule_impact or plan.quality_impact
        verdicts = [
            _unless((self.row.name, _("Name the risk"))),
            _unless((rated, _("Rate it")), (impact, _("State its impact on cost, schedule or quality"))),
            _unless(
                (
                    self.entry["hidden"] or self.entry["priority_rank"] or self.score["rank"],
                    _("Complete what its score needs"),
                )
            ),
            _unless((plan.response, _("Choose to avoid, control, assume or transfer it"))),
            self._mitigation(),
            _unless(
                (plan.contingency_plan, _("Write a contingency plan")),
                (plan.contingency_trigger, _("Say what triggers the contingency plan")),
            ),
            _unless((plan.metric, _("Choose a metric")), (plan.threshold is not None, _("Set the metric's threshold"))),
            self._mitigate(),
            _unless((self.latest, _("Record a first reading"))),
            self._contingency(),
        ]
        return [
            Step(number, key, label, *verdict)
            for number, ((key, label), verdict) in enumerate(zip(STEPS.items(), verdicts, strict=True), 1)
        ]

    def _mitigation(self) -> Verdict:
        if set(self.statuses) - {Status.NOT_IMPLEMENTED}:
            return _DONE
        if self.plan.response == Response.ASSUME or self.row.no_action_reason:
            return _NOT_NEEDED
        if self.has_spent_actions and not (self.entry["risk_class"] == "H" or self.entry["urgent"]):
            return _NOT_NEEDED
        return State.TO_DO, _("Add a mitigation action")

    def _mitigate(self) -> Verdict:
        if set(self.statuses) & set(UNFINISHED):
            return State.UNDER_WAY, _("Finish its actions")
        return self._mitigation()

    def _contingency(self) -> Verdict:
        if self.contingency != Contingency.DUE:
            return _DONE if self.plan.triggered_at else _NOT_NEEDED
        if self.plan.contingency_plan:
            return State.DUE, _("Trigger the contingency plan")
        return State.DUE, _("Write a contingency plan, and trigger it")

    @property
    def next_step(self) -> Step:
        """A contingency comes before all else, and work under way holds up no later step."""
        if self.plan.triggered_at:
            return self.steps[-1]._replace(advice=_("Carry out the contingency plan"))
        waiting = (
            step for state in (State.DUE, State.TO_DO, State.UNDER_WAY) for step in self.steps if step.state == state
        )
        return next(waiting, self.steps[-2]._replace(advice=_("Keep recording readings")))

    @property
    def steps_done(self) -> int:
        """Of the nine that every risk goes through. The tenth may never come."""
        return sum(step.state in (State.DONE, State.NOT_NEEDED) for step in self.steps[:-1])


def _latest(column: str) -> Subquery:
    own = Reading.objects.filter(risk=OuterRef("pk"))
    return Subquery(
        readings.newest_first(readings.of_metric(own, OuterRef("metric"), OuterRef("unit"))).values(column)[:1]
    )


def of_rows(board: Scoreboard, rows: Sequence[FailureMode]) -> list[Progress]:
    ids, method = [row.pk for row in rows], board.project.main_method
    stored = list(SoftwareRisk.objects.filter(failure_mode__in=ids).annotate(latest_id=_latest("pk")))
    newest = Reading.objects.select_related("risk").filter(pk__in=[plan.latest_id for plan in stored])
    latest = {reading.failure_mode_id: reading for reading in newest}
    plans: dict[int, SoftwareRisk] = {plan.failure_mode_id: plan for plan in stored}
    statuses = follow_up.action_statuses(ids)
    spent = set(
        Action.objects.filter(failure_mode__in=ids).exclude(spent_at=None).values_list("failure_mode", flat=True)
    )
    return [
        Progress(
            row,
            plans.get(row.pk) or SoftwareRisk(project_id=row.project_id, failure_mode_id=row.pk),
            entry,
            entry["scores"][method],
            statuses[row.pk],
            row.pk in spent,
            latest.get(row.pk),
            board.priority.factors,
        )
        for row, entry in zip(rows, board.entries(ids, [method]), strict=True)
    ]


def of_ids(board: Scoreboard, row_ids: Sequence[int] | Ints) -> list[Progress]:
    """In the order given, without any row that has left the worksheet."""
    ids = list(map(int, row_ids))
    found = FailureMode.objects.order_by().in_bulk(ids)
    return of_rows(board, [found[pk] for pk in ids if found[pk].state == FailureMode.State.LIVE])


def ranked_ids(board: Scoreboard, method: str | None = None) -> Ints:
    """Every scored row's id, in the priority order or in a method's own."""
    return board.row_ids[board.order(method)]


def alarms(project: Project) -> dict[str, list[int]]:
    """The ids of the rows whose contingency is `due`, and of those whose contingency is `triggered`."""

    def row_ids(plans: QuerySet[SoftwareRisk]) -> list[int]:
        return list(plans.filter(failure_mode__state=FailureMode.State.LIVE).values_list("failure_mode_id", flat=True))

    def find() -> dict[str, list[int]]:
        watched = project.risk_plans.filter(triggered_at=None).exclude(threshold=None).alias(value=_latest("value"))
        above = Q(direction=Direction.ABOVE, value__gt=F("threshold"))
        below = Q(direction=Direction.BELOW, value__lt=F("threshold"))
        return {
            "due": row_ids(watched.filter(above | below)),
            "triggered": row_ids(project.risk_plans.exclude(triggered_at=None)),
        }

    return cached_per_version(project, "contingencies", find)
