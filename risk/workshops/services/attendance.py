"""Coming into a workshop, and being sent out of it."""

import secrets

from django.core.exceptions import ValidationError
from django.db.models import F
from django.utils.translation import gettext as _

from risk.accounts.services import members
from risk.core.access import key_digest
from risk.core.cleaning import clean_text
from risk.core.errors import Conflict, Forbidden, Invalid, NotFound
from risk.core.writing import Write
from risk.models import FailureMode, Member, Role
from risk.models.names import name_key, same_name
from risk.models.workshops import Participant, Workshop
from risk.rows.services import rows
from risk.workshops import ballot_box
from risk.workshops.services import revealed_votes
from risk.workshops.services.writing import recount, save_and_redraw, writing_workshop

NAME_LENGTH = 60


def join(by: Member, workshop_id: int) -> Participant:
    """Take a seat as a member. Doing it again changes nothing."""
    with writing_workshop(by, workshop_id, Role.EXPERT) as (write, workshop):
        return ensure_participant(write, workshop)


def ensure_participant(write: Write, workshop: Workshop) -> Participant:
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


def join_as_guest(workshop: Workshop, name: str, key: str = "") -> tuple[Participant, str]:
    """Seat someone who has shown the workshop's link or code. Their key, by default a new one, is not kept anywhere."""
    try:
        name = " ".join(clean_text(name, NAME_LENGTH).split())
    except ValidationError as error:
        raise Invalid.field("name", error.messages[0]) from error
    if not name_key(name):
        raise Invalid.field("name", _("Type your name."))
    shown, key = workshop.link_token, key or secrets.token_hex(20)
    guest = Member(project=workshop.project, name=name, role=Role.EXPERT, is_guest=True)
    with writing_workshop(guest, workshop.pk, Role.EXPERT) as (write, workshop):
        if workshop.link_token != shown:
            raise Invalid.field("code", _("The workshop has a new link and code. Take them from the room's screen."))
        if sent_twice := workshop.participants.filter(key_digest=key_digest(key)).first():
            return sent_twice, key
        _require_unlocked(workshop)
        if known := _earlier_guest(workshop, name):
            _bring_back(write, known)
        else:
            members.check_member_limit(write, is_guest=True)
            write.by.save()
        member = known or write.by
        write.log("joined", member, after={"workshop": workshop})
        participant = workshop.participants.create(member=member, key_digest=key_digest(key), joined_at=write.now)
        _count_arrival(workshop)
        return participant, key


def _earlier_guest(workshop: Workshop, name: str) -> Member | None:
    """The guest of another workshop who goes by this name, and stays one rater. Anyone else's name is refused."""
    wanted = name_key(name)
    everyone = workshop.project.members.select_related("user", "merged_into__user").order_by("pk")
    # The name of someone who was merged into another member is that member's.
    namesakes = [
        one.merged_into or one
        for one in everyone
        if wanted == name_key(one.name) or (one.user and wanted == name_key(one.user.username))
    ]
    if own := [one for one in namesakes if one.user or not one.is_guest]:
        raise Invalid.field("name", _whose_name(own))
    seats = dict(workshop.participants.filter(member__in=namesakes).values_list("member", "removed_at"))
    if seated_here := [one for one in namesakes if one.pk in seats and not seats[one.pk]]:
        if all(one.removed_at for one in seated_here):
            raise Invalid.field("name", _("The guest of this name was removed. Ask the facilitator to readmit you."))
        raise Invalid.field("name", _("Someone here has this name already. Add an initial or your role."))
    return next((one for one in reversed(namesakes) if one.pk not in seats), None)


def _whose_name(namesakes: list[Member]) -> str:
    if any(one.user and not one.removed_at for one in namesakes):
        advice = _("This name belongs to a member. Sign in.")
    elif any(one.user for one in namesakes):
        advice = _("This name belongs to a former member. Ask an owner to add you again.")
    else:
        advice = _("This name belongs to a member who has no account yet. Ask an owner to invite you.")
    return f"{advice} {_('If you are someone else, add an initial or your role.')}"


def _bring_back(write: Write, guest: Member) -> None:
    if guest.removed_at:
        members.check_member_limit(write, is_guest=True)
        guest.removed_at = None
        guest.save(update_fields=["removed_at"])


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
    """Their votes go with them, revealed ones too, and so do their proposals that are still waiting.

    After the end this takes back their ratings and proposed rows, and leaves the minutes alone.
    """
    with writing_workshop(by, workshop_id, even_ended=True) as (write, workshop):
        participant = _participant(workshop, participant_id)
        if participant.removed_at:
            return
        ballot_box.destroy_votes_of(participant)
        revealed_votes.take_back(write, workshop, participant)
        waiting = participant.proposals.filter(failure_mode__state=FailureMode.State.PROPOSED)
        rows.delete(write.by, list(waiting.values_list("failure_mode_id", flat=True)))
        if not workshop.has_ended:
            participant.proposals.exclude(failure_mode__state=FailureMode.State.LIVE).delete()
        participant.removed_at = write.now
        participant.save(update_fields=["removed_at"])
        _dismiss(write, workshop, [participant.member_id])
        write.log("removed", participant, before={"workshop": workshop})
        save_and_redraw(workshop)


def readmit(by: Member, workshop_id: int, participant_id: int) -> None:
    """They can vote again, also a guest who was removed from the project. Votes that were deleted stay gone."""
    with writing_workshop(by, workshop_id) as (write, workshop):
        participant = _participant(workshop, participant_id)
        if not (participant.removed_at or participant.member.removed_at):
            return
        if participant.member.is_guest and not participant.member.user_id:
            others = workshop.participants.filter(removed_at=None).exclude(pk=participant.pk)
            if any(same_name(name, participant.member.name) for name in others.values_list("member__name", flat=True)):
                raise Conflict(_("%(name)s has joined again already.") % {"name": participant})
            _bring_back(write, participant.member)
        elif participant.member.removed_at:
            raise Conflict(_("%(name)s is no longer a member of the project.") % {"name": participant})
        participant.removed_at = None
        participant.save(update_fields=["removed_at"])
        write.log("readmitted", participant, after={"workshop": workshop})
        save_and_redraw(workshop)


def dismiss_guests(write: Write, workshop: Workshop) -> None:
    """They stop taking up places in the project. Their ratings stay, under their names."""
    recount(workshop)
    _dismiss(write, workshop, list(workshop.participants.values_list("member", flat=True)))


def _dismiss(write: Write, workshop: Workshop, member_ids: list[int]) -> None:
    """End the membership of the guests among these, unless they still sit in another workshop."""
    elsewhere = Participant.objects.filter(member__in=member_ids, removed_at=None).exclude(workshop=workshop)
    staying = elsewhere.exclude(workshop__state=Workshop.State.ENDED).values("member")
    guests = Member.objects.active().filter(pk__in=member_ids, is_guest=True, user=None)
    guests.exclude(pk__in=staying).update(removed_at=write.now)
