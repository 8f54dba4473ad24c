from typing import Any

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from risk.core import rate_limits


class Throttle(BaseThrottle):
    """A counter per account and minute. DRF's own keeps a list of times, which processes would overwrite."""

    def allow_request(self, request: Request, view: Any) -> bool:
        caller = request.user.pk or self.get_ident(request)
        return rate_limits.count_attempt(f"api:{caller}", 60) <= settings.API_REQUESTS_PER_MINUTE

    def wait(self) -> int:
        return rate_limits.seconds_left(60)
