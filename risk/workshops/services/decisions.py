"""What the room makes of a row: it accepts the pool, agrees a rating or parks it, and it may add actions."""

from collections.abc import Mapping

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from risk.actions.services import actions
from risk.core.cleaning import clean
from risk.core.errors import Conflict, Invalid, Stale
from risk.core.writing import Values, Write
from risk.models import Assessment, Member, Review, Source
from risk.models.actions import Action
from risk.models.workshops import Topic, Workshop
from risk.ratings.services import ratings, reviews
from risk.workshops import ballot_box
from risk.workshops.queries import tally
from risk.workshops.services import agenda
from risk.workshops.services.writing import (
    read_ratings,
    require_open_topic,
    require_round,
    save_and_redraw,
    writing_workshop,
)
from scoring.scales import FACTORS

Decision = Topic.Decision
_VERBS = {Decision.ACCEPTED: "accepted pool", Decision.AGREED: "agreed", Decision.PARKED: "parked"}


def accept_pool(
    by: Member,
    workshop_id: int,
    reason: str = "",
    row_id: int | None = None,
    *,
    number: int | None = None,
    seen: int | None = None,
) -> None:
    """Let the experts' ratings count: an earlier agreed rating gives way, and the room's votes need no review.

    `number` is the round and `seen` the id of the agreed rating, or 0 for none, that the facilitator had before them.
    """
    with writing_workshop(by, workshop_id) as (write, workshop):
        topic = require_open_topic(workshop, row_id)
        require_round(workshop, number)
        _close_voting(workshop, topic)
        round_ = workshop.round
        if round_ is None or not (voted := round_.result["spread"]):
            raise Conflict(_("There are no revealed ratings to pool. Vote first, or agree a rating."))
        levels = tally.if_accepted(write.project, topic, voted)
        if not any(levels[factor] for factor in voted):
            raise Conflict(_("These votes have been rejected or withdrawn since. Vote again, or agree a rating."))
        if levels["replaces_agreed"]:
            _refuse_unseen_agreement(topic, seen, dict.fromkeys(voted, ""))
            entry = ratings.Entry(topic.failure_mode_id, dict.fromkeys(voted, ""), workshop.stage, Source.AGREED)
            ratings.record(write.by, [entry])
        _approve_votes(write, topic)
        _decide(write, topic, Decision.ACCEPTED, reason, {factor: str(levels[factor] or "") for factor in FACTORS})


def agree(
    by: Member, workshop_id: int, values: Values, reason: str, row_id: int | None = None, *, seen: int | None = None
) -> None:
    """Record the agreed rating, which counts instead of the pool. A factor left out stays with the pool."""
    with writing_workshop(by, workshop_id) as (write, workshop):
        topic = require_open_topic(workshop, row_id)
        given = read_ratings(write.project, values, topic.occurrence)
        if not any(given.values()):
            raise Invalid.field("severity", _("Give at least one of the three ratings."))
        if not (reason := _cleaned(reason)):
            raise Invalid.field("reason", _("Give the reason for the agreed rating."))
        _refuse_unseen_agreement(topic, seen, given | {"reason": reason})
        _close_voting(workshop, topic)
        entry = ratings.Entry(topic.failure_mode_id, given | {"rationale": reason}, workshop.stage, Source.AGREED)
        ratings.record(write.by, [entry])
        _approve_votes(write, topic)
        _decide(write, topic, Decision.AGREED, reason, given)


def park(
    by: Member, workshop_id: int, reason: str = "", row_id: int | None = None, *, if_undecided: bool = False
) -> None:
    """Set the row aside. Votes that are still sealed wait for it to be opened again."""
    with writing_workshop(by, workshop_id) as (write, workshop):
        topic = require_open_topic(workshop, row_id)
        if if_undecided and workshop.phase == Workshop.Phase.DECIDED:
            message = _("This row has been decided meanwhile: %(decision)s. Nothing was changed.")
            raise Conflict(message % {"decision": topic.get_decision_display().lower()})
        _decide(write, topic, Decision.PARKED, reason, ratings.WITHDRAWN)


def _refuse_unseen_agreement(topic: Topic, seen: int | None, yours: Mapping[str, str]) -> None:
    """The room's decision replaces an agreed rating whole, so the refusal shows the whole of it."""
    agreed = tally.agreed_rating(topic.failure_mode_id, topic.workshop.stage)
    if agreed is None or seen in (None, agreed.pk):
        return
    theirs = agreed.ratings | {"reason": agreed.rationale}
    if clashing := {name: text for name, text in yours.items() if theirs[name] not in ("", text)}:
        message = _(
            "Meanwhile %(name)s has recorded the agreed rating %(levels)s: “%(reason)s”. "
            "Nothing was changed. Do this again to replace it."
        ) % {
            "name": agreed.member.name,
            "levels": " / ".join(text or "–" for text in agreed.ratings.values()),
            "reason": Truncator(agreed.rationale).chars(240),
        }
        raise Stale(message, **Stale.between(topic, topic.failure_mode_id, agreed.pk, clashing, theirs).details)


def _approve_votes(write: Write, topic: Topic) -> None:
    """The facilitator has heard them. Left waiting, they would take their voters' earlier ratings out of the pool."""
    if write.project.require_approval:
        of_row = Assessment.objects.standing().filter(failure_mode=topic.failure_mode_id, stage=topic.workshop.stage)
        waiting = of_row.filter(member__in=tally.voters(topic), status=Review.SUBMITTED)
        reviews.approve(write.by, list(waiting.values_list("pk", flat=True)))


def _cleaned(reason: str) -> str:
    return str(clean(Topic, {"reason": reason}, ["reason"])["reason"])


def _close_voting(workshop: Workshop, topic: Topic) -> None:
    """A round in which nobody has voted is dropped; one with votes must be heard first."""
    round_ = workshop.round
    if round_ and not round_.revealed_at:
        if ballot_box.voters(round_.pk):
            raise Conflict(_("Some have voted on this row. Reveal their votes first."))
        round_.delete()
        workshop.round = topic.rounds.last()


def _decide(write: Write, topic: Topic, decision: Decision, reason: str, levels: Mapping[str, str]) -> None:
    values = {"decision": decision, "reason": _cleaned(reason), **levels}
    workshop = topic.workshop
    if workshop.phase == Workshop.Phase.DECIDED and all(getattr(topic, name) == values[name] for name in values):
        return
    Topic.objects.filter(pk=topic.pk).update(decided_at=write.now, **values)
    # Without the levels: a pool of one voter would show their rating to blind readers of the history.
    write.log(_VERBS[decision], topic, after={"reason": values["reason"]} if values["reason"] else {})
    save_and_redraw(workshop, phase=Workshop.Phase.DECIDED)


def add_action(by: Member, workshop_id: int, values: Values, row_id: int | None = None) -> Action:
    """Add an action to a row, by default the open one, and to the minutes."""
    with writing_workshop(by, workshop_id) as (write, workshop):
        topic = require_open_topic(workshop, None) if row_id is None else agenda.topic_of(workshop, row_id)
        [action] = actions.create(write.by, [{**values, "failure_mode": topic.failure_mode_id}])
        topic.actions.add(action)
        save_and_redraw(workshop)
        return action
