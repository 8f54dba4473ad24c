"""What the overview and a failure mode's page show."""

from itertools import chain
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core.errors import Conflict
from risk.models import Source
from risk.ranking.queries import calculation, summary
from risk.web.api.base import ProjectViewSet
from risk.web.api.fields import StageQuerySerializer
from risk.web.api.row_serializers import ScoreSerializer


def _counts(name: str, *counts: str, **others: Any) -> Any:
    return inline_serializer(name, {count: serializers.IntegerField() for count in counts} | others)


def _points(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), allow_null=True, help_text=help_text)


class OverviewSerializer(serializers.Serializer[Any]):
    current = serializers.BooleanField()
    counts = _counts("Counts", "rows", "unrated", "high_priority", "urgent", "disagreement", "over_threshold")
    ties = _counts("Ties", "rows", "groups", "separated")
    matrix = serializers.ListField(
        child=_counts("Cell", "severity", "occurrence", "rows", action_priority=serializers.CharField(allow_null=True)),
        help_text="The cells of severity by occurrence that have rows.",
    )


_factor = {
    "level": serializers.IntegerField(allow_null=True),
    "source": serializers.ChoiceField(Source.choices, allow_null=True),
    "level_view": _points("The six points that count."),
    "triangle": _points("The term view."),
    "pool": _points("The experts' pool, also where an agreed rating counts instead."),
}
FactorSerializer = type(_counts("Factor", "raters", **_factor))


class CalculationSerializer(serializers.Serializer[Any]):
    current = serializers.BooleanField()
    severity = FactorSerializer()
    occurrence = FactorSerializer()
    detection = FactorSerializer()
    probability = _points("Occurrence as a probability.")
    kite = _points("The four corners of the TIFN-RPN's kite.")
    fuzzy_triangle = _points("The product of the three term views.")
    scores = serializers.DictField(child=ScoreSerializer())


class OverviewViewSet(ProjectViewSet):
    @extend_schema(parameters=[StageQuerySerializer], responses=OverviewSerializer)
    def overview(self, request: Request, project_id: int) -> Response:
        """Counts, the classic RPN's ties, and the risk matrix."""
        board = self.asked_board()
        overview = {
            "current": board.status.current,
            "counts": summary.counts(board),
            "ties": summary.classic_ties(board.scores),
            "matrix": [cell for cell in chain(*summary.matrix(board.scores)) if cell["rows"]],
        }
        return Response(OverviewSerializer(overview).data)

    @extend_schema(parameters=[StageQuerySerializer], responses=CalculationSerializer)
    def calculation(self, request: Request, project_id: int, row_id: int) -> Response:
        """The pooled numbers behind one row's scores."""
        row, board = get_object_or_404(self.member.project.failure_modes.live(), pk=row_id), self.asked_board()
        [index] = board.indexes([row.pk])
        if index < 0:
            raise Conflict(_("This row is new, and has not been scored yet. Try again in a moment."))
        return Response({"current": board.status.current, **calculation.steps(board, int(index))})


_view = OverviewViewSet.as_view
urlpatterns = [
    path("projects/<int:project_id>/overview/", _view({"get": "overview"}), name="overview"),
    path(
        "projects/<int:project_id>/failure-modes/<int:row_id>/calculation/",
        _view({"get": "calculation"}),
        name="calculation",
    ),
]
