from typing import Any

from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.api.base import ProjectViewSet, routes, seen_version, validated
from risk.api.fields import IdField, VersionField
from risk.models import Item
from risk.services import items


class ItemSerializer(serializers.ModelSerializer[Item]):
    version = VersionField()

    class Meta:
        model = Item
        fields = ["id", *items.FIELDS, "version"]

    def get_fields(self) -> dict[str, Any]:
        # Declared here because `parent` is also an attribute of every serializer.
        return super().get_fields() | {"parent": IdField(required=False, allow_null=True, source="parent_id")}

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        return {"parent" if name == "parent_id" else name: value for name, value in values.items()}


class ItemViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    queryset = Item.objects.none()
    serializer_class = ItemSerializer

    def create(self, request: Request, project_id: int) -> Response:
        values = validated(ItemSerializer, request.data)
        values.pop("version", None)
        return Response(ItemSerializer(items.create(self.member, values)).data, 201)

    def partial_update(self, request: Request, project_id: int, pk: int) -> Response:
        item = self.get_object()
        values = validated(ItemSerializer, request.data, partial=True)
        seen = seen_version(request, values)
        return Response(ItemSerializer(items.update(self.member, item, values, seen)).data)

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """Its children move up a step, and its rows stay, with no item."""
        items.delete(self.member, self.get_object())
        return Response(status=204)


urlpatterns = routes("items", ItemViewSet, "item")
