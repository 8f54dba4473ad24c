"""Every error of the API has one shape: `code`, `detail`, and `fields` for the inputs at fault."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import Http404
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.settings import api_settings
from rest_framework.views import exception_handler

from risk import limits
from risk.core.errors import DiskFull, Invalid, NotFound, Refusal, TooLarge, printable
from scoring import full_disk


class ConflictSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    field = serializers.CharField()
    yours = serializers.JSONField(allow_null=True)
    theirs = serializers.JSONField(allow_null=True)
    version = serializers.IntegerField(help_text="Send the edit again with this to keep your value.")


class ErrorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    detail = serializers.CharField()
    conflicts = ConflictSerializer(many=True, required=False)

    def get_fields(self) -> dict[str, Any]:
        # Declared here because `fields` is also an attribute of every serializer.
        messages = serializers.ListField(child=serializers.CharField())
        help_text = "The messages for each input at fault. In a list, `2.severity` is the third entry's."
        return super().get_fields() | {"fields": serializers.DictField(child=messages, help_text=help_text)}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, exceptions.ValidationError):
        fields: dict[str, list[str]] = {}
        for name, message in _faults(error.detail):
            fields.setdefault(name or "body", []).append(message)
        error = Invalid.of(fields)
    elif isinstance(error, Http404):
        error = NotFound()
    elif isinstance(error, RequestDataTooBig):
        error = TooLarge.over(limits.UPLOAD_BYTES)
    elif full_disk.noticed(error):
        error = DiskFull()
    if isinstance(error, Refusal):
        return Response(error.as_data(), error.status)
    if response := exception_handler(error, context):
        detail = response.data["detail"]
        response.data = {"code": getattr(detail, "code", "error"), "detail": printable(detail), "fields": {}}
    return response


def _faults(detail: Any, *path: object) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from _faults(inner, *path, *([] if key == api_settings.NON_FIELD_ERRORS_KEY else [key]))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _faults(inner, *path, *([] if isinstance(inner, str) else [index]))
    else:
        yield ".".join(map(str, path)), str(detail)
