"""Whose a session is, at a fraction of the usual cost, for a request that a whole room sends twice a second."""

from functools import lru_cache

from django.conf import settings
from django.contrib.auth import BACKEND_SESSION_KEY, HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.db import connection
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from risk.models import User

_SESSION = "SELECT session_data FROM django_session WHERE session_key = %s AND expire_date > %s"
_PASSWORD = "SELECT password FROM risk_user WHERE id = %s AND is_active"


def account_of(session_key: str) -> User | None:
    """With only its id loaded. None wherever Django's own check might not let them in."""
    if not (session_key.isascii() and session_key.isalnum()):
        return None
    with connection.cursor() as cursor:
        cursor.execute(_SESSION, [session_key, connection.ops.adapt_datetimefield_value(timezone.now())])
        if not (stored := cursor.fetchone()) or not (claim := _claim(stored[0])):
            return None
        user_id, session_hash = claim
        cursor.execute(_PASSWORD, [user_id])
        if not (account := cursor.fetchone()) or not constant_time_compare(session_hash, _hash_of(account[0])):
            return None
    return User.from_db(connection.alias, ["id"], [user_id])


@lru_cache(maxsize=1000)
def _claim(session_data: str) -> tuple[int, str] | None:
    session = SessionStore().decode(session_data)
    if session.get(BACKEND_SESSION_KEY) not in settings.AUTHENTICATION_BACKENDS or HASH_SESSION_KEY not in session:
        return None
    return int(session[SESSION_KEY]), session[HASH_SESSION_KEY]


@lru_cache(maxsize=1000)
def _hash_of(password: str) -> str:
    return User(password=password).get_session_auth_hash()
