"""Taking a new secret across the redirect that follows its POST, so that a reload makes no second one.

It travels in a cookie, for the database holds secrets only as hashes. The page that shows it deletes the cookie.
"""

import secrets
from collections.abc import Callable
from typing import Any

from django.core import signing
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.cache import add_never_cache_headers

_SECONDS = 600


def _salt(request: HttpRequest) -> str:
    return f"shown once to {request.user.pk}"


def redirect(request: HttpRequest, path: str, secret: Any) -> HttpResponse:
    """`secret` is plain data of up to 2,500 characters. Each gets a cookie of its own, so two tabs do not mix."""
    name = secrets.token_hex(4)
    response = HttpResponseRedirect(f"{path}?made={name}")
    value = signing.dumps(secret, salt=_salt(request), compress=True)
    options: dict[str, Any] = {"httponly": True, "samesite": "Strict", "secure": request.is_secure()}
    response.set_cookie(f"kite_made_{name}", value, _SECONDS, path=path, **options)
    return response


def page(request: HttpRequest, draw: Callable[[Any], HttpResponse]) -> HttpResponse:
    """`draw` gets the secret, or None if there is none or it has been shown."""
    name = f"kite_made_{request.GET.get('made', '')}"
    try:
        secret = signing.loads(request.COOKIES.get(name, ""), salt=_salt(request), max_age=_SECONDS)
    except signing.BadSignature:
        secret = None
    response = draw(secret)
    add_never_cache_headers(response)
    if secret is not None:
        response.delete_cookie(name, request.path, samesite="Strict")
    return response
