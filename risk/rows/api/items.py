from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core.item_paths import Tree
from risk.models import Item
from risk.rows.services import items
from risk.web.api.base import ProjectViewSet, routes, seen_version, validated
from risk.web.api.fields import IdField, VersionField


class ItemSerializer(serializers.ModelSerializer[Item]):
    version = VersionField()
    path = serializers.SerializerMethodField(help_text="As in the worksheet's Item column, which tells twins apart.")
    nested = serializers.BooleanField(
        write_only=True, required=False, help_text="When adding: read the name `Capper > Chuck` as Chuck inside Capper."
    )

    class Meta:
        model = Item
        fields = ["id", *items.FIELDS, "version", "path", "nested"]

    def get_path(self, item: Item) -> str:
        return self._tree.path(item.pk)

    @cached_property
    def _tree(self) -> Tree:
        shown: Any = self.root.instance
        return Tree.above(item.pk for item in ([shown] if isinstance(shown, Item) else shown))

    def get_fields(self) -> dict[str, Any]:
        # Declared here because `parent` is also an attribute of every serializer.
        return super().get_fields() | {"parent": IdField(required=False, allow_null=True, source="parent_id")}

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        return {"parent" if name == "parent_id" else name: value for name, value in values.items()}


class SeenItemSerializer(serializers.Serializer[Any]):
    version = IdField(
        required=False, help_text="The one that you read. Refuses to delete an item that has changed since."
    )


class ItemViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    queryset = Item.objects.none()
    serializer_class = ItemSerializer

    def create(self, request: Request, project_id: int) -> Response:
        values = validated(ItemSerializer, request.data)
        values.pop("version", None)
        add = items.create_nested if values.pop("nested", False) else items.create
        return Response(ItemSerializer(add(self.member, values)).data, 201)

    def partial_update(self, request: Request, project_id: int, pk: int) -> Response:
        item = self.get_object()
        values = validated(ItemSerializer, request.data, partial=True)
        values.pop("nested", None)
        seen = seen_version(request, values)
        return Response(ItemSerializer(items.update(self.member, item, values, seen)).data)

    @extend_schema(parameters=[SeenItemSerializer])
    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """Its children move up a step, and its rows stay, with no item."""
        seen = seen_version(request, validated(SeenItemSerializer, request.query_params))
        items.delete(self.member, self.get_object(), seen)
        return Response(status=204)


urlpatterns = routes("items", ItemViewSet, "item")
