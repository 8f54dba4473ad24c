"""What the OpenAPI schema says of every route."""

import inspect
from typing import Any

from drf_spectacular.contrib.knox_auth_token import KnoxTokenScheme
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import get_doc
from drf_spectacular.utils import Direction, OpenApiParameter, OpenApiResponse, PolymorphicProxySerializer
from rest_framework.permissions import SAFE_METHODS
from rest_framework.serializers import Serializer

from risk.core.idempotency import KEY_PATTERN
from risk.web.api.errors import ErrorSerializer


class TokenScheme(KnoxTokenScheme):
    target_class = "risk.web.api.authentication.TokenAuthentication"
    name = "token"


class Schema(AutoSchema):
    def get_description(self) -> str:  # type: ignore[override]
        """A route says what its own method or view says. A base class's docstring is about the code."""
        method = getattr(self.view, getattr(self.view, "action", self.method.lower()), None)
        return get_doc(method) or inspect.cleandoc(type(self.view).__doc__ or "")

    def get_override_parameters(self) -> list[Any]:
        text = "Any text of your own for this command. Sent again with it, the command gets its first answer again."
        key = OpenApiParameter("Idempotency-Key", str, OpenApiParameter.HEADER, description=text, pattern=KEY_PATTERN)
        return [*super().get_override_parameters(), *([] if self.method in SAFE_METHODS else [key])]

    def _get_response_bodies(self, direction: Direction = "response") -> Any:
        refusal = OpenApiResponse(ErrorSerializer, "Refused. Nothing was stored.")
        no_room = OpenApiResponse(ErrorSerializer, "The server's disk is full. Send it again later.")
        return super()._get_response_bodies(direction) | {
            "4XX": self._get_response_for_code(refusal, "400"),
            "507": self._get_response_for_code(no_room, "507"),
        }


def one_or_many(serializer: type[Serializer[Any]]) -> PolymorphicProxySerializer:
    """For a route that takes, or gives, one object or a list of them."""
    name = serializer.__name__.removesuffix("Serializer")
    return PolymorphicProxySerializer(f"{name}OrList", [serializer(), serializer(many=True)], None, many=False)
