"""Invitations: links that expire, and let one person in."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from risk.accounts.services import members
from risk.core import mail
from risk.core.access import key_digest
from risk.core.cleaning import clean, get_in_project
from risk.core.errors import Conflict, Invalid, NotFound
from risk.core.writing import Values, Write, writing
from risk.models import Channel, Member, Role, User
from risk.models.invitations import Invitation

DAYS = 7
MOST_DAYS = 90
MOST_OPEN = 500


@dataclass(frozen=True)
class Delivery:
    """What the inviter gets to see, once."""

    invitation: Invitation
    key: str
    link: str
    mailed: bool


def create(by: Member, values: Values, days: int = DAYS, member_id: int | None = None) -> tuple[Invitation, str]:
    """The invitation and its key. With `member_id`, the person becomes that imported expert or guest."""
    with writing(by, Role.OWNER) as write:
        cleaned = clean(Invitation, values, ("email", "role", "weight"))
        if not 1 <= days <= MOST_DAYS:
            raise Invalid.field("days", _("A link lasts from 1 to %(most)d days.") % {"most": MOST_DAYS})
        if write.project.invitations.open().count() >= MOST_OPEN:
            raise Invalid(_("A project holds at most %(limit)d open invitations.") % {"limit": MOST_OPEN})
        if member_id is None:
            members.check_member_limit(write)
        else:
            member = get_in_project(write.project.members.unmerged(), member_id, "member")
            if member.user_id:
                raise Invalid.field("member", _("%(name)s has an account already.") % {"name": member.name})
            # A role above expert is given only where it is asked for, since it may have come in a file.
            role = Role.EXPERT if member.is_at_least(Role.EXPERT) else member.role
            cleaned = {"role": role, "weight": member.weight, **cleaned, "member": member}
        key = secrets.token_urlsafe(24)
        expires_at = write.now + timedelta(days=days)
        invitation = write.project.invitations.create(
            digest=key_digest(key), invited_by=by, expires_at=expires_at, **cleaned
        )
        taking_over = {"member": invitation.member} if invitation.member else {}
        write.log("created", invitation, after={"role": invitation.role, "expires_at": expires_at, **taking_over})
        return invitation, key


def deliver(request: HttpRequest, made: Iterable[tuple[Invitation, str]]) -> list[Delivery]:
    """Mail each link, if there is an address and a mail server. Call it outside any transaction: mail can be slow."""
    made = list(made)
    sent = mail.send_each(_mail(invitation, link_of(request, key)) for invitation, key in made)
    return [Delivery(one, key, link_of(request, key), mailed) for (one, key), mailed in zip(made, sent, strict=True)]


def link_of(request: HttpRequest, key: str) -> str:
    return mail.full_address(request, reverse("invitation", args=[key]))


def _mail(invitation: Invitation, link: str) -> tuple[str, str, str]:
    subject = _("Join %(project)s in Kite FMEA") % {"project": invitation.project.name}
    body = render_to_string("accounts/invitation_mail.txt", {"invitation": invitation, "link": link})
    return invitation.email, subject, body


def revoke(by: Member, invitation_id: int) -> None:
    with writing(by, Role.OWNER, even_archived=True) as write:
        invitation = get_in_project(write.project.invitations.all(), invitation_id, "invitation")
        if not invitation.closed_at:
            _close(write, invitation, "revoked")


def find(key: str) -> Invitation | None:
    """Open or not."""
    return Invitation.objects.select_related("project", "member", "invited_by").filter(digest=key_digest(key)).first()


def is_open(invitation_id: int | None) -> bool:
    return Invitation.objects.open().filter(pk=invitation_id or 0).exists()


def accept(invitation_id: int | None, user: User, channel: Channel = Channel.PAGE) -> Member:
    """The id must come from `find`, which is what checks the key."""
    invitation = _open_or_refuse(invitation_id)
    # The link carries an owner's consent, and the history names the one who used it.
    joiner = Member(project=invitation.project, user=user, name=user.display_name, role=Role.OWNER)
    joiner.channel = channel
    with writing(joiner, Role.OWNER) as write:
        invitation = _open_or_refuse(invitation_id)
        if write.project.members.active().filter(user=user).exists():
            raise Conflict(_("You are a member of this project already. The link still works for someone else."))
        if invitation.member:
            member = _take_over(write, invitation, invitation.member, user)
        else:
            member = members.admit(write, user, {"role": invitation.role, "weight": invitation.weight}, "joined")
        _close(write, invitation, "accepted")
        return member


def _take_over(write: Write, invitation: Invitation, member: Member, user: User) -> Member:
    if own := write.project.members.filter(user=user).first():
        message = _("This account is known in the project as %(own)s, so it cannot also become %(other)s.")
        raise Conflict(message % {"own": own.name, "other": member.name})
    if member.removed_at or member.is_guest:
        members.check_member_limit(write)
        member.removed_at = None
        member.save(update_fields=["removed_at"])
    name = user.get_full_name() or member.name
    values = {"user": user, "name": name, "role": invitation.role, "weight": invitation.weight, "is_guest": False}
    if "weight" in write.change(member, values, verb="linked"):
        write.rescore()
    return member


def _open_or_refuse(invitation_id: int | None) -> Invitation:
    if invitation := Invitation.objects.open().filter(pk=invitation_id or 0).first():
        return invitation
    raise NotFound(_("This invitation has expired, or has been used or revoked. Ask for a new link."))


def _close(write: Write, invitation: Invitation, verb: str) -> None:
    invitation.closed_at = write.now
    invitation.save(update_fields=["closed_at"])
    write.log(verb, invitation)
