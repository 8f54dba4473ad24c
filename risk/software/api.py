from typing import Any

import django_filters
import numpy as np
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk import limits
from risk.core import scoreboard
from risk.models import FailureMode, Role
from risk.models.software import Direction, Reading, SoftwareRisk
from risk.software import services
from risk.software.queries import checklist
from risk.software.queries import steps as software_steps
from risk.software.queries.steps import STEPS, Contingency, Progress, State
from risk.web.api.base import ProjectViewSet, routes, seen_version, validated
from risk.web.api.fields import IdField, OrderField, PriorityRankField, VersionField
from risk.web.api.filters import IdFilter


class ReadingSerializer(serializers.ModelSerializer[Reading]):
    failure_mode = IdField(source="failure_mode_id")
    past_threshold = serializers.BooleanField(source="is_past_threshold", read_only=True)
    current = serializers.BooleanField(
        source="is_current", read_only=True, help_text="False once the plan names another metric or unit."
    )

    class Meta:
        model = Reading
        fields = [
            "id",
            "failure_mode",
            *services.READING_FIELDS,
            "past_threshold",
            "recorded_by",
            "metric",
            "unit",
            "current",
        ]
        read_only_fields = ["recorded_by"]
        extra_kwargs = {
            "date": {"help_text": "By default today."},
            "metric": {"help_text": "What it measured. Send it to get 409 if the plan now names another."},
            "unit": {"help_text": "As `metric`."},
        }


class StepSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    key = serializers.ChoiceField(list(STEPS))
    state = serializers.ChoiceField(State.choices)
    advice = serializers.CharField(allow_blank=True)


class SoftwareRiskSerializer(serializers.ModelSerializer[SoftwareRisk]):
    """Reads the `progress` that the view puts on a plan."""

    id = serializers.IntegerField(source="failure_mode_id", read_only=True, help_text="The failure mode.")
    number = serializers.IntegerField(source="progress.row.number", read_only=True)
    name = serializers.CharField(source="progress.row.title", read_only=True)
    rank = serializers.IntegerField(source="progress.score.rank", read_only=True, allow_null=True)
    priority_rank = PriorityRankField(source="progress.entry.priority_rank", read_only=True)
    contingency = serializers.ChoiceField(Contingency.choices, source="progress.contingency", read_only=True)
    latest_reading = ReadingSerializer(source="progress.latest", read_only=True, allow_null=True)
    steps = StepSerializer(source="progress.steps", many=True, read_only=True)
    next_step = StepSerializer(source="progress.next_step", read_only=True)
    version = VersionField()
    keep_readings = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="With a new `metric` or `unit`: it is only renamed, so its readings stay.",
    )

    class Meta:
        model = SoftwareRisk
        fields = [
            *("id", "number", "name", "rank", *services.FIELDS, "contingency", "triggered_at", "triggered_by"),
            *("trigger_note", "latest_reading", "steps", "next_step", "version", "priority_rank", "keep_readings"),
        ]
        read_only_fields = ["triggered_at", "triggered_by", "trigger_note"]


def _shown(progress: Progress) -> Any:
    plan: Any = progress.plan
    plan.progress = progress
    return plan


class RiskQuerySerializer(serializers.Serializer[Any]):
    contingency = serializers.ChoiceField(["due", "triggered"], required=False)
    order = OrderField()


class TriggerSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(default="", allow_blank=True, max_length=limits.CELL_CHARACTERS)
    version = VersionField()


class CommonRiskSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    area = serializers.CharField()
    name = serializers.CharField()
    cause = serializers.CharField()
    effect = serializers.CharField()
    metric = serializers.CharField()
    unit = serializers.CharField()
    direction = serializers.ChoiceField(Direction.choices)
    added = serializers.BooleanField(help_text="The project has a row from this entry, or of this name.")


class ChecklistChoiceSerializer(serializers.Serializer[Any]):
    risks = serializers.ListField(
        child=serializers.ChoiceField(list(checklist.common_risks())), allow_empty=False, max_length=1000
    )


class AddedRisksSerializer(serializers.Serializer[Any]):
    ids = serializers.ListField(child=serializers.IntegerField(), help_text="The new failure modes.")


class _SoftwareViewSet(ProjectViewSet):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        services.require_on(self.member.project)


