from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.models import Function
from risk.structure.api.records import DetachSerializer, RecordFilter, RecordViewSet
from risk.structure.queries import dependents, elements
from risk.structure.services import functions
from risk.web.api.base import routes
from risk.web.api.fields import IdField, VersionField
from risk.web.api.filters import IdFilter
from risk.web.api.schema import one_or_many


class ServesField(serializers.ListField):
    def get_attribute(self, instance: Function) -> list[int]:
        return [link.upper_id for link in instance.links_up.all()]


class FunctionSerializer(serializers.ModelSerializer[Function]):
    item = IdField(required=False, allow_null=True, source="item_id")
    serves = ServesField(
        child=IdField(), required=False, max_length=1000, help_text="Functions of the items that its own is inside."
    )
    version = VersionField()

    class Meta:
        model = Function
        fields = ["id", "number", *functions.FIELDS, "serves", "version"]

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name.removesuffix("_id"): value for name, value in values.items()}


class FunctionDependentsSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(help_text="The function's wording.")
    dependents = serializers.ListField(child=serializers.CharField(), help_text="A sentence for each kind, if any.")


class FunctionFilter(RecordFilter):
    above = IdFilter(method="above_item", help_text="Those that this item's functions can serve, the nearest first.")

    def above_item(self, found: QuerySet[Function], name: str, item_id: int) -> QuerySet[Function]:
        return elements.functions_above(found, item_id)


class FunctionViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, RecordViewSet):
    queryset = Function.objects.none()
    serializer_class = FunctionSerializer
    filterset_class = FunctionFilter
    service = functions

    def visible(self) -> QuerySet[Function]:
        return self.member.project.functions.prefetch_related("links_up")

    @extend_schema(request=one_or_many(FunctionSerializer), responses={201: one_or_many(FunctionSerializer)})
    def create(self, request: Request, project_id: int) -> Response:
        """Add a function, or a list of them, all or nothing."""
        return self.add(request)

    def partial_update(self, request: Request, project_id: int, pk: int) -> Response:
        """A new `text` goes to every row that points at it. Moved to another item, it takes its failures along."""
        return self.change(request)

    @extend_schema(responses=FunctionDependentsSerializer)
    @action(["get"], detail=True, url_path="dependents", url_name="dependents")
    def depending(self, request: Request, project_id: int, pk: int) -> Response:
        """What would become of its rows, failures and links if it were deleted."""
        function = self.get_object()
        return Response({"text": function.text, "dependents": dependents.of_function(function).in_words()})

    @extend_schema(parameters=[DetachSerializer])
    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """While anything depends on it, the answer is 409 with those `dependents`."""
        return self.remove(request)


urlpatterns = routes("functions", FunctionViewSet, "function")
