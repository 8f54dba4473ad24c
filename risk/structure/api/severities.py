from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.models import Role
from risk.rows.queries import inheritance
from risk.structure.services import severities
from risk.web.api.base import validated_each
from risk.web.api.fields import IdField
from risk.web.api.schema import one_or_many
from risk.web.api.scored_lists import ScoredListViewSet


class InheritedSeveritySerializer(serializers.Serializer[Any]):
    failure_mode = serializers.IntegerField(source="row")
    severity = serializers.IntegerField(source="own", allow_null=True, help_text="The row's own, of the team.")
    inherited_severity = serializers.IntegerField(source="inherited.severity")
    inherited_from = serializers.IntegerField(source="inherited.row", help_text="The row that has that severity.")
    path = serializers.ListField(
        child=serializers.IntegerField(), source="inherited.path", help_text="From its effect to that row's mode."
    )


class TakeSeveritySerializer(serializers.Serializer[Any]):
    failure_mode = IdField()
    inherited_severity = serializers.IntegerField(
        required=False, min_value=1, max_value=10, help_text="The one that you read. Refuses to take another."
    )


class InheritedSeverityViewSet(ScoredListViewSet):
    filter_backends = []
    write_role = Role.EXPERT

    @extend_schema(responses=InheritedSeveritySerializer(many=True))
    def list(self, request: Request, project_id: int) -> Response:
        """The rows that inherit a severity, in the worksheet's order. A blind expert gets none."""
        heirs = [*inheritance.for_member(self.member).heirs()]
        return self.page(InheritedSeveritySerializer(self.paginate(heirs), many=True))

    @extend_schema(request=one_or_many(TakeSeveritySerializer), responses={204: None})
    def take(self, request: Request, project_id: int) -> Response:
        """Record it as a rating, for one row or a list: a facilitator's as the agreed one, an expert's as their own."""
        asked = validated_each(TakeSeveritySerializer, request.data)
        takings = [severities.Taking(one["failure_mode"], one.get("inherited_severity")) for one in asked]
        severities.take(self.member, takings)
        return Response(status=204)


_view = InheritedSeverityViewSet.as_view({"get": "list", "post": "take"})
urlpatterns = [path("projects/<int:project_id>/inherited-severities/", _view, name="inherited-severities")]
