"""How far the experts have got, and where they differ."""

from dataclasses import asdict
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core import progress
from risk.models import FailureMode, Source
from risk.ratings.queries import disagreement, row_ratings
from risk.web.api.base import ProjectViewSet
from risk.web.api.fields import OrderQuerySerializer, StageQuerySerializer


class RatingProgressSerializer(serializers.Serializer[Any]):
    member = serializers.IntegerField(source="member.pk")
    name = serializers.CharField(source="member.name")
    rated = serializers.IntegerField()
    left = serializers.IntegerField()


class SplitRowSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="row.pk")
    number = serializers.IntegerField(source="row.number")
    name = serializers.CharField(source="row.name")
    lowest_priority = serializers.CharField()
    highest_priority = serializers.CharField()
    ranges = serializers.DictField(
        child=serializers.ListField(child=serializers.IntegerField()),
        help_text="Each factor's lowest and highest level.",
    )


class FactorPoolSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField(allow_null=True, help_text="The middle of the experts' pool.")
    level = serializers.IntegerField(allow_null=True, help_text="That, rounded.")
    raters = serializers.IntegerField()
    team_level = serializers.IntegerField(allow_null=True, help_text="The level that counts.")
    disagreement = serializers.BooleanField()

    def get_fields(self) -> dict[str, Any]:
        # Declared here because `source` is also an attribute of every serializer.
        source = serializers.ChoiceField(Source.choices, allow_null=True, help_text="Where the team level comes from.")
        return super().get_fields() | {"source": source}


class PoolSerializer(serializers.Serializer[Any]):
    severity = FactorPoolSerializer()
    occurrence = FactorPoolSerializer()
    detection = FactorPoolSerializer()
    current = serializers.BooleanField(help_text="False while scores are behind.")


class TeamViewSet(ProjectViewSet):
    queryset = FailureMode.objects.none()
    filter_backends = []

    @extend_schema(responses=RatingProgressSerializer(many=True))
    def progress(self, request: Request, project_id: int) -> Response:
        """How many rows each expert has rated at the current stage, furthest behind first."""
        page = self.paginate(progress.of_team(self.member.project))
        return self.get_paginated_response(RatingProgressSerializer(page, many=True).data)

    @extend_schema(parameters=[StageQuerySerializer, OrderQuerySerializer], responses=SplitRowSerializer(many=True))
    def disagreements(self, request: Request, project_id: int) -> Response:
        """The rows whose Action Priority depends on which expert is right, most urgent first."""
        board = self.asked_board()
        page = self.paginate(disagreement.split_rows(self.member, board, method=self.ordering_method()).tolist())
        return self.get_paginated_response(SplitRowSerializer(disagreement.described(board, page), many=True).data)

    @extend_schema(parameters=[StageQuerySerializer], responses=PoolSerializer)
    def pool(self, request: Request, project_id: int, row_id: int) -> Response:
        """The experts' pool of a row, beside the level that counts."""
        row = get_object_or_404(self.member.project.failure_modes.live(), pk=row_id)
        board = self.asked_board()
        pools = {pool.factor: asdict(pool) for pool in row_ratings.pools(board, row)}
        return Response(PoolSerializer(pools | {"current": board.status.current}).data)


_PROJECT = "projects/<int:project_id>/"
urlpatterns = [
    path(_PROJECT + "progress/", TeamViewSet.as_view({"get": "progress"}), name="progress"),
    path(_PROJECT + "disagreements/", TeamViewSet.as_view({"get": "disagreements"}), name="disagreements"),
    path(_PROJECT + "failure-modes/<int:row_id>/pool/", TeamViewSet.as_view({"get": "pool"}), name="pool"),
]
