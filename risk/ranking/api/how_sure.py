"""Testing how sure a ranking is."""

from typing import Any, ClassVar

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core.errors import Conflict
from risk.models import Job, Role
from risk.ranking.api.ranking import RankIntervalSerializer
from risk.ranking.queries import robustness
from risk.ranking.services import robustness_tests
from risk.web.api.base import ProjectViewSet, routes, validated
from risk.web.api.fields import StageField
from risk.web.api.jobs import JobSerializer
from risk.web.api.row_serializers import NamedRowSerializer
from scoring import METHODS
from scoring.robustness import SAMPLES


class HowSureParametersSerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(list(METHODS), required=False, help_text="By default the project's main method.")
    stage = StageField()
    top = serializers.IntegerField(required=False, min_value=1, max_value=100, help_text="By default the project's.")
    samples = serializers.IntegerField(default=robustness_tests.SAMPLES, min_value=SAMPLES[0], max_value=SAMPLES[-1])
    seed = serializers.IntegerField(default=robustness_tests.SEED, min_value=0, max_value=robustness_tests.MAX_SEED)


class HowSureSerializer(JobSerializer):
    parameters = HowSureParametersSerializer(read_only=True)

    class Meta(JobSerializer.Meta):
        fields = [*JobSerializer.Meta.fields, "parameters"]


class AbsenceSerializer(serializers.Serializer[Any]):
    member = serializers.IntegerField()
    entering = serializers.ListField(child=serializers.IntegerField(), help_text="Ids of rows that enter the top.")
    leaving = serializers.ListField(child=serializers.IntegerField(), help_text="Ids of rows that leave it.")


class OutlyingExpertSerializer(serializers.Serializer[Any]):
    member = serializers.IntegerField()
    failure_mode = serializers.IntegerField()
    factor = serializers.CharField(help_text="The one on which they lie furthest off.")
    level = serializers.IntegerField()
    others = serializers.FloatField(help_text="The median of the other experts' levels.")


class HowSureResultSerializer(serializers.Serializer[Any]):
    current = serializers.BooleanField(help_text="False once a rating or a setting has changed since the test.")
    hidden = serializers.IntegerField(help_text="How many rows are withheld until you have rated them.")
    left_out = AbsenceSerializer(
        many=True, allow_null=True, help_text="The top without each expert. Null while any row is withheld."
    )
    outliers = OutlyingExpertSerializer(
        many=True,
        allow_null=True,
        help_text="Who stands apart on the rows of `left_out`. Null with it, and for a test of release 1.0.0.",
    )


class HowSureDetailSerializer(HowSureSerializer):
    result = HowSureResultSerializer(source="outcome", read_only=True, allow_null=True, help_text="Null until done.")

    class Meta(HowSureSerializer.Meta):
        fields = [*HowSureSerializer.Meta.fields, "result"]


class TestedRowSerializer(RankIntervalSerializer, NamedRowSerializer):
    rank = serializers.IntegerField(help_text="At the time of the test, among the rows whose scores you see.")


class HowSureViewSet(mixins.ListModelMixin, ProjectViewSet):
    """Tests of how sure the ranking is, newest first. The latest twenty are kept."""

    queryset = Job.objects.none()
    serializer_class = HowSureSerializer
    write_role: ClassVar[Role] = Role.EXPERT

    def visible(self) -> QuerySet[Job]:
        return robustness.jobs(self.member.project)

    @extend_schema(request=HowSureParametersSerializer, responses={202: HowSureSerializer})
    def create(self, request: Request, project_id: int) -> Response:
        """Start a test, and poll its `Location`. The same ratings and seed give the same result."""
        job = robustness_tests.start(self.member, **validated(HowSureParametersSerializer, request.data))
        location = request.build_absolute_uri(reverse("api:how-sure-detail", args=[project_id, job.pk]))
        return Response(HowSureSerializer(job).data, 202, headers={"Location": location})

    @extend_schema(responses=HowSureDetailSerializer)
    def retrieve(self, request: Request, project_id: int, pk: int) -> Response:
        """A test's progress and, once it is done, whether the top depends on any one expert."""
        job = self.get_object()
        job.outcome = robustness.of_job(self.member, job)
        return Response(HowSureDetailSerializer(job).data)

    @extend_schema(responses=TestedRowSerializer(many=True))
    @action(detail=True)
    def rows(self, request: Request, project_id: int, pk: int) -> Response:
        """Each ranked row's interval and chance of the top, most urgent first."""
        job = self.get_object()
        if (result := robustness.of_job(self.member, job)) is None:
            raise Conflict(job.error or _("This test is still running. Try again when it is done."))
        spreads = result.with_rows(self.paginate(range(result.size)))
        return self.get_paginated_response(TestedRowSerializer(spreads, many=True).data)


urlpatterns = routes("how-sure", HowSureViewSet, "how-sure")
