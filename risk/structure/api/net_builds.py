from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.models import NetBuild, Role
from risk.structure.queries import build_plan
from risk.structure.queries.build_plan import Match, MatchKind
from risk.structure.services import net_builds
from risk.web.api.base import ProjectViewSet, routes, validated, validated_each
from risk.web.api.schema import one_or_many

_CHOSEN = "The place of a target in the match's list, from 0. With null its cells are left apart."


class NetProposedSerializer(serializers.Serializer[Any]):
    rows = serializers.IntegerField()
    cells = serializers.IntegerField(help_text="To link, with the matches as they were proposed.")
    functions = serializers.IntegerField(help_text="To add.")
    failures = serializers.IntegerField(help_text="To add.")
    similar = serializers.IntegerField(help_text="Matches of this kind.")
    unsure = serializers.IntegerField()
    equal = serializers.IntegerField()


class NetBuiltSerializer(serializers.Serializer[Any]):
    rows = serializers.IntegerField()
    cells = serializers.IntegerField()
    reworded = serializers.IntegerField(help_text="Cells that took another spelling or wording.")
    functions = serializers.IntegerField()
    failures = serializers.IntegerField()
    function_links = serializers.IntegerField()
    rows_changed = serializers.IntegerField(help_text="Left alone, for they or their targets had been changed.")


class NetUndoneSerializer(serializers.Serializer[Any]):
    cells = serializers.IntegerField(help_text="Put back as they were.")
    rows_kept = serializers.IntegerField(help_text="With a cell that has been edited since, and stays.")
    first_rows_kept = serializers.ListField(child=serializers.IntegerField(), help_text="Their numbers.")
    functions_kept = serializers.IntegerField(help_text="Edited since, or in use.")
    failures_kept = serializers.IntegerField()


class NetBuildSerializer(serializers.ModelSerializer[NetBuild]):
    status = serializers.ChoiceField(NetBuild.Status.choices, read_only=True)
    error = serializers.CharField(read_only=True, help_text="Why the latest job failed.")
    proposed = NetProposedSerializer(read_only=True, allow_null=True)
    built = NetBuiltSerializer(read_only=True, allow_null=True)
    undone = NetUndoneSerializer(read_only=True, allow_null=True)

    class Meta:
        model = NetBuild
        fields = ["id", "status", "job", "error", "proposed", "built", "undone", "created_at", "built_at", "undone_at"]
        read_only_fields = fields


class NetTargetSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(help_text="The wording that the cells would take.")
    item = serializers.CharField(help_text="Its item's path.")
    function = serializers.CharField()
    is_mode = serializers.BooleanField(help_text="Whether some row has it as its failure mode.")


class NetMatchSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(MatchKind.choices)
    column = serializers.CharField(help_text="`function`, `name`, `effect` or `cause`.")
    text = serializers.CharField()
    item = serializers.CharField(help_text="The path of its rows' item, if they have the same.")
    row_count = serializers.IntegerField()
    first_rows = serializers.SerializerMethodField(help_text="Their ids.")
    targets = NetTargetSerializer(many=True)
    chosen = serializers.IntegerField(allow_null=True, help_text=_CHOSEN)

    def get_first_rows(self, match: Match) -> list[int]:
        return [pk for pk, _number in match.rows]


class NetMatchQuerySerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(MatchKind.choices, required=False)


class NetChoiceSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(min_value=0, help_text="The match's.")
    chosen = serializers.IntegerField(min_value=0, allow_null=True, help_text=_CHOSEN)


class NetBuildViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    """In a large project each step is a `job`. Read it again until its `status` no longer ends in "ing"."""

    queryset = NetBuild.objects.none()
    serializer_class = NetBuildSerializer
    roles = dict.fromkeys(("list", "retrieve", "matches"), Role.FACILITATOR)

    def visible(self) -> QuerySet[NetBuild]:
        return self.member.project.net_builds.select_related("job")

    def show(self, build: NetBuild, status: int = 200) -> Response:
        return Response(self.get_serializer(build).data, status)

    @extend_schema(request=None, responses={201: NetBuildSerializer})
    def create(self, request: Request, project_id: int) -> Response:
        """Propose links for the unlinked cells. This changes no row, and replaces a proposal that is still open."""
        return self.show(net_builds.propose(self.member), 201)

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """Only one that has not been built."""
        net_builds.discard(self.member, self.get_object().pk)
        return Response(status=204)

    @extend_schema(parameters=[NetMatchQuerySerializer], responses=NetMatchSerializer(many=True))
    @action(detail=True)
    def matches(self, request: Request, project_id: int, pk: int) -> Response:
        """Cells that may be another row's failure or function. Only the `equal` ones start chosen."""
        kind = validated(NetMatchQuerySerializer, request.query_params).get("kind")
        found = [match for match in build_plan.reviewed_matches(self.get_object()) if kind in (None, match.kind)]
        return self.get_paginated_response(NetMatchSerializer(self.paginate(found), many=True).data)

    @extend_schema(request=one_or_many(NetChoiceSerializer))
    @action(["post"], detail=True)
    def choose(self, request: Request, project_id: int, pk: int) -> Response:
        """For one match or a list of them, all or nothing. The others stay as they are."""
        build = self.get_object()
        choices = {one["id"]: one["chosen"] for one in validated_each(NetChoiceSerializer, request.data)}
        return self.show(net_builds.choose(self.member, build.pk, choices))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def apply(self, request: Request, project_id: int, pk: int) -> Response:
        """Store it as it is chosen. Rows that have been changed since the proposal are left alone."""
        return self.show(net_builds.apply(self.member, self.get_object().pk))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def undo(self, request: Request, project_id: int, pk: int) -> Response:
        """Of the latest that is built. Whatever has been edited since stays."""
        return self.show(net_builds.undo(self.member, self.get_object().pk))


urlpatterns = routes("net-builds", NetBuildViewSet, "net-build")
