"""How a guest proves who they are. Only the routes of `taking_part` accept it."""

from typing import Any

from django.contrib.auth.models import AnonymousUser
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import SessionAuthentication
from rest_framework.request import Request

from risk.web.api.throttling import Throttle
from risk.workshops.queries import seats


def _header_key(request: Request) -> str:
    scheme, _space, key = request.headers.get("Authorization", "").partition(" ")
    return key.strip() if scheme.lower() == "guest" else ""


def key_of(request: Request, workshop_id: int) -> str:
    return _header_key(request) or seats.key_of(request, workshop_id)


class GuestAuthentication(SessionAuthentication):
    """Gives no account: the view looks the key up. A key in a cookie needs a CSRF token, as a session does."""

    def authenticate(self, request: Request) -> Any:
        if not (key := key_of(request, (request.parser_context or {})["kwargs"]["pk"])):
            return None
        if not _header_key(request):
            self.enforce_csrf(request)
        return AnonymousUser(), key


class GuestScheme(OpenApiAuthenticationExtension):
    target_class = GuestAuthentication
    name = "guest"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        description = "`Guest KEY`, with the key that `join/` gave."
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": description}


class SeatThrottle(Throttle):
    """Guests are counted one by one, not by the address that their room shares."""

    def allow_request(self, request: Request, view: Any) -> bool:
        self.member_id = view.member.pk
        return super().allow_request(request, view)

    def get_ident(self, request: Request) -> str:
        return f"guest-{self.member_id}"
