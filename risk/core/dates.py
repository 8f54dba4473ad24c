"""What counts as the future, for people whose time zone is not the site's."""

from datetime import date, timedelta

from django.utils import timezone

_FURTHEST_AHEAD = timedelta(hours=14)


def is_in_the_future(day: date) -> bool:
    """Tomorrow is not, for it may be today already where the writer is."""
    return day > max(timezone.localdate() + timedelta(days=1), (timezone.now() + _FURTHEST_AHEAD).date())