class SoftwareRiskViewSet(_SoftwareViewSet):
    queryset = FailureMode.objects.none()
    serializer_class = SoftwareRiskSerializer

    def visible(self) -> QuerySet[FailureMode]:
        return self.member.project.failure_modes.live()

    def _one(self) -> Response:
        [progress] = software_steps.of_rows(scoreboard.for_member(self.member), [self.get_object()])
        return Response(SoftwareRiskSerializer(_shown(progress)).data)

    @extend_schema(parameters=[RiskQuerySerializer])
    def list(self, request: Request, project_id: int) -> Response:
        """Every row with its plan and its ten steps, most urgent first."""
        board = scoreboard.for_member(self.member)
        ids = software_steps.ranked_ids(board, self.ordering_method())
        if wanted := validated(RiskQuerySerializer, request.query_params).get("contingency"):
            ids = ids[np.isin(ids, software_steps.alarms(board.project)[wanted])]
        risks = software_steps.of_ids(board, self.paginate(ids))
        return self.get_paginated_response(SoftwareRiskSerializer([*map(_shown, risks)], many=True).data)

    def retrieve(self, request: Request, project_id: int, pk: int) -> Response:
        return self._one()

    def partial_update(self, request: Request, project_id: int, pk: int) -> Response:
        row = self.get_object()
        values = validated(SoftwareRiskSerializer, request.data, partial=True)
        seen = seen_version(request, values)
        keep_readings = values.pop("keep_readings", False)
        services.update_plan(self.member, row.pk, values, seen, keep_readings=keep_readings)
        return self._one()

    @extend_schema(request=TriggerSerializer)
    @action(["post"], detail=True)
    def trigger(self, request: Request, project_id: int, pk: int) -> Response:
        """Put the contingency plan into force, whether or not a reading has made it due."""
        row, values = self.get_object(), validated(TriggerSerializer, request.data)
        services.trigger(self.member, row.pk, values["note"], seen_version(request, values))
        return self._one()

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="stand-down")
    def stand_down(self, request: Request, project_id: int, pk: int) -> Response:
        """End a triggered contingency."""
        services.stand_down(self.member, self.get_object().pk, seen_version(request, {}))
        return self._one()


class ReadingFilter(django_filters.FilterSet):
    failure_mode = IdFilter("risk__failure_mode")


class ReadingViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, _SoftwareViewSet):
    queryset = Reading.objects.none()
    serializer_class = ReadingSerializer
    filterset_class = ReadingFilter
    roles = {"create": Role.EXPERT}

    def visible(self) -> QuerySet[Reading]:
        found = Reading.objects.filter(risk__project=self.member.project, risk__failure_mode__state="live")
        return found.select_related("risk")

    def create(self, request: Request, project_id: int) -> Response:
        """Record a value of a risk's metric. While the latest is past the threshold, the contingency is due."""
        values = validated(ReadingSerializer, request.data)
        reading = services.add_reading(self.member, values.pop("failure_mode_id"), values)
        return Response(ReadingSerializer(reading).data, 201)

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        services.delete_reading(self.member, self.get_object())
        return Response(status=204)


class ChecklistViewSet(_SoftwareViewSet):
    queryset = FailureMode.objects.none()
    serializer_class = CommonRiskSerializer

    def list(self, request: Request, project_id: int) -> Response:
        """Risks that many software projects share."""
        taken = checklist.taken_by(self.member.project)
        risks = [vars(risk) | {"added": key in taken} for key, risk in checklist.common_risks().items()]
        return self.get_paginated_response(self.paginate(risks))

    @extend_schema(request=ChecklistChoiceSerializer, responses={201: AddedRisksSerializer})
    def create(self, request: Request, project_id: int) -> Response:
        """Add the risks with these keys as rows, each with its suggested metric. Those added before are passed over."""
        made = services.add_from_checklist(self.member, validated(ChecklistChoiceSerializer, request.data)["risks"])
        return Response({"ids": [row.pk for row in made]}, 201)


urlpatterns = [
    *routes("software-risks", SoftwareRiskViewSet, "software-risk"),
    *routes("readings", ReadingViewSet, "reading"),
    *routes("software-checklist", ChecklistViewSet, "software-checklist"),
]
