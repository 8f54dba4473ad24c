"""The rows that wait for the caller's rating."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core import progress
from risk.models import FailureMode, Role
from risk.rows.api.failure_modes import FailureModeSerializer
from risk.web.api.base import ProjectViewSet
from risk.web.api.fields import StageQuerySerializer


class UnratedViewSet(ProjectViewSet):
    queryset = FailureMode.objects.none()
    filter_backends = []
    roles = {"unrated": Role.EXPERT}

    @extend_schema(parameters=[StageQuerySerializer], responses=FailureModeSerializer(many=True))
    def unrated(self, request: Request, project_id: int) -> Response:
        """The rows that you have yet to rate."""
        page = self.paginate(progress.unrated(self.member, self.asked_stage()))
        return self.get_paginated_response(FailureModeSerializer(page, many=True, context={"member": self.member}).data)


urlpatterns = [path("projects/<int:project_id>/unrated/", UnratedViewSet.as_view({"get": "unrated"}), name="unrated")]
