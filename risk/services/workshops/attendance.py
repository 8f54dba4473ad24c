"""Coming into a workshop, and being sent out of it."""

import secrets

from django.core.exceptions import ValidationError
from django.db.models import F
from django.utils.translation import gettext as _

from risk.access import key_digest
from risk.errors import Conflict, Forbidden, Invalid, NotFound
from risk.models import FailureMode, Member, Role
from risk.models.workshops import Participant, Workshop
from risk.services import members, rows
from risk.services.cleaning import clean_text
from risk.services.workshops import revealed_votes
from risk.services.workshops.conducting import announce, conducting, recount
from risk.services.writing import Write
from risk.workshops import ballot_box

NAME_LENGTH = 60


def join(by: Member, workshop_id: int) -> Participant:
    """Take a seat as a member. Doing it again changes nothing."""
    with conducting(by, workshop_id, Role.EXPERT) as (write, workshop):
        return seated(write, workshop)


def seated(write: Write, workshop: Workshop) -> Participant:
    """The seat of whoever is writing, which they get now if they had none."""
    participant = Participant.objects.filter(workshop=workshop, member=write.by).first()
    if participant is None:
        if not write.by.is_at_least(Role.FACILITATOR):
            _require_unlocked(workshop)
        participant = workshop.participants.create(member=write.by, joined_at=write.now)
        _count_arrival(workshop)
    if participant.removed_at:
        raise Forbidden(_("You have been removed from this workshop."))
    return participant


def join_as_guest(workshop: Workshop, name: str) -> tuple[Participant, str]:
    """Seat someone who has shown the workshop's link or code. The key that comes back is not kept anywhere."""
    try:
        name = " ".join(clean_text(name, NAME_LENGTH).split())
    except ValidationError as error:
        raise Invalid.field("name", error.messages[0]) from error
    if not name:
        raise Invalid.field("name", _("Type your name."))
    shown = workshop.link_token
    guest = Member(project=workshop.project, name=name, role=Role.EXPERT, is_guest=True)
    with conducting(guest, workshop.pk, Role.EXPERT) as (write, workshop):
        if workshop.link_token != shown:
            raise Invalid.field("code", _("The workshop has a new link and code. Take them from the room's screen."))
        _require_unlocked(workshop)
        here = workshop.participants.filter(removed_at=None).values_list("member__name", flat=True)
        if name.casefold() in {other.casefold() for other in here}:
            raise Invalid.field("name", _("Someone here has this name already. Add an initial or your role."))
        members.check_room(write)
        write.by.save()
        write.log("joined", write.by, after={"workshop": workshop})
        key = secrets.token_hex(20)
        participant = workshop.participants.create(member=write.by, key_digest=key_digest(key), joined_at=write.now)
        _count_arrival(workshop)
        return participant, key


def _count_arrival(workshop: Workshop) -> None:
    Workshop.objects.filter(pk=workshop.pk).update(present=F("present") + 1, version=F("version") + 1)
    workshop.present, workshop.version = workshop.present + 1, workshop.version + 1


def _require_unlocked(workshop: Workshop) -> None:
    if workshop.locked:
        raise Forbidden(_("The door of this workshop is locked. Ask the facilitator to unlock it."))


def _participant(workshop: Workshop, participant_id: int) -> Participant:
    participant = workshop.participants.select_related("member").filter(pk=participant_id).first()
    if participant is None:
        raise NotFound(_("This workshop has no such participant."))
    return participant


def remove(by: Member, workshop_id: int, participant_id: int) -> None:
    """Their votes go with them, revealed ones too, and so do their proposals that are still waiting."""
    with conducting(by, workshop_id, even_ended=True) as (write, workshop):
        participant = _participant(workshop, participant_id)
        if participant.removed_at:
            return
        ballot_box.destroy_votes_of(participant)
        revealed_votes.take_back(write, workshop, participant)
        waiting = participant.proposals.filter(failure_mode__state=FailureMode.State.PROPOSED)
        rows.delete(write.by, list(waiting.values_list("failure_mode_id", flat=True)))
        participant.proposals.exclude(failure_mode__state=FailureMode.State.LIVE).delete()
        participant.removed_at = write.now
        participant.save(update_fields=["removed_at"])
        if participant.member.is_guest:
            Member.objects.active().filter(pk=participant.member_id).update(removed_at=write.now)
        write.log("removed", participant, before={"workshop": workshop})
        announce(workshop)


def readmit(by: Member, workshop_id: int, participant_id: int) -> None:
    """They can vote again. Their earlier votes stay gone."""
    with conducting(by, workshop_id) as (write, workshop):
        participant = _participant(workshop, participant_id)
        if not participant.removed_at:
            return
        if participant.member.is_guest:
            members.check_room(write)
            Member.objects.filter(pk=participant.member_id).update(removed_at=None)
        elif participant.member.removed_at:
            raise Conflict(_("%(name)s is no longer a member of the project.") % {"name": participant})
        participant.removed_at = None
        participant.save(update_fields=["removed_at"])
        write.log("readmitted", participant, after={"workshop": workshop})
        announce(workshop)


def dismiss_guests(write: Write, workshop: Workshop) -> None:
    """They stop taking up places in the project. Their ratings stay, under their names."""
    recount(workshop)
    guests = workshop.participants.filter(member__is_guest=True).values("member")
    Member.objects.active().filter(pk__in=guests, user=None).update(removed_at=write.now)
