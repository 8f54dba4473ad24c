"""Opening a row, and revealing its votes."""

from django.utils.translation import gettext as _

from risk.core import text_growth
from risk.core.errors import Conflict
from risk.models import Member
from risk.models.workshops import Round, Topic, Workshop
from risk.workshops import ballot_box
from risk.workshops.queries import live
from risk.workshops.services import agenda, revealed_votes
from risk.workshops.services.writing import (
    require_open_topic,
    require_round,
    require_running,
    save_and_redraw,
    writing_workshop,
)

Phase = Workshop.Phase


def open_row(
    by: Member,
    workshop_id: int,
    row_id: int | None = None,
    *,
    new_round: bool = True,
    seen_row: int | None = None,
    seen_round: int | None = None,
) -> None:
    """Put a row before the room; without `row_id`, the next that has no decision.

    A round that was left unrevealed goes on, with its votes. Without `new_round`, a row that has been
    revealed or decided is shown as it was left. `seen_row` is the open row, or 0 for none, and `seen_round` its round,
    that the facilitator had before them.
    """
    with writing_workshop(by, workshop_id) as (write, workshop):
        require_running(workshop)
        if seen_row is not None and live.open_topic(workshop):
            require_open_topic(workshop, seen_row)
            require_round(workshop, seen_round)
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
            save_and_redraw(workshop, topic=topic, round=round_, phase=phase)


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


def reveal(by: Member, workshop_id: int, row_id: int | None = None, *, number: int | None = None) -> None:
    """Show the votes to everyone, and make them their members' assessments. Doing it again changes nothing."""
    # Votes that were taken must come out, though each gets a short note.
    with text_growth.unlimited(), writing_workshop(by, workshop_id) as (write, workshop):
        topic, round_ = require_open_topic(workshop, row_id), workshop.round
        require_round(workshop, number)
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
        save_and_redraw(workshop, phase=Phase.REVEALED)
