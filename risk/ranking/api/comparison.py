from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core import scoreboard
from risk.ranking.queries import comparing
from risk.web.api.base import ProjectViewSet, validated
from risk.web.api.fields import StageField
from risk.web.api.row_serializers import RowLevelsSerializer, ScoreSerializer
from scoring import METHODS


class ComparisonQuerySerializer(serializers.Serializer[Any]):
    method = serializers.ListField(
        child=serializers.ChoiceField(list(METHODS)), default=list, help_text="Repeat it for each. By default all."
    )
    top = serializers.IntegerField(required=False, min_value=1, max_value=100, help_text="By default the project's.")
    stage = StageField()


class ComparedRowSerializer(RowLevelsSerializer):
    scores = serializers.DictField(child=ScoreSerializer(), help_text="By the id of each method.")


class RankDifferenceSerializer(ComparedRowSerializer):
    highest = serializers.CharField(source="highest.id", help_text="The method that ranks it most urgent.")
    highest_rank = serializers.IntegerField()
    lowest = serializers.CharField(source="lowest.id", help_text="The method that ranks it least urgent.")
    lowest_rank = serializers.IntegerField()
    why = serializers.CharField()


class MethodComparisonSerializer(serializers.Serializer[Any]):
    current = serializers.BooleanField()
    stage = serializers.CharField()
    top = serializers.IntegerField()
    methods = serializers.ListField(
        child=serializers.CharField(), help_text="Those that rank a row, the main one first."
    )
    correlations = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(allow_null=True)),
        help_text="Kendall's tau-b, in the order of `methods`. Null where a method gives all rows one rank.",
    )
    leaders = ComparedRowSerializer(many=True, help_text="The top of the first method, but at least its first ten.")
    agreed = ComparedRowSerializer(many=True, help_text="The first 100 rows that every method puts in its top.")
    agreed_count = serializers.IntegerField()
    differences = RankDifferenceSerializer(many=True, help_text="The ten rows whose ranks lie furthest apart.")


class ComparisonViewSet(ProjectViewSet):
    @extend_schema(parameters=[ComparisonQuerySerializer], responses=MethodComparisonSerializer)
    def retrieve(self, request: Request, project_id: int) -> Response:
        """Where the ranking methods agree, where they differ most, and why."""
        query = validated(ComparisonQuerySerializer, request.query_params)
        board = scoreboard.for_member(self.member, query["stage"])
        comparison = comparing.compare(board, query.get("top", board.project.top_n), query["method"])
        described = vars(comparison) | {
            "current": board.status.current,
            "stage": board.stage,
            "methods": [method.id for method in comparison.methods],
        }
        return Response(MethodComparisonSerializer(described).data)


urlpatterns = [
    path("projects/<int:project_id>/comparison/", ComparisonViewSet.as_view({"get": "retrieve"}), name="comparison")
]
