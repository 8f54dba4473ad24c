"""The links between failures, and what follows from them."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core import scoreboard
from risk.core.cleaning import find_in_project
from risk.models import Failure
from risk.rows.queries.nets import Net
from risk.structure.queries import tracing
from risk.structure.queries.standings import Standings
from risk.structure.services import linking
from risk.web.api.base import ProjectViewSet, validated
from risk.web.api.fields import IdField, StrengthField
from risk.web.api.scored_lists import ScoredListViewSet


def _ids(help_text: str, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), help_text=help_text, **options)


class LinkEndsSerializer(serializers.Serializer[Any]):
    cause = IdField()
    effect = IdField()


class FailureLinkSerializer(LinkEndsSerializer):
    strength = StrengthField()
    failure_modes = _ids("The rows that give this link.", source="rows", read_only=True)


class LinkQuerySerializer(serializers.Serializer[Any]):
    failure = IdField(required=False, help_text="Only the links at this failure.")


class ReachedSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    strength = serializers.FloatField(help_text="Of the strongest path, which is as strong as its weakest link.")
    path = _ids("That path's failures, from the cause to the effect, with both.")


class LoopSerializer(serializers.Serializer[Any]):
    failures = _ids("Each of these leads to all the others.")
    path = _ids("One shortest way from the first of them back to it.")


class ObservedSerializer(serializers.Serializer[Any]):
    effect = serializers.ListField(
        child=IdField(), default=list, max_length=tracing.MOST_OBSERVED, help_text="An observed failure. Repeat it."
    )


class RootCauseSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    strength = serializers.FloatField(allow_null=True, help_text="The least of its total effects on those observed.")
    occurrence = serializers.SerializerMethodField()
    high_rows = serializers.IntegerField(help_text="How many High rows have a cause that it is or leads to.")
    effects = serializers.SerializerMethodField(help_text="Its path to each observed effect that it leads to.")

    def get_occurrence(self, cause: tracing.RootCause) -> int | None:
        return cause.standing.occurrence or None

    @extend_schema_field(ReachedSerializer(many=True))
    def get_effects(self, cause: tracing.RootCause) -> list[dict[str, Any]]:
        return [{"id": way.path[-1], "strength": way.strength, "path": way.path} for way in cause.ways if way]


class LinkViewSet(ProjectViewSet):
    queryset = Failure.objects.none()
    filter_backends = []

    @extend_schema(parameters=[LinkQuerySerializer], responses=FailureLinkSerializer(many=True))
    def list(self, request: Request, project_id: int) -> Response:
        """The strongest first. Of several rows between two failures, the strongest counts."""
        failure = validated(LinkQuerySerializer, request.query_params).get("failure")
        return self._page(FailureLinkSerializer, tracing.links(Net.of(self.member.project), failure))

    @extend_schema(request=FailureLinkSerializer, responses=FailureLinkSerializer)
    def link(self, request: Request, project_id: int) -> Response:
        """Link two failures, or set their link's strength. It fills a cell of their rows, or else adds a row."""
        asked = validated(FailureLinkSerializer, request.data)
        ends = asked["cause"], asked["effect"]
        made = linking.link(self.member, *ends, asked.get("strength", linking.AS_IT_IS))
        [link] = (one for one in tracing.links(Net.of_rows(made.rows)) if one[:2] == ends)
        return Response(FailureLinkSerializer(link).data)

    @extend_schema(request=LinkEndsSerializer, responses={204: None})
    def unlink(self, request: Request, project_id: int) -> Response:
        """The rows that gave the link keep their text."""
        asked = validated(LinkEndsSerializer, request.data)
        linking.unlink(self.member, asked["cause"], asked["effect"])
        return Response(status=204)

    @extend_schema(responses=ReachedSerializer(many=True))
    def effects(self, request: Request, project_id: int, pk: int) -> Response:
        """All that it leads to, the strongest first."""
        return self._page(ReachedSerializer, tracing.effects(Net.of(self.member.project), self.get_object().pk))

    @extend_schema(responses=ReachedSerializer(many=True))
    def causes(self, request: Request, project_id: int, pk: int) -> Response:
        """All that leads to it, the strongest first."""
        return self._page(ReachedSerializer, tracing.causes(Net.of(self.member.project), self.get_object().pk))

    @extend_schema(responses=LoopSerializer(many=True))
    def loops(self, request: Request, project_id: int) -> Response:
        """The groups of failures that lead back to themselves."""
        net = Net.of(self.member.project).map
        found = [{"failures": loop, "path": net.loop_through(loop[0])} for loop in self.paginate(net.loops)]
        return self.get_paginated_response(LoopSerializer(found, many=True).data)

    def _page(self, serializer: type[serializers.Serializer[Any]], found: Any) -> Response:
        return self.get_paginated_response(serializer(self.paginate(found), many=True).data)


class RootCauseViewSet(ScoredListViewSet):
    filter_backends = []

    @extend_schema(parameters=[ObservedSerializer], responses=RootCauseSerializer(many=True))
    def list(self, request: Request, project_id: int) -> Response:
        """Those that best explain the observed effects first. With none, those that reach the most High rows."""
        observed = [*dict.fromkeys(validated(ObservedSerializer, request.query_params)["effect"])]
        find_in_project(self.member.project.failures.all(), observed, "effect")
        found = tracing.root_causes(Standings.of(scoreboard.for_member(self.member)), observed)
        return self.page(RootCauseSerializer(self.paginate(found), many=True))


_view, _PROJECT = LinkViewSet.as_view, "projects/<int:project_id>/"
urlpatterns = [
    path(_PROJECT + "failure-links/", _view({"get": "list", "post": "link"}), name="failure-links"),
    path(_PROJECT + "failure-links/delete/", _view({"post": "unlink"}), name="failure-links-delete"),
    path(_PROJECT + "failures/<int:pk>/effects/", _view({"get": "effects"}), name="failure-effects"),
    path(_PROJECT + "failures/<int:pk>/causes/", _view({"get": "causes"}), name="failure-causes"),
    path(_PROJECT + "loops/", _view({"get": "loops"}), name="loops"),
    path(_PROJECT + "root-causes/", RootCauseViewSet.as_view({"get": "list"}), name="root-causes"),
]
