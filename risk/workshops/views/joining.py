"""The way in, by link or by short code. It needs no account."""

import secrets
from datetime import timedelta
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.crypto import salted_hmac
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from risk.core.errors import Refusal
from risk.models.workshops import Workshop
from risk.workshops.queries import joining, seats
from risk.workshops.services import attendance

# A workshop can be paused for weeks. The key stops working when it ends, whatever the cookie says.
GUEST_COOKIE_AGE = timedelta(days=180)
# Set with the form. A guest's key is made from it, so one whose Join was never answered is known when they come back.
BROWSER_COOKIE = "kite_joining"


@login_not_required
@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def join(request: HttpRequest, token: str = "") -> HttpResponse:
    code, posted = request.POST.get("code", ""), request.method == "POST"
    name = request.POST.get("name", getattr(request.user, "display_name", ""))
    context: dict[str, Any] = {"code": code, "name": name, "name_length": attendance.NAME_LENGTH}
    status = 200
    try:
        if token or posted:
            workshop = joining.find_workshop(token or code, request)
            context |= {"workshop": workshop, "by_link": bool(token), "seat_address": _seat_address(workshop)}
            if _is_known(request, workshop):
                return redirect(_seat_address(workshop))
            key = _key_of_browser(request, workshop)
            if seats.guest(key, workshop.project_id, workshop.pk):
                return _to_seat(request, workshop, key)
            if posted:
                return _to_seat(request, workshop, attendance.join_as_guest(workshop, name, key)[1])
    except Refusal as refusal:
        context["faults"] = {field: " ".join(faults) for field, faults in refusal.fields.items()} or {"all": refusal}
        is_dead_link = token and "workshop" not in context and refusal.status == 400
        status = 404 if is_dead_link else refusal.status
    response = render(request, "workshops/join.html", context, status=status)
    if not request.COOKIES.get(BROWSER_COOKIE):
        _set_cookie(request, response, BROWSER_COOKIE, secrets.token_hex(20))
    return response


def _seat_address(workshop: Workshop) -> str:
    return reverse("workshop_seat", args=[workshop.project_id, workshop.pk])


def _is_known(request: HttpRequest, workshop: Workshop) -> bool:
    """A guest who scans the code again is the same guest, also one who has been removed."""
    key = seats.key_of(request, workshop.pk)
    return bool(
        seats.membership(request.user, workshop.project_id) or seats.guest(key, workshop.project_id, workshop.pk)
    )


def _key_of_browser(request: HttpRequest, workshop: Workshop) -> str:
    secret = request.COOKIES.get(BROWSER_COOKIE)
    return salted_hmac(BROWSER_COOKIE, f"{workshop.pk}:{secret}", algorithm="sha256").hexdigest() if secret else ""


def _to_seat(request: HttpRequest, workshop: Workshop, key: str) -> HttpResponse:
    response = redirect(_seat_address(workshop))
    _set_cookie(request, response, seats.cookie_name(workshop.pk), key)
    return response


def _set_cookie(request: HttpRequest, response: HttpResponse, name: str, value: str) -> None:
    response.set_cookie(name, value, GUEST_COOKIE_AGE, secure=request.is_secure(), httponly=True, samesite="Lax")


urlpatterns = [path("join/", join, name="join"), path("join/<str:token>/", join, name="join_link")]
