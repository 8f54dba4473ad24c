"""Everyone's seat from one query, for a new scene that the whole room asks for at once."""

from copy import copy
from functools import lru_cache
from threading import Lock

from risk.models.workshops import Participant, Workshop
from risk.workshops.queries.seats import Glance, Seat

_loading = Lock()


def seat_of(glance: Glance) -> Seat | None:
    """Only for reading. None for someone who has no seat or came later, or who is signed in beside a guest's."""
    with _loading:
        workshop, participants = _room(glance.workshop_id, glance.moment)
    if workshop is None or glance.is_signed_in_guest or not (participant := participants.get(glance.member.pk)):
        return None
    workshop = copy(workshop)
    workshop.present, workshop.voted = glance.pulse.present, glance.pulse.voted
    return Seat(participant.member, workshop, participant)


@lru_cache(maxsize=16)
def _room(workshop_id: int, moment: object) -> tuple[Workshop | None, dict[int, Participant]]:
    if (workshop := Workshop.objects.select_related("project").filter(pk=workshop_id).first()) is None:
        return None, {}
    participants = {one.member_id: one for one in workshop.participants.select_related("member")}
    for participant in participants.values():
        participant.member.project = workshop.project
    return workshop, participants
