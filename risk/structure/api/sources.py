from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.limits import CELL_CHARACTERS
from risk.models import Failure
from risk.structure.queries import sources
from risk.structure.services import sourcing
from risk.web.api.base import BULK_LIMIT, ProjectViewSet, routes, validated
from risk.web.api.fields import IdField


class OriginalFailureSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    project = serializers.IntegerField(source="project_id")
    number = serializers.IntegerField()
    text = serializers.CharField()


class FailureSourceSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="failure.pk", help_text="Of this project's failure.")
    state = serializers.ChoiceField(
        ["unchanged", "reworded", "deleted", "closed"], help_text="`closed` if you are no member of its project."
    )
    original = OriginalFailureSerializer(allow_null=True)
    severity = serializers.IntegerField(allow_null=True, help_text="The original's. Null for a blind expert.")


class NameEffectSerializer(serializers.Serializer[Any]):
    original = IdField(help_text="A failure of another of your projects.")
    failure_modes = serializers.ListField(
        child=IdField(), default=list, max_length=BULK_LIMIT, help_text="The rows that get it as their effect."
    )
    text = serializers.CharField(
        default="",
        allow_blank=True,
        max_length=CELL_CHARACTERS,
        help_text="Its wording here, which every member reads. By default the original's.",
    )


class FollowSourceSerializer(serializers.Serializer[Any]):
    take_wording = serializers.BooleanField(default=True, help_text="With false, this project keeps its own.")


class FailureSourceViewSet(ProjectViewSet):
    queryset = Failure.objects.none()
    serializer_class = FailureSourceSerializer
    filter_backends = []

    def visible(self) -> QuerySet[Failure]:
        return sources.tied(self.member.project)

    def list(self, request: Request, project_id: int) -> Response:
        """The failures that are tied to one of another project, and whether that has changed."""
        found = sources.of(self.member, self.paginate(self.visible()))
        return self.get_paginated_response(FailureSourceSerializer(found, many=True).data)

    @extend_schema(request=NameEffectSerializer, responses={201: FailureSourceSerializer})
    def create(self, request: Request, project_id: int) -> Response:
        """It gets a failure of this project, which the rows point at."""
        asked = validated(NameEffectSerializer, request.data)
        return self._show(
            sourcing.name_as_effect(self.member, asked["original"], asked["failure_modes"], asked["text"]), 201
        )

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """The failure stays, with its wording and its rows."""
        sourcing.untie(self.member, self.get_object().pk)
        return Response(status=204)

    @extend_schema(request=FollowSourceSerializer, responses=FailureSourceSerializer)
    @action(["post"], detail=True)
    def follow(self, request: Request, project_id: int, pk: int) -> Response:
        """End the notice of a reworded source."""
        asked = validated(FollowSourceSerializer, request.data)
        return self._show(sourcing.follow(self.member, self.get_object().pk, **asked))

    def _show(self, failure: Failure, status: int = 200) -> Response:
        return Response(FailureSourceSerializer(sources.of(self.member, [failure])[0]).data, status)


urlpatterns = routes("failure-sources", FailureSourceViewSet, "failure-source")
