"""Who is asking: a member of the project, or the guest of this one workshop."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from django.contrib.auth.models import AnonymousUser
from django.db import connection
from django.http import HttpRequest
from django.utils.translation import gettext as _
from rest_framework.request import Request

from risk.core import people
from risk.core.access import key_digest
from risk.core.errors import Forbidden, NotFound
from risk.models import Member, Role, User
from risk.models.ids import LARGEST_ID
from risk.models.workshops import Participant, Workshop
from risk.workshops import ballot_box


class NotAParticipant(NotFound):
    """Neither a member nor a guest. Someone who is not signed in may yet prove to be a member."""


class Dismissed(Forbidden):
    """A guest's key has stopped working."""

    code = "dismissed"


@dataclass(frozen=True)
class Seat:
    """`participant` is None for a member who has only looked in. `signed_in_as` is the member in a guest's seat."""

    member: Member
    workshop: Workshop
    participant: Participant | None
    signed_in_as: Member | None = None

    @property
    def leads(self) -> bool:
        return self.member.is_at_least(Role.FACILITATOR)

    @property
    def is_removed(self) -> bool:
        return bool(self.participant and self.participant.removed_at)

    @property
    def is_locked_out(self) -> bool:
        return self.workshop.locked and not (self.participant or self.leads)

    @property
    def takes_part(self) -> bool:
        return self.member.can_rate and not (self.is_removed or self.is_locked_out or self.workshop.has_ended)


class PollState(NamedTuple):
    """While `scene` stays the same, nothing has changed but who is here and who has voted.

    `own_vote` is the version of the asker's own sealed vote, or 0.
    """

    scene: str
    version: int
    present: int
    voted: int
    own_vote: int

    def __str__(self) -> str:
        return f"{self.scene}.{self.version}.{self.own_vote}"


class Glance(NamedTuple):
    """Of the member only the role is loaded. While `moment` stays the same, so does every seat."""

    member: Member
    pulse: PollState
    workshop_id: int
    moment: tuple[object, ...]
    is_signed_in_guest: bool


def cookie_name(workshop_id: int) -> str:
    return f"kite_guest_{workshop_id}"


def key_of(request: HttpRequest | Request, workshop_id: int) -> str:
    return request.COOKIES.get(cookie_name(workshop_id), "")


def of_member(member: Member, workshop_id: int) -> Seat:
    workshop = Workshop.objects.filter(pk=workshop_id, project_id=member.project_id).first()
    if workshop is None:
        raise NotFound
    workshop.project = member.project
    return Seat(member, workshop, Participant.objects.filter(workshop=workshop, member=member).first())


def guest(key: str, project_id: int, workshop_id: int) -> Participant | None:
    """The holder of this key, even if it no longer works."""
    if not key:
        return None
    # A guest who has since been given an account signs in instead.
    found = Participant.objects.filter(member__user=None).select_related("workshop", "member__project")
    return found.filter(key_digest=key_digest(key), workshop_id=workshop_id, member__project_id=project_id).first()


def membership(user: User | AnonymousUser, project_id: int) -> Member | None:
    if not user.is_authenticated:
        return None
    return Member.objects.select_related("project").filter(project_id=project_id, user=user, removed_at=None).first()


def find(user: User | AnonymousUser, key: str, project_id: int, workshop_id: int) -> Seat:
    """A guest who signs in keeps the guest's seat, or they would vote twice."""
    member = membership(user, project_id)
    own = of_member(member, workshop_id) if member else None
    participant = None if own and own.participant else guest(key, project_id, workshop_id)
    if participant and not _dismissal(participant):
        participant.workshop.project = participant.member.project
        return Seat(participant.member, participant.workshop, participant, member)
    if own:
        return own
    raise Dismissed(_dismissal(participant)) if participant else NotAParticipant


def _dismissal(participant: Participant) -> str:
    """Why a guest's key no longer works, or ""."""
    if participant.workshop.has_ended:
        return _("This workshop has ended. Thank you for taking part.")
    if participant.removed_at or participant.member.removed_at:
        return _("You have been removed from this workshop.")
    return ""


def names(participants: Iterable[Participant]) -> dict[int, str]:
    """By id, with namesakes told apart. Select their `member__user` too."""
    participants = list(participants)
    labels = people.labels_of([one.member for one in participants if not one.removed_at])
    return {one.pk: labels.get(one.member_id, one.member.name) for one in participants}


# Every screen sends this twice a second. Built by the ORM it would cost more than the rest of the request.
_GLANCE = f"""
    SELECT m.id, m.project_id, m.role, m.user_id, j.version, j.changed_at,
        w.scene, f.version, w.version, w.present, w.voted, COALESCE({ballot_box.OWN_VERSION_SQL}, 0)
    FROM risk_workshop w
    JOIN risk_member m ON m.project_id = w.project_id AND m.removed_at IS NULL AND (
        m.user_id = %s
        OR m.user_id IS NULL AND w.state <> 'ended' AND m.id = (
            SELECT member_id FROM risk_participant WHERE key_digest = %s AND workshop_id = w.id AND removed_at IS NULL
        )
    )
    JOIN risk_project j ON j.id = w.project_id
    LEFT JOIN risk_participant p ON p.workshop_id = w.id AND p.member_id = m.id
    LEFT JOIN risk_topic t ON t.id = w.topic_id
    LEFT JOIN risk_failuremode f ON f.id = t.failure_mode_id
    WHERE w.id = %s AND w.project_id = %s
    ORDER BY p.id IS NULL, m.user_id IS NULL
"""


def glance(user: User | AnonymousUser, key: str, project_id: int, workshop_id: int) -> Glance:
    """Let in those whom `find` does, in one query."""
    found = None
    if max(project_id, workshop_id) <= LARGEST_ID:
        with connection.cursor() as cursor:
            cursor.execute(_GLANCE, [user.pk or 0, key_digest(key), workshop_id, project_id])
            found = cursor.fetchone()
    if found is None:
        find(user, key, project_id, workshop_id)
        raise NotAParticipant
    user_id, project_version, changed_at, scene, row_version, *turnout = found[3:]
    member = Member.from_db(connection.alias, ["id", "project_id", "role"], found[:3])
    pulse = PollState(f"{scene}-{row_version or 0}", *turnout)
    return Glance(member, pulse, workshop_id, (scene, project_version, changed_at), user_id != user.pk)


def poll_state(user: User | AnonymousUser, key: str, project_id: int, workshop_id: int) -> PollState:
    return glance(user, key, project_id, workshop_id).pulse
