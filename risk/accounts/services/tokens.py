"""API tokens. A key is shown once, and only its hash is stored."""

from collections.abc import Collection

from django.db import transaction
from django.utils.translation import gettext as _
from knox.models import AuthToken

from risk.core import idempotency
from risk.core.cleaning import clean
from risk.core.errors import Invalid
from risk.models import User
from risk.models.tokens import Token

# Knox looks at all of an account's tokens on every request.
LIMIT = 100


@transaction.atomic
def create(user: User, name: str = "") -> tuple[Token, str]:
    """The token and its key."""
    values = clean(Token, {"name": name}, ["name"])
    if user.tokens.count() >= LIMIT:
        raise Invalid(
            _("An account holds at most %(limit)d tokens. Revoke one on the profile page.") % {"limit": LIMIT}
        )
    idempotency.claim()
    secret, key = AuthToken.objects.create(user)
    return user.tokens.create(prefix=key[:8], digest=secret.digest, **values), key


@transaction.atomic
def revoke(user: User, ids: Collection[int]) -> None:
    """All or nothing. Another account's token gets the same answer as an unknown one."""
    digests = dict(user.tokens.values_list("pk", "digest"))
    if missing := [pk for pk in ids if pk not in digests]:
        raise Invalid.field("ids", _("You have no token with the id %(id)s.") % {"id": missing[0]})
    idempotency.claim()
    chosen = {digests[pk] for pk in ids}
    AuthToken.objects.filter(digest__in=chosen).delete()
    user.tokens.filter(digest__in=chosen).delete()
