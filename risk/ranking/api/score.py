"""Scoring with no project: ratings in, scores out, nothing stored."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

import scoring
from risk import limits
from risk.core.errors import Invalid
from risk.models import Project
from risk.projects.queries import project_fields
from risk.ratings.queries import typed_ratings
from risk.web.api.base import BULK_LIMIT, validated
from risk.web.api.fields import OccurrenceTableField, OrderQuerySerializer, RatingField
from risk.web.api.row_serializers import ScoredRowSerializer
from scoring.panel import Panel
from scoring.scales import FACTORS, TOPS
from scoring.scores import core_methods, score_panel, with_exposure


class RatingsSerializer(serializers.Serializer[Any]):
    severity = RatingField()
    occurrence = RatingField()
    detection = RatingField()


class ExpertRatingsSerializer(RatingsSerializer):
    weight = serializers.FloatField(default=1, min_value=0.001, max_value=1000)


class RowToScoreSerializer(RatingsSerializer):
    name = serializers.CharField(default="", allow_blank=True, max_length=limits.CELL_CHARACTERS)
    assessments = serializers.ListField(
        child=ExpertRatingsSerializer(),
        required=False,
        max_length=limits.MEMBERS,
        help_text="Several experts' ratings, to be pooled with the row's own.",
    )


class ScoreRequestSerializer(serializers.ModelSerializer[Project]):
    rows = serializers.ListField(child=RowToScoreSerializer(), max_length=BULK_LIMIT)
    scale = serializers.IntegerField(default=10, min_value=TOPS[0], max_value=TOPS[-1], help_text="The top level.")
    scales = serializers.JSONField(required=False, help_text="Instead of `scale`: a project's scales, or a preset.")
    occurrence_table = OccurrenceTableField()
    methods = serializers.ListField(
        child=serializers.ChoiceField(list(scoring.METHODS)), required=False, help_text="Beside the five core ones."
    )

    class Meta:
        model = Project
        fields = [
            *("rows", "scale", "scales", "occurrence_table", "methods"),
            *("aggregation", "defuzzifier", "fuzzy_defuzzifier", "factor_weights", "rules"),
        ]


class ScoreResultSerializer(serializers.Serializer[Any]):
    warnings = serializers.ListField(child=serializers.CharField())
    rows = ScoredRowSerializer(many=True)


class ScoreView(APIView):
    @extend_schema(parameters=[OrderQuerySerializer], request=ScoreRequestSerializer, responses=ScoreResultSerializer)
    def post(self, request: Request) -> Response:
        """Score rows as `fmea score` does, in their given order unless `order` asks for another.

        A bare list is taken as `rows`.
        """
        body = validated(
            ScoreRequestSerializer, {"rows": request.data} if isinstance(request.data, list) else request.data
        )
        rows, methods = body.pop("rows"), body.pop("methods", [])
        scales = scoring.scales_to_data(scoring.default_scales(body.pop("scale")))
        settings = Project(**project_fields.checked(Project(), {"scales": scales, **body})).scoring_settings()
        scores = score_panel(_panel(rows, settings.scales), settings, dict.fromkeys([*core_methods(), *methods]))
        if scores.is_two_factor:
            scores = with_exposure(scores, settings)
        priority = scores.priority()
        entries = zip(rows, scores.rows(), priority.entries(), strict=True)
        scored = [{"name": row["name"], **entry, **place} for row, entry, place in entries]
        if order := validated(OrderQuerySerializer, request.query_params).get("order"):
            scored = [scored[index] for index in (priority.order if order == "priority" else scores.order("tifn"))]
        return Response({"warnings": [], "rows": scored})


def _panel(rows: list[dict[str, Any]], scales: scoring.Scales) -> Panel:
    given = [(index, f"rows.{index}", row) for index, row in enumerate(rows)]
    for index, row in enumerate(rows):
        given += [(index, f"rows.{index}.assessments.{n}", one) for n, one in enumerate(row.get("assessments", []))]
    for _index, place, values in given:
        try:
            typed_ratings.canonical(values, scales)
        except Invalid as error:
            raise error.at(place) from None
    return Panel.parse(
        {factor: [values.get(factor) for _index, _place, values in given] for factor in FACTORS},
        scales,
        row=[index for index, _place, _values in given],
        weight=[values.get("weight", 1) for _index, _place, values in given],
    )


class MethodSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    name = serializers.CharField(source="label")
    summary = serializers.CharField()


class MethodsView(ListAPIView[Any]):
    """A method's `id` is its key in `scores`, and what `?method=` takes."""

    serializer_class = MethodSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return list(scoring.METHODS.values())


urlpatterns = [
    path("score/", ScoreView.as_view(), name="score"),
    path("methods/", MethodsView.as_view(), name="methods"),
]
