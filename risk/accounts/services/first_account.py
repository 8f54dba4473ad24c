"""The one-time link that creates the administrator, in place of a default password."""

from django.db import connection, transaction
from django.http import Http404
from django.utils.crypto import constant_time_compare, salted_hmac

from risk.models import User


def link_token() -> str | None:
    """Derived from the secret key, so every process agrees on it. None once an account exists."""
    return None if User.objects.exists() else salted_hmac("first-account", "", algorithm="sha256").hexdigest()[:32]


def check(token: str) -> None:
    if not constant_time_compare(token, link_token() or ""):
        raise Http404


@transaction.atomic
def create(token: str, user: User) -> User:
    if connection.vendor == "postgresql":
        # There is no row to lock yet, and two visitors must not both succeed.
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {User._meta.db_table} IN EXCLUSIVE MODE")
    check(token)
    user.is_staff = user.is_superuser = True
    user.save()
    return user
