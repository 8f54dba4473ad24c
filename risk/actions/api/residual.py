from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from risk.actions.queries.adoption import Adoption
from risk.actions.queries.follow_up import Outlook
from risk.actions.queries.residual import Comparison, round_entries
from risk.actions.services import adopting
from risk.models import FailureMode, Role
from risk.web.api.base import ProjectViewSet, routes, validated
from risk.web.api.fields import OrderQuerySerializer, RiskClassField
from risk.web.api.row_serializers import ScoredRowSerializer
from scoring import METHODS


class StageScoresSerializer(ScoredRowSerializer):
    name = None  # type: ignore[assignment]
    hidden = serializers.BooleanField()


class ResidualRowSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="row.pk", help_text="The failure mode.")
    number = serializers.IntegerField(source="row.number")
    name = serializers.CharField(source="row.title")
    outlook = serializers.ChoiceField(list(map(str, Outlook)), help_text="`achieved` once the row's actions are done.")
    change = serializers.FloatField(allow_null=True, help_text="By the chosen method: -0.4 is a fall of 40%.")
    current = StageScoresSerializer()
    residual = StageScoresSerializer()


class ResidualTotalsSerializer(serializers.Serializer[Any]):
    method = serializers.CharField()
    rows = serializers.IntegerField(help_text="Those with a residual rating.")
    rows_achieved = serializers.IntegerField()
    current = serializers.FloatField(help_text="The sum of all rows' current scores.")
    achieved = serializers.FloatField(help_text="That sum with the achieved residual scores put in.")
    expected = serializers.FloatField(help_text="That sum with all residual scores put in.")
    rounds = serializers.IntegerField(help_text="How often a residual rating has been made current.")
    original = serializers.FloatField(help_text="The current sum with those earlier rounds taken back.")


class RoundSideSerializer(serializers.Serializer[Any]):
    severity = serializers.IntegerField(allow_null=True)
    occurrence = serializers.IntegerField(allow_null=True)
    detection = serializers.IntegerField(allow_null=True)
    action_priority = serializers.ChoiceField(["H", "M", "L"], allow_null=True)
    risk_class = RiskClassField()
    urgent = serializers.BooleanField()
    scores = serializers.DictField(child=serializers.FloatField(allow_null=True), help_text="Each method's value.")


class AdoptedRoundSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="row.pk", help_text="The failure mode.")
    number = serializers.IntegerField(source="row.number")
    name = serializers.CharField(source="row.title")
    adopted_at = serializers.DateTimeField(source="round.at")
    adopted_by = serializers.CharField(source="round.by")
    top = serializers.IntegerField(source="round.top", help_text="The scales' number of levels at the time.")
    change = serializers.FloatField(allow_null=True, help_text="By the chosen method: -0.4 is a fall of 40%.")
    before = RoundSideSerializer(source="round.before")
    after = RoundSideSerializer(source="round.after")


class AffectedRatingSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="assessment.pk", help_text="The assessment.")
    rater = serializers.CharField(help_text="The expert's name, or else the source.")
    ratings = serializers.DictField(child=serializers.CharField(), help_text="Those affected, by factor.")
    awaits_review = serializers.BooleanField()


class AdoptionPreviewSerializer(serializers.Serializer[Any]):
    obstacle = serializers.CharField(allow_blank=True, help_text="Why it cannot be done now.")
    adopted = AffectedRatingSerializer(many=True, help_text="The residual ratings that become current.")
    replaced = AffectedRatingSerializer(many=True, help_text="The current ratings that go.")
    discarded = AffectedRatingSerializer(many=True, help_text="The residual ratings that do not count, and go too.")
    actions = serializers.ListField(source="action_ids", child=serializers.IntegerField(), help_text="To be spent.")
    seen = serializers.CharField(source="fingerprint", help_text="Send it with the POST.")


class ResidualAdoptionSerializer(serializers.Serializer[Any]):
    seen = serializers.CharField(required=False, help_text="From the preview: 409 if anything has changed since.")


class ResidualQuerySerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(
        [name for name, method in METHODS.items() if not method.needs_failure_data],
        required=False,
        help_text="By default the project's main method.",
    )


class ResidualViewSet(ProjectViewSet):
    queryset = FailureMode.objects.none()
    serializer_class = ResidualRowSerializer
    roles = {"preview": Role.FACILITATOR}

    def _row(self, pk: int) -> FailureMode:
        return get_object_or_404(self.member.project.failure_modes.live(), pk=pk)

    def _comparison(self) -> Comparison:
        return Comparison.of(self.member, validated(ResidualQuerySerializer, self.request.query_params).get("method"))

    @extend_schema(parameters=[ResidualQuerySerializer, OrderQuerySerializer])
    def list(self, request: Request, project_id: int) -> Response:
        """The rows that have a residual rating, with both stages' scores; most urgent now first."""
        comparison = self._comparison()
        methods = [method.id for method in self.member.project.methods]
        order = comparison.order(self.ordering_method(comparison.method.id))
        entries = comparison.entries(self.paginate(order), methods)
        return self.get_paginated_response(ResidualRowSerializer(entries, many=True).data)

    @extend_schema(parameters=[ResidualQuerySerializer], responses=ResidualTotalsSerializer)
    @action(["get"], detail=False)
    def totals(self, request: Request, project_id: int) -> Response:
        """The project's summed score now, with what has been achieved, and with all that is expected."""
        comparison = self._comparison()
        return Response(ResidualTotalsSerializer({"method": comparison.method.id, **comparison.totals()}).data)

    @extend_schema(parameters=[ResidualQuerySerializer], responses=AdoptedRoundSerializer(many=True))
    @action(["get"], detail=False)
    def adopted(self, request: Request, project_id: int) -> Response:
        """Each time that a residual rating was made current, newest first, with the scores before and after."""
        comparison = self._comparison()
        entries = round_entries(self.paginate(comparison.rounds), comparison.method)
        return self.get_paginated_response(AdoptedRoundSerializer(entries, many=True).data)

    @extend_schema(responses=AdoptionPreviewSerializer)
    @action(["get"], detail=True)
    def preview(self, request: Request, project_id: int, pk: int) -> Response:
        """Whose ratings would go if this failure mode's residual ratings were made current."""
        return Response(AdoptionPreviewSerializer(Adoption.of(self.member.project, self._row(pk))).data)

    @extend_schema(request=ResidualAdoptionSerializer, responses={204: None})
    @action(["post"], detail=True)
    def adopt(self, request: Request, project_id: int, pk: int) -> Response:
        """Make this failure mode's achieved residual ratings its current ones, and spend its actions."""
        row = self._row(pk)
        seen = validated(ResidualAdoptionSerializer, request.data or {}).get("seen")
        adopting.adopt_residual(self.member, row.pk, seen)
        return Response(status=204)


urlpatterns = routes("residual-risks", ResidualViewSet, "residual-risk")
