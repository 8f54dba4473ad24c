from typing import Any

import django_filters
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.actions.queries import action_lists, follow_up
from risk.actions.services import actions, adopting
from risk.core import scoreboard
from risk.core.access import account_of
from risk.models import FailureMode, Role
from risk.models.actions import Action, ActionQuerySet, Kind, Status
from risk.models.names import same_name
from risk.web.api.base import ProjectViewSet, routes, seen_version, validated, validated_each
from risk.web.api.fields import IdField, OrderQuerySerializer, PriorityRankField, RiskClassField, VersionField
from risk.web.api.filters import IdFilter
from risk.web.api.schema import one_or_many


class ActionSerializer(serializers.ModelSerializer[Action]):
    failure_mode = IdField(source="failure_mode_id")
    owner = IdField(source="owner_id", required=False, allow_null=True, help_text="A member. Or give `owner_name`.")
    owner_label = serializers.CharField(read_only=True, help_text="The member's name, or else `owner_name`.")
    overdue = serializers.BooleanField(source="is_overdue", read_only=True)
    version = VersionField()

    class Meta:
        model = Action
        fields = [
            *("id", "project", "failure_mode", *actions.FIELDS),
            *("owner_label", "overdue", "adopted_at", "spent_at", "created_at", "version"),
        ]
        read_only_fields = ["project", "adopted_at", "spent_at", "created_at"]
        extra_kwargs = {
            "owner_name": {"help_text": "A name that exactly one member has means that member."},
            "completed": {"help_text": "Only of an action that is done, and not in the future."},
            "spent_at": {"help_text": "When its result was adopted. From then on it counts for no later round."},
        }

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name.removesuffix("_id"): value for name, value in values.items()}


class MyActionSerializer(ActionSerializer):
    project_name = serializers.CharField(source="project.name", read_only=True)
    failure_mode_name = serializers.CharField(source="failure_mode.title", read_only=True)

    class Meta(ActionSerializer.Meta):
        fields = [*ActionSerializer.Meta.fields, "project_name", "failure_mode_name"]


class AdoptionSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(Kind.choices, required=False, help_text="By default the action's own.")
    residual = serializers.BooleanField(default=False, help_text="Also make the row's residual ratings current.")
    version = VersionField()


class UnansweredRowSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="row.pk", help_text="The failure mode.")
    number = serializers.IntegerField(source="row.number")
    name = serializers.CharField(source="row.title")
    action_priority = serializers.ChoiceField(["H", "M", "L"], allow_null=True)
    risk_class = RiskClassField()
    priority_rank = PriorityRankField()
    urgent = serializers.BooleanField()


class ActionFilter(django_filters.FilterSet):
    failure_mode = IdFilter()
    owner = IdFilter()
    owner_name = django_filters.CharFilter(method="named", help_text="An owner who is no member, in any letter case.")
    spent = django_filters.BooleanFilter("spent_at", "isnull", exclude=True, help_text="Its result has been adopted.")
    status = django_filters.ChoiceFilter(choices=Status.choices)
    kind = django_filters.ChoiceFilter(choices=Kind.choices)
    to_do = django_filters.BooleanFilter(method="among", help_text="Open, decision pending or in progress.")
    overdue = django_filters.BooleanFilter(method="among")
    q = django_filters.CharFilter(method="containing", help_text="Words to find in its texts, owner or row.")

    def among(self, found: ActionQuerySet, name: str, wanted: bool) -> ActionQuerySet:
        chosen = found.overdue() if name == "overdue" else found.unfinished()
        return chosen if wanted else found.exclude(pk__in=chosen.values("pk"))

    def named(self, found: ActionQuerySet, name: str, owner: str) -> ActionQuerySet:
        spellings = found.exclude(owner_name="").order_by().values_list("owner_name", flat=True).distinct()
        return found.filter(owner_name__in=[spelling for spelling in spellings if same_name(spelling, owner)])

    def containing(self, found: ActionQuerySet, name: str, text: str) -> ActionQuerySet:
        return action_lists.containing(found, text)


class ActionViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    queryset = Action.objects.none()
    serializer_class = ActionSerializer
    filterset_class = ActionFilter
    # An action's owner may have any role.
    roles = {"partial_update": Role.VIEWER}

    def visible(self) -> ActionQuerySet:
        found = self.member.project.actions.select_related("owner")
        return found.live() if self.action == "list" else found.exclude(failure_mode__state=FailureMode.State.DELETED)

    @extend_schema(request=one_or_many(ActionSerializer), responses={201: one_or_many(ActionSerializer)})
    def create(self, request: Request, project_id: int) -> Response:
        """Add an action, or a list of them, all or nothing."""
        entries = validated_each(ActionSerializer, request.data)
        for values in entries:
            values.pop("version", None)
        shown = ActionSerializer(actions.create(self.member, entries), many=True).data
        return Response(shown if isinstance(request.data, list) else shown[0], 201)

    def partial_update(self, request: Request, project_id: int, pk: int) -> Response:
        """A facilitator changes anything but the row. The action's owner changes `status`, `evidence`, `completed`."""
        subject = self.get_object()
        actions.require_owner_or_facilitator(self.member, subject)
        values = validated(ActionSerializer, request.data, partial=True)
        seen = seen_version(request, values)
        if values.get("failure_mode") == subject.failure_mode_id:
            del values["failure_mode"]
        return Response(ActionSerializer(actions.update(self.member, subject, values, seen)).data)

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        actions.delete(self.member, self.get_object(), seen_version(request, {}))
        return Response(status=204)

    @extend_schema(request=AdoptionSerializer, responses=ActionSerializer)
    @action(["post"], detail=True)
    def adopt(self, request: Request, project_id: int, pk: int) -> Response:
        """Add a done action to its row's prevention or detection controls."""
        subject = self.get_object()
        values = validated(AdoptionSerializer, request.data)
        seen = seen_version(request, values)
        adopted = adopting.adopt_action(self.member, subject, **values, seen=seen)
        return Response(ActionSerializer(adopted).data)

    @extend_schema(parameters=[OrderQuerySerializer], responses=UnansweredRowSerializer(many=True))
    @action(["get"], detail=False, filterset_class=None)
    def needed(self, request: Request, project_id: int) -> Response:
        """High-priority and urgent rows with neither an action nor a `no_action_reason`, most urgent first."""
        board = scoreboard.for_member(self.member)
        entries = board.with_rows(self.paginate(follow_up.needing_action(board, self.ordering_method())), [])
        return self.get_paginated_response(UnansweredRowSerializer(entries, many=True).data)


class MyActions(generics.ListAPIView[Action]):
    """The actions that you own in all your projects but archived ones, those due soonest first."""

    queryset = Action.objects.none()
    serializer_class = MyActionSerializer
    filterset_class = ActionFilter

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return super().get_queryset()
        return action_lists.soonest_first(action_lists.of_user(account_of(self.request))).select_related("project")


urlpatterns = [*routes("actions", ActionViewSet, "action"), path("my-actions/", MyActions.as_view(), name="my-actions")]
