"""What would lower a high priority."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.ranking.queries import priority_drops
from risk.web.api.fields import OrderQuerySerializer, StageQuerySerializer
from risk.web.api.row_serializers import RowLevelsSerializer
from risk.web.api.scored_lists import ScoredListViewSet


class DropSerializer(serializers.Serializer[Any]):
    level = serializers.IntegerField(help_text="The level to reach.")
    by = serializers.IntegerField(help_text="How many levels lower that is.")
    action_priority = serializers.ChoiceField(["M", "L"], help_text="What the row's would then be.")


class PriorityDropSerializer(RowLevelsSerializer):
    drops = inline_serializer(
        "Drops",
        {lever: DropSerializer(allow_null=True) for lever in priority_drops.LEVERS},
        help_text="Null where no drop in that factor alone lowers the Action Priority.",
    )


class PriorityDropViewSet(ScoredListViewSet):
    @extend_schema(parameters=[StageQuerySerializer, OrderQuerySerializer], responses=PriorityDropSerializer(many=True))
    def list(self, request: Request, project_id: int) -> Response:
        """For each row of Action Priority H, the smallest drop in occurrence or in detection that lowers it."""
        board = self.asked_board()
        high = priority_drops.high_priority(board, self.ordering_method())
        entries = priority_drops.with_drops(board, self.paginate(high))
        return self.page(PriorityDropSerializer(entries, many=True))


urlpatterns = [
    path(
        "projects/<int:project_id>/priority-drops/", PriorityDropViewSet.as_view({"get": "list"}), name="priority-drops"
    )
]
