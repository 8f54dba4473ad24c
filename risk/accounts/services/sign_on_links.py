"""The links between accounts and the people of an OpenID provider. Each belongs to the issuer that named its person."""

import hashlib
import json
from collections import Counter

from allauth.socialaccount.models import SocialAccount
from django.db import transaction
from django.utils.translation import gettext as _

from risk.core.errors import Conflict, NotFound

# Of a link from release 1.0.0 for which no ID token was stored. No provider has this name, so it lets nobody in.
UNKNOWN_ISSUER = "unknown"


def uid(issuer: str, subject: str) -> str:
    """A digest, since the column holds 191 characters and a subject alone may have 255. Stored, so it never changes."""
    return hashlib.sha256(json.dumps([issuer, subject]).encode()).hexdigest()


def issuer_of(link: SocialAccount) -> str:
    return str(link.extra_data.get("issuer", UNKNOWN_ISSUER))


def count_by_issuer() -> Counter[str]:
    return Counter(map(issuer_of, SocialAccount.objects.iterator()))


@transaction.atomic
def move(old_issuer: str, new_issuer: str) -> int:
    """For a provider that has a new address and the same subjects. Returns how many links it moved: all, or none."""
    links = list(SocialAccount.objects.select_for_update(of=["self"]).select_related("user").order_by("pk"))
    by_uid = {link.uid: link for link in links}
    moving = [link for link in links if issuer_of(link) == old_issuer]
    if not moving:
        raise NotFound(_('No link belongs to the issuer "%(issuer)s".') % {"issuer": old_issuer})
    for link in moving:
        subject = link.extra_data.get("subject", link.uid)
        link.uid = uid(new_issuer, subject)
        link.extra_data |= {"issuer": new_issuer, "subject": subject}
        there = by_uid.setdefault(link.uid, link)
        if there.user_id != link.user_id:
            message = _(
                'The person who had the account "%(old)s" now signs in to "%(new)s". Nothing was moved. '
                "Remove the link of one of the two first."
            )
            raise Conflict(message % {"old": link.user.username, "new": there.user.username})
        if there is link:
            link.save(update_fields=["uid", "extra_data"])
        else:
            link.delete()
    return len(moving)


def remove(username: str) -> int:
    """Returns how many links the account had. It may be switched off, as a duplicate often is."""
    links = SocialAccount.objects.filter(user__username=username)
    if not (count := links.count()):
        raise NotFound(_('No account named "%(name)s" has a link.') % {"name": username})
    links.delete()
    return count
