"""The link and the short code that lead into a workshop."""

import ipaddress
import re
import secrets
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from rest_framework.request import Request

from risk.core import rate_limits
from risk.core.errors import Invalid, TooFast
from risk.models import Member, Role
from risk.models.workshops import Workshop

# No vowels, so that no code spells a word, and nothing that looks like another sign from across a room.
ALPHABET = "34679CDFGHJKMNPRTVWX"
CODE_LENGTH = 6
# Only wrong codes count, since a whole room often shares one address. A link is too long to guess, and always works.
WINDOW_SECONDS = 300
WRONG_CODES_PER_ADDRESS = 20
WRONG_CODES_IN_ALL = 200
_LINK_TOKEN = re.compile(r"[0-9a-f]{24}")


@dataclass(frozen=True)
class Invitation:
    """`reachable` is false where the addresses work on the server's own machine only. A `revoked` one works nowhere."""

    link: str
    code: str
    code_page: str
    reachable: bool
    revoked: bool


def new_secrets() -> dict[str, str]:
    while True:
        code = "".join(secrets.choice(ALPHABET) for _place in range(CODE_LENGTH))
        if not Workshop.objects.filter(code=code).exists():
            return {"code": code, "link_token": secrets.token_hex(12)}


def invitation(request: HttpRequest | Request, workshop: Workshop) -> Invitation | None:
    if workshop.has_ended:
        return None
    site = settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
    return Invitation(
        link=site + reverse("join_link", args=[workshop.link_token]),
        code=workshop.code,
        code_page=site + reverse("join"),
        reachable=not (settings.LOOPBACK_ONLY or _is_loopback(urlsplit(site).hostname or "")),
        revoked=is_revoked(workshop),
    )


def can_facilitate(member: Member) -> bool:
    """Whether the member can run a workshop today."""
    can_sign_in = member.user is not None and member.user.is_active
    return can_sign_in and not member.removed_at and member.is_at_least(Role.FACILITATOR)


def is_revoked(workshop: Workshop) -> bool:
    """A link is renewed when its maker goes. This catches one who went by a way that no service saw."""
    return workshop.link_by is not None and not can_facilitate(workshop.link_by)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def find_workshop(secret: str, request: HttpRequest | Request) -> Workshop:
    """The workshop of a short code, a link, or the last part of one."""
    secret = secret.strip().rstrip("/").rpartition("/")[2]
    workshops = Workshop.objects.select_related("project", "link_by__user")
    if _LINK_TOKEN.fullmatch(secret):
        if (workshop := workshops.filter(link_token=secret).first()) and not is_revoked(workshop):
            return workshop
        raise Invalid.field("code", _("This link no longer works: the workshop has ended, or has a new link."))
    limits = {f"join:{request.META.get('REMOTE_ADDR')}": WRONG_CODES_PER_ADDRESS, "join": WRONG_CODES_IN_ALL}
    if any(rate_limits.attempts(key, WINDOW_SECONDS) >= limit for key, limit in limits.items()):
        raise _too_many()
    code = re.sub(r"[\s-]", "", secret).upper()
    is_code = len(code) == CODE_LENGTH and set(code) <= set(ALPHABET)
    if is_code and (workshop := workshops.filter(code=code).first()) and not is_revoked(workshop):
        return workshop
    for key in limits:
        rate_limits.count_attempt(key, WINDOW_SECONDS)
    raise Invalid.field("code", _("No workshop has this code. Check it against the room's screen."))


def _too_many() -> TooFast:
    minutes = rate_limits.seconds_left(WINDOW_SECONDS) // 60 + 1
    message = ngettext(
        "Too many wrong codes. Scan the QR code instead, or try again in %(count)d minute.",
        "Too many wrong codes. Scan the QR code instead, or try again in %(count)d minutes.",
        minutes,
    )
    return TooFast(message % {"count": minutes})
