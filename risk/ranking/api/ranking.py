from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.actions.queries import follow_up
from risk.core import scoreboard
from risk.models import Stage
from risk.ranking.queries import robustness
from risk.web.api.base import ProjectViewSet, validated
from risk.web.api.fields import OrderField, StageField
from risk.web.api.paging import PageSerializer
from risk.web.api.row_serializers import ScoredRowSerializer
from scoring import METHODS


class RankIntervalSerializer(serializers.Serializer[Any]):
    best = serializers.IntegerField(help_text="The 5th percentile of the row's rank.")
    worst = serializers.IntegerField(help_text="The 95th percentile.")
    chance = serializers.FloatField(help_text="Of being in the top, from 0 to 1.")
    from_team = serializers.BooleanField(
        allow_null=True,
        help_text="Whether experts differ on the row or state doubt. If not, only the scale's spread was sampled. "
        "Null in a test from release 1.0.0.",
    )


class LatestTestSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="job.pk")
    top = serializers.IntegerField()
    current = serializers.BooleanField(help_text="False once a rating or a setting has changed since the test.")


class RankedRowSerializer(ScoredRowSerializer):
    id = serializers.IntegerField()
    number = serializers.IntegerField()
    hidden = serializers.BooleanField(help_text="Its scores would show you one expert's rating before you gave yours.")
    outlook = serializers.ChoiceField(
        list(map(str, follow_up.Outlook)),
        allow_null=True,
        required=False,
        help_text="At the residual stage: `expected` until the row's actions are done, and then `achieved`.",
    )
    rank_interval = RankIntervalSerializer(allow_null=True, help_text="From the test named in `how_sure`.")


class RankingSerializer(PageSerializer):
    results = RankedRowSerializer(many=True)
    current = serializers.BooleanField(help_text="False while the scores are behind the ratings.")
    error = serializers.CharField(allow_null=True, help_text="Why scoring has given up, if it has.")
    method = serializers.CharField()
    stage = serializers.CharField()
    how_sure = LatestTestSerializer(allow_null=True, help_text="The latest test of this method at this stage.")


class RankingQuerySerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(list(METHODS), required=False, help_text="By default the project's main method.")
    order = OrderField()
    stage = StageField()
    page = serializers.IntegerField(required=False, min_value=1)
    page_size = serializers.IntegerField(required=False, min_value=1)


class RankingViewSet(ProjectViewSet):
    @extend_schema(parameters=[RankingQuerySerializer], responses=RankingSerializer)
    def ranking(self, request: Request, project_id: int) -> Response:
        """The rows with their scores, highest score first and unscored ones last; or in the priority order."""
        query = validated(RankingQuerySerializer, request.query_params)
        project = self.member.project
        method = query.get("method", project.main_method)
        board = scoreboard.for_member(self.member, query["stage"])
        methods = dict.fromkeys([*(known.id for known in project.methods), method])
        results = []
        entries = board.with_rows(self.paginate(board.order(self.ordering_method(method))), methods)
        tested = robustness.add_intervals(self.member, board.stage, method, entries)
        if board.stage == Stage.RESIDUAL:
            follow_up.add_outlooks(entries)
        for entry in entries:
            row = entry.pop("row")
            del entry["index"]
            results.append({"id": row.pk, "number": row.number, "name": row.name or row.title, **entry})
        response = self.get_paginated_response(results)
        status = board.status
        response.data |= {
            "current": status.current,
            "error": status.error or None,
            "method": method,
            "stage": board.stage,
            "how_sure": LatestTestSerializer(tested).data if tested else None,
        }
        return response


urlpatterns = [path("projects/<int:project_id>/ranking/", RankingViewSet.as_view({"get": "ranking"}), name="ranking")]
