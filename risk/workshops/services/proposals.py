"""Failure modes that participants put forward."""

from django.utils.translation import gettext as _

from risk.core.cleaning import clean
from risk.core.errors import Conflict, Invalid, NotFound
from risk.core.writing import Values
from risk.models import FailureMode, Member, Role
from risk.models.workshops import Proposal, Workshop
from risk.rows.services import rows
from risk.workshops.queries import live
from risk.workshops.services import agenda, attendance
from risk.workshops.services.writing import save_and_redraw, writing_workshop

FIELDS = ("name", "effect", "cause")
MOST_WAITING_EACH = 10
State = FailureMode.State


def propose(by: Member, workshop_id: int, values: Values) -> Proposal:
    """It joins the open row's item. A facilitator's own goes straight into the worksheet and onto the agenda."""
    with writing_workshop(by, workshop_id, Role.EXPERT) as (write, workshop):
        texts = dict.fromkeys(FIELDS, "") | clean(FailureMode, values, FIELDS)
        if not texts["name"]:
            raise Invalid.field("name", _("Say what could go wrong."))
        participant = attendance.ensure_participant(write, workshop)
        own = participant.proposals.exclude(failure_mode__state=State.DELETED)
        if sent_twice := own.filter(**{f"failure_mode__{name}": text for name, text in texts.items()}).first():
            return sent_twice
        if own.filter(failure_mode__state=State.PROPOSED).count() >= MOST_WAITING_EACH:
            message = _("You have %(count)d proposals waiting. Let the facilitator answer those first.")
            raise Conflict(message % {"count": MOST_WAITING_EACH})
        topic = live.open_topic(workshop)
        [row] = rows.create(write.by, [{**texts, "item": topic.failure_mode.item_id if topic else None}])
        if row.state == State.LIVE:
            agenda.append(workshop, [row.pk])
        save_and_redraw(workshop)
        return workshop.proposals.create(failure_mode=row, participant=participant)


def accept(by: Member, workshop_id: int, proposal_id: int) -> None:
    """Take it into the worksheet, and onto the end of the agenda."""
    with writing_workshop(by, workshop_id) as (write, workshop):
        row = _row(workshop, proposal_id)
        # A declined one can still be accepted, so that a slip can be undone.
        if row.state == State.DELETED:
            rows.restore(write.by, [row.pk])
        rows.accept(write.by, [row.pk])
        agenda.topic_of(workshop, row.pk)
        save_and_redraw(workshop)


def decline(by: Member, workshop_id: int, proposal_id: int) -> None:
    with writing_workshop(by, workshop_id) as (write, workshop):
        row = _row(workshop, proposal_id)
        if row.state == State.LIVE:
            raise Conflict(_("%(row)s is in the worksheet already. Delete it there.") % {"row": row})
        rows.delete(write.by, [row.pk])
        save_and_redraw(workshop)


def _row(workshop: Workshop, proposal_id: int) -> FailureMode:
    proposal = workshop.proposals.select_related("failure_mode").filter(pk=proposal_id).first()
    if proposal is None:
        raise NotFound(_("This workshop has no such proposal."))
    return proposal.failure_mode
