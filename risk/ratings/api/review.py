from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.limits import CELL_CHARACTERS
from risk.models import Assessment, Review, Role, Stage
from risk.ratings.api.assessments import AssessmentSerializer
from risk.ratings.queries import outliers
from risk.ratings.services import reviews
from risk.web.api.base import ProjectViewSet, routes, validated
from risk.web.api.fields import IdsSerializer
from risk.web.api.filters import IdFilter


class MediansSerializer(serializers.Serializer[Any]):
    severity = serializers.FloatField(allow_null=True)
    occurrence = serializers.FloatField(allow_null=True)
    detection = serializers.FloatField(allow_null=True)


class QueuedAssessmentSerializer(AssessmentSerializer):
    medians = MediansSerializer(help_text="Of the levels that the row's experts gave, leaving out rejected ones.")
    distance = serializers.FloatField(help_text="In levels from the median, on the factor that is furthest off.")
    outlier = serializers.BooleanField()

    class Meta(AssessmentSerializer.Meta):
        fields = [*AssessmentSerializer.Meta.fields, "medians", "distance", "outlier"]


class ApprovalOfAssessmentsSerializer(IdsSerializer):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=CELL_CHARACTERS)


class RejectionSerializer(IdsSerializer):
    reason = serializers.CharField(max_length=CELL_CHARACTERS)


class ReviewedSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField(help_text="How many did not have this review already.")


class QueueFilter(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(choices=Review.choices, help_text="By default `submitted`.")
    failure_mode = IdFilter()
    member = IdFilter()
    stage = django_filters.ChoiceFilter(choices=Stage.choices)


class ReviewViewSet(ProjectViewSet):
    queryset = Assessment.objects.none()
    serializer_class = QueuedAssessmentSerializer
    filterset_class = QueueFilter
    roles = {"list": Role.FACILITATOR}

    def visible(self) -> QuerySet[Assessment]:
        found = outliers.reviewable(self.member.project)
        return found if self.request.query_params.get("status") else found.filter(status=Review.SUBMITTED)

    def list(self, request: Request, project_id: int) -> Response:
        """Experts' assessments, those furthest from their peers first."""
        distances, lines = outliers.queue(self.member.project, self.filter_queryset(self.get_queryset()))
        page = self.paginate(lines.tolist())
        standings = outliers.peer_comparisons(distances, page)
        shown = AssessmentSerializer([standing.assessment for standing in standings], many=True).data
        return self.get_paginated_response(
            [
                data | {"medians": standing.medians, "distance": standing.distance, "outlier": bool(standing.off)}
                for data, standing in zip(shown, standings, strict=True)
            ]
        )

    @extend_schema(request=ApprovalOfAssessmentsSerializer, responses=ReviewedSerializer)
    @action(["post"], detail=False)
    def approve(self, request: Request, project_id: int) -> Response:
        """All or nothing. An assessment that has been superseded gets 409."""
        asked = validated(ApprovalOfAssessmentsSerializer, request.data)
        return Response({"changed": len(reviews.approve(self.member, **asked))})

    @extend_schema(request=RejectionSerializer, responses=ReviewedSerializer)
    @action(["post"], detail=False)
    def reject(self, request: Request, project_id: int) -> Response:
        """All or nothing. A rejected assessment never counts, and its row returns to its expert's unrated ones."""
        return Response({"changed": len(reviews.reject(self.member, **validated(RejectionSerializer, request.data)))})


urlpatterns = routes("review", ReviewViewSet, "review")
