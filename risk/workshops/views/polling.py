"""Answers a phone's poll ahead of the other middleware and of routing, which cost more than the answer."""

import re
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponseBase
from django.utils.cache import add_never_cache_headers

from risk.accounts import sessions
from risk.core.errors import Refusal
from risk.workshops.queries import seats
from risk.workshops.views import phone

_POLL = re.compile("/projects/([0-9]{1,18})/workshops/([0-9]{1,18})/seat/news/")

Handler = Callable[[HttpRequest], HttpResponseBase]


def middleware(get_response: Handler) -> Handler:
    """Whoever it cannot let in goes the usual way, and is refused there."""

    def answer(request: HttpRequest) -> HttpResponseBase:
        if request.method == "GET" and (found := _POLL.fullmatch(request.path_info)):
            request.get_host()  # Refuses a name that is not ours.
            project_id, workshop_id = map(int, found.groups())
            session_key = request.COOKIES.get(settings.SESSION_COOKIE_NAME)
            if user := sessions.account_of(session_key) if session_key else AnonymousUser():
                with suppress(Refusal):
                    response = phone.news(request, (user, seats.key_of(request, workshop_id), project_id, workshop_id))
                    add_never_cache_headers(response)
                    # Without it the server would close the connection.
                    response["Content-Length"] = len(response.content)
                    return response
        return get_response(request)

    return answer
