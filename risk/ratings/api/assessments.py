from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core import access, blind_rating
from risk.core.errors import Conflict, Forbidden
from risk.limits import CELL_CHARACTERS
from risk.models import Assessment, FailureMode, Review, Role, Source, Stage
from risk.ratings.services import ratings
from risk.web.api.base import ProjectViewSet, routes, validated_each
from risk.web.api.fields import IdField, RatingField, StageField
from risk.web.api.filters import IdFilter
from risk.web.api.schema import one_or_many
from scoring.scales import FACTORS


class AssessmentSerializer(serializers.ModelSerializer[Assessment]):
    member_name = serializers.CharField(source="member.name", read_only=True)
    withheld = serializers.ListField(
        child=serializers.CharField(),
        read_only=True,
        default=list,
        help_text="The factors that read as blank, like the rationale, until you have rated them yourself.",
    )

    class Meta:
        model = Assessment
        fields = [
            *("id", "failure_mode", "member", "member_name", "stage", "source", *FACTORS, "rationale"),
            *("status", "review_reason", "reviewed_by", "reviewed_at", "created_at", "superseded_at", "withheld"),
        ]
        read_only_fields = fields


class NewAssessmentSerializer(serializers.Serializer[Any]):
    """What is left out carries over from the assessment that this one supersedes; an empty text clears it."""

    failure_mode = IdField()
    severity = RatingField()
    occurrence = RatingField()
    detection = RatingField()
    rationale = serializers.CharField(required=False, allow_blank=True, max_length=CELL_CHARACTERS)
    stage = StageField()
    supersedes = IdField(
        required=False, min_value=0, help_text="The assessment that you last read, or 0, to have a stale edit refused."
    )
    top = serializers.IntegerField(
        required=False, help_text="The highest level of the scales that you read, to be refused if they have changed."
    )

    def get_fields(self) -> dict[str, Any]:
        # Declared here because `source` is also an attribute of every serializer.
        help_text = "`agreed` needs a facilitator and a rationale, and counts instead of the pool."
        source = serializers.ChoiceField(Source.choices, default=Source.EXPERT.value, help_text=help_text)
        return super().get_fields() | {"source": source}

    def to_internal_value(self, data: Any) -> Any:
        values = super().to_internal_value(data)
        own = self.context["member"].pk
        if data.get("member") not in (None, own, str(own)):
            message = _("You can give only your own rating. To enter another's, import their rating sheet.")
            raise serializers.ValidationError({"member": [message]})
        return values

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if not any(values.get(factor) for factor in FACTORS):
            raise serializers.ValidationError({"severity": _("Give at least one of the three ratings.")})
        return values


class AssessmentFilter(django_filters.FilterSet):
    failure_mode = IdFilter()
    member = IdFilter()
    stage = django_filters.ChoiceFilter(choices=Stage.choices)
    source = django_filters.ChoiceFilter(choices=Source.choices)
    status = django_filters.ChoiceFilter(choices=Review.choices)
    superseded = django_filters.BooleanFilter("superseded_at", "isnull", exclude=True, help_text="By default false.")


class AssessmentViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    """In a blind project, an expert sees others' ratings only of the rows and factors that they have rated."""

    queryset = Assessment.objects.none()
    serializer_class = AssessmentSerializer
    filterset_class = AssessmentFilter
    write_role = Role.EXPERT

    def visible(self) -> QuerySet[Assessment]:
        found = access.visible_assessments(self.member).filter(failure_mode__state=FailureMode.State.LIVE)
        if self.action == "list" and not self.request.query_params.get("superseded"):
            found = found.filter(superseded_at=None)
        return found.select_related("member")

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        if args:
            blind_rating.assessments_as_seen(self.member, args[0] if kwargs.get("many") else args[:1])
        return super().get_serializer(*args, **kwargs)

    @extend_schema(request=one_or_many(NewAssessmentSerializer), responses={201: one_or_many(AssessmentSerializer)})
    def create(self, request: Request, project_id: int) -> Response:
        """Give your rating of a row, or a list of them, all or nothing."""
        entries = [
            ratings.Entry(
                row_id=values.pop("failure_mode"),
                stage=values.pop("stage"),
                source=values.pop("source"),
                seen=values.pop("supersedes", None),
                top=values.pop("top", None),
                values=values,
            )
            for values in validated_each(NewAssessmentSerializer, request.data, context=self.get_serializer_context())
        ]
        shown = AssessmentSerializer(list(filter(None, ratings.record(self.member, entries))), many=True).data
        return Response(shown if isinstance(request.data, list) else shown[0], 201)

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """Withdraw your own assessment or, as a facilitator, an agreed or imported one. It stays on record."""
        old = self.get_object()
        if old.source == Source.EXPERT and old.member != self.member:
            raise Forbidden(_("Only its expert can withdraw an assessment. A facilitator can reject it."))
        if old.superseded_at:
            raise Conflict(_("This assessment has been superseded or withdrawn already."))
        entry = ratings.Entry(old.failure_mode_id, ratings.WITHDRAWN, old.stage, old.source, seen=old.pk)
        ratings.record(self.member, [entry])
        return Response(status=204)


urlpatterns = routes("assessments", AssessmentViewSet, "assessment")
