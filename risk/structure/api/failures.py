from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.models import Failure
from risk.structure.api.records import DetachSerializer, RecordFilter, RecordViewSet
from risk.structure.services import failures
from risk.web.api.base import routes, validated
from risk.web.api.fields import IdField, VersionField
from risk.web.api.filters import IdFilter
from risk.web.api.schema import one_or_many


class FailureSerializer(serializers.ModelSerializer[Failure]):
    item = IdField(required=False, allow_null=True, source="item_id", help_text="By default its function's.")
    function = IdField(required=False, allow_null=True, source="function_id")
    version = VersionField()

    class Meta:
        model = Failure
        fields = ["id", "number", *failures.FIELDS, "version"]

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name.removesuffix("_id"): value for name, value in values.items()}


class MergeFailureSerializer(serializers.Serializer[Any]):
    into = IdField(help_text="The failure that stays.")


class FailureFilter(RecordFilter):
    function = IdFilter()


class FailureViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, RecordViewSet):
    queryset = Failure.objects.none()
    serializer_class = FailureSerializer
    filterset_class = FailureFilter
    service = failures

    @extend_schema(request=one_or_many(FailureSerializer), responses={201: one_or_many(FailureSerializer)})
    def create(self, request: Request, project_id: int) -> Response:
        """Add a failure, or a list of them, all or nothing."""
        return self.add(request)

    def partial_update(self, request: Request, project_id: int, pk: int) -> Response:
        """A new `text` goes to every row that points at it. Moved, it takes along the rows of its mode."""
        return self.change(request)

    @extend_schema(parameters=[DetachSerializer])
    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """While anything depends on it, the answer is 409 with those `dependents`."""
        return self.remove(request)

    @extend_schema(request=MergeFailureSerializer, responses=FailureSerializer)
    @action(["post"], detail=True)
    def merge(self, request: Request, project_id: int, pk: int) -> Response:
        """Point its rows at another failure, whose wording they take, and delete it."""
        into = validated(MergeFailureSerializer, request.data)["into"]
        return Response(self.get_serializer(failures.merge(self.member, self.get_object().pk, into)).data)


urlpatterns = routes("failures", FailureViewSet, "failure")
