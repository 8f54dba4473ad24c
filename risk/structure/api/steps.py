from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.models import Project
from risk.structure.queries import step_entries, steps
from risk.web.api.base import ProjectViewSet, validated


class StepFactSerializer(serializers.Serializer[Any]):
    label = serializers.CharField()  # type: ignore[assignment]
    value = serializers.CharField()


class StepGapSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    remedy = serializers.CharField()
    count = serializers.IntegerField()


class NetStepSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    state = serializers.ChoiceField(steps.STATES, help_text="The risk analysis is `hidden` from a blind expert.")
    facts = StepFactSerializer(many=True, help_text="What is there.")
    gaps = StepGapSerializer(many=True, help_text="What is missing.")


class StepGapQuerySerializer(serializers.Serializer[Any]):
    gap = serializers.ChoiceField(steps.GAPS)


class StepEntrySerializer(serializers.Serializer[Any]):
    subject = serializers.ChoiceField(steps.SUBJECTS)
    id = serializers.IntegerField(allow_null=True, help_text="The subject's. A header field has none.")
    label = serializers.CharField()  # type: ignore[assignment]
    detail = serializers.CharField()
    address = serializers.CharField(help_text="Of the page on which it is put right.")


class NetStepViewSet(ProjectViewSet):
    queryset = Project.objects.none()
    serializer_class = NetStepSerializer

    @extend_schema(responses=NetStepSerializer(many=True))
    def list(self, request: Request, project_id: int) -> Response:
        """From planning to documenting results, each with the gaps that it has."""
        found = self.paginate(steps.of_member(self.member))
        return self.get_paginated_response(NetStepSerializer(found, many=True).data)

    @extend_schema(parameters=[StepGapQuerySerializer], responses=StepEntrySerializer(many=True))
    def missing(self, request: Request, project_id: int) -> Response:
        """What one gap consists of."""
        gap_id = validated(StepGapQuerySerializer, request.query_params)["gap"]
        gap = steps.gap_among(steps.of_member(self.member), gap_id)
        shown = self.paginate(gap.missing if gap else [])
        entries = step_entries.of_gap(self.member.project, gap, shown) if gap else []
        return self.get_paginated_response(StepEntrySerializer(entries, many=True).data)


urlpatterns = [
    path("projects/<int:project_id>/net-steps/", NetStepViewSet.as_view({"get": "list"}), name="net-step-list"),
    path(
        "projects/<int:project_id>/net-steps/missing/",
        NetStepViewSet.as_view({"get": "missing"}),
        name="net-step-missing",
    ),
]
