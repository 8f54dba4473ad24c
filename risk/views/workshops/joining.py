"""The way in, by link or by short code. It needs no account."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from risk.errors import Refusal
from risk.models.workshops import Workshop
from risk.services.workshops import attendance
from risk.workshops import joining, seats

# A workshop can be paused for weeks. The key stops working when it ends, whatever the cookie says.
GUEST_COOKIE_AGE = timedelta(days=180)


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
            workshop = joining.workshop_behind(token or code, request)
            context |= {"workshop": workshop, "by_link": bool(token), "seat_address": _seat_address(workshop)}
            if _is_known(request, workshop):
                return redirect(_seat_address(workshop))
            if posted:
                return _admit(request, workshop, name)
    except Refusal as refusal:
        context["faults"] = {field: " ".join(faults) for field, faults in refusal.fields.items()} or {"all": refusal}
        is_dead_link = token and "workshop" not in context and refusal.status == 400
        status = 404 if is_dead_link else refusal.status
    return render(request, "workshops/join.html", context, status=status)


def _seat_address(workshop: Workshop) -> str:
    return reverse("workshop_seat", args=[workshop.project_id, workshop.pk])


def _is_known(request: HttpRequest, workshop: Workshop) -> bool:
    """A guest who scans the code again is the same guest, also one who has been removed."""
    key = seats.key_of(request, workshop.pk)
    return bool(
        seats.membership(request.user, workshop.project_id) or seats.guest(key, workshop.project_id, workshop.pk)
    )


def _admit(request: HttpRequest, workshop: Workshop, name: str) -> HttpResponse:
    _participant, key = attendance.join_as_guest(workshop, name)
    response = redirect(_seat_address(workshop))
    cookie = seats.cookie_name(workshop.pk)
    response.set_cookie(cookie, key, GUEST_COOKIE_AGE, secure=request.is_secure(), httponly=True, samesite="Lax")
    return response


urlpatterns = [path("join/", join, name="join"), path("join/<str:token>/", join, name="join_link")]
