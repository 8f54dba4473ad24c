"""Finding and changing accounts."""

from risk.models import User


def named(username: str) -> User | None:
    """The active account with this username, in whatever case it is typed."""
    if not username.isprintable():
        return None
    found = User.objects.filter(is_active=True, username__iexact=username.strip())
    return found.filter(username=username.strip()).first() or found.first()
