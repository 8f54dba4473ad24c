"""What the routes of functions and of failures share."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.structure.queries import failure_lists
from risk.web.api.base import ProjectViewSet, seen_version, validated, validated_each
from risk.web.api.filters import IdFilter


class DetachSerializer(serializers.Serializer[Any]):
    detach = serializers.BooleanField(
        default=False, help_text="Delete it although something depends on it. Rows keep their text."
    )


class RecordFilter(django_filters.FilterSet):
    item = IdFilter(method="on_item", min_value=0, help_text="0 for those that have no item.")
    q = django_filters.CharFilter(method="containing", help_text="Words to find in the wording or the item's name.")

    def on_item(self, found: QuerySet[Any], name: str, item_id: int) -> QuerySet[Any]:
        return found.filter(item=item_id or None)

    def containing(self, found: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return failure_lists.containing(found, text)


class RecordViewSet(ProjectViewSet):
    """`service` is the module that writes them."""

    service: Any
    serializer_class: type[serializers.Serializer[Any]]

    def add(self, request: Request) -> Response:
        entries = validated_each(self.serializer_class, request.data)
        for values in entries:
            values.pop("version", None)
        made = self.service.create(self.member, entries)
        shown = self.get_serializer(self.stored([one.pk for one in made]), many=True).data
        return Response(shown if isinstance(request.data, list) else shown[0], 201)

    def change(self, request: Request) -> Response:
        pk, values = self.get_object().pk, validated(self.serializer_class, request.data, partial=True)
        seen = seen_version(request, values)
        self.service.update(self.member, pk, values, seen)
        return Response(self.get_serializer(get_object_or_404(self.visible(), pk=pk)).data)

    def remove(self, request: Request) -> Response:
        self.service.delete(self.member, self.get_object().pk, **validated(DetachSerializer, request.query_params))
        return Response(status=204)

    def stored(self, ids: list[int]) -> list[Any]:
        found = self.visible().in_bulk(ids)
        return [found[pk] for pk in ids if pk in found]
