"""Opening a row, voting on it and revealing the votes."""

from django.db.models import F
from django.utils.translation import gettext as _

from risk.errors import Conflict, Invalid
from risk.models import Member, Role
from risk.models.workshops import Round, Topic, Workshop
from risk.services import ratings
from risk.services.workshops import agenda, attendance, revealed_votes
from risk.services.workshops.conducting import announce, conducting, require_open_topic, require_running
from risk.services.writing import Values
from risk.workshops import ballot_box, live
from risk.workshops.results import Data

Phase = Workshop.Phase


def open_row(by: Member, workshop_id: int, row_id: int | None = None, *, new_round: bool = True) -> None:
    """Put a row before the room; without `row_id`, the next that has no decision.

    A round that was left unrevealed goes on, with its votes. Without `new_round`, a row that has been
    revealed or decided is shown as it was left.
    """
    with conducting(by, workshop_id) as (write, workshop):
        require_running(workshop)
        topic = _next_undecided(workshop) if row_id is None else agenda.topic_of(workshop, row_id)
        round_ = topic.rounds.last()
        phase = _phase_left_in(topic, round_)
        if new_round or phase in (Phase.WAITING, Phase.VOTING):
            phase = Phase.VOTING
            if round_ is None or round_.revealed_at:
                round_ = topic.rounds.create(number=round_.number + 1 if round_ else 1, opened_at=write.now)
            else:
                Round.objects.filter(pk=round_.pk).update(opened_at=write.now)
        if (workshop.topic_id, workshop.round_id, workshop.phase) != (topic.pk, round_ and round_.pk, phase):
            announce(workshop, topic=topic, round=round_, phase=phase)


def _phase_left_in(topic: Topic, round_: Round | None) -> Phase:
    if topic.decided_at and not (round_ and round_.opened_at > topic.decided_at):
        return Phase.DECIDED
    if round_ is None:
        return Phase.WAITING
    return Phase.REVEALED if round_.revealed_at else Phase.VOTING


def _next_undecided(workshop: Workshop) -> Topic:
    undecided = live.agenda(workshop).filter(decision="").exclude(pk=workshop.topic_id or 0)
    after = workshop.topic.position if workshop.topic else 0
    topic = undecided.filter(position__gt=after).first() or undecided.first()
    if topic is None:
        raise Conflict(_("No other row on the agenda is waiting for a decision."))
    return topic


def vote(
    by: Member, workshop_id: int, row_id: int, values: Values, *, abstain: bool = False, number: int | None = None
) -> Data:
    """Cast or replace the member's vote, and return it. `number` is the round that they had before them.

    Nothing is logged and the project's version stays, so a vote leaves no trace outside the ballot box.
    """
    with conducting(by, workshop_id, Role.EXPERT) as (write, workshop):
        round_ = _round_taking_votes(workshop, row_id, number)
        given = dict(ratings.WITHDRAWN) | ratings.canonical(values, write.project.rating_scales())
        if abstain and any(given.values()):
            raise Invalid.field("abstain", _("Either give ratings or abstain, not both."))
        if not (abstain or any(given.values())):
            raise Invalid.field("severity", _("Give at least one of the three ratings, or abstain."))
        if ballot_box.put(round_.pk, attendance.seated(write, workshop), given):
            Workshop.objects.filter(pk=workshop.pk).update(voted=F("voted") + 1, version=F("version") + 1)
        return {"failure_mode": row_id, "round": round_.number, **given, "abstained": abstain}


def _round_taking_votes(workshop: Workshop, row_id: int, number: int | None) -> Round:
    if workshop.state == Workshop.State.PAUSED:
        raise Conflict(_("The workshop is paused, so your vote was not counted."))
    rounds = Round.objects.filter(pk=workshop.round_id or 0, topic__failure_mode=row_id)
    round_ = rounds.filter(topic__failure_mode__state="live").only("number", "revealed_at").first()
    if round_ is None:
        raise Conflict(_("That row is not open for voting, so your vote was not counted."))
    if round_.revealed_at or number not in (None, round_.number):
        raise Conflict(_("The votes of that round have been revealed, so yours came too late and was not counted."))
    if workshop.phase != Phase.VOTING:
        raise Conflict(_("That row has been parked, so your vote was not counted."))
    return round_


def reveal(by: Member, workshop_id: int, row_id: int | None = None) -> None:
    """Show the votes to everyone, and make them their members' assessments. Doing it again changes nothing."""
    with conducting(by, workshop_id) as (write, workshop):
        topic, round_ = require_open_topic(workshop, row_id), workshop.round
        if round_ and round_.revealed_at:
            return
        if round_ is None or workshop.phase != Phase.VOTING:
            raise Conflict(_("No vote is under way on this row. Open it again to vote."))
        votes = ballot_box.unseal(round_)
        if not votes:
            raise Conflict(_("Nobody has voted yet, so there is nothing to reveal."))
        round_.revealed_at = write.now
        revealed_votes.record(write, topic, round_, votes)
        write.log("revealed", topic, after={"round": round_.number, "votes": len(votes)})
        announce(workshop, phase=Phase.REVEALED)
