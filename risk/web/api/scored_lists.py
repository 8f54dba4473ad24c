"""Paged lists that are worked out from the scores, and so say when those are behind."""

from typing import Any

from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from risk.core import scoreboard
from risk.models import FailureMode
from risk.web.api.base import ProjectViewSet
from risk.web.api.paging import Pages


class ScoredPages(Pages):
    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        paged["properties"]["current"] = {"type": "boolean", "description": "False while the scores are behind."}
        return paged


class ScoredListViewSet(ProjectViewSet):
    queryset = FailureMode.objects.none()
    pagination_class = ScoredPages

    def page(self, part: BaseSerializer[Any]) -> Response:
        response = self.get_paginated_response(part.data)
        response.data["current"] = scoreboard.status(self.member.project).current
        return response
