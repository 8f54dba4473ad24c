"""API tokens. A key is shown once, and only its hash is stored."""

from django.db import transaction
from django.utils.translation import gettext as _
from knox.models import AuthToken

from risk.errors import Invalid
from risk.models import User
from risk.models.tokens import Token
from risk.services.cleaning import clean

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
    secret, key = AuthToken.objects.create(user)
    return user.tokens.create(prefix=key[:8], digest=secret.digest, **values), key


@transaction.atomic
def revoke(token: Token) -> None:
    AuthToken.objects.filter(digest=token.digest).delete()
    token.delete()
