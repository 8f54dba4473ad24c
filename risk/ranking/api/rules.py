"""A project's rule base, what it gives, and the intuitionistic rule table."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk import limits
from risk.core.errors import Invalid
from risk.models import Project
from risk.projects.queries import rule_book
from risk.projects.services import rule_base
from risk.ranking.queries import rule_table
from risk.web.api.base import ProjectViewSet, seen_version, validated
from risk.web.api.fields import RatingField, StageQuerySerializer, VersionField
from scoring.ratings import MAX_LENGTH
from scoring.rule_base import CONDITIONS, reversals
from scoring.scales import FACTORS


def _grade(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=4, help_text="From 0, very low, to 4, very high.", **options)


class RuleSerializer(serializers.Serializer[Any]):
    index = serializers.IntegerField(
        min_value=0, max_value=len(CONDITIONS) - 1, help_text="25 × severity + 5 × occurrence + detection."
    )
    severity = _grade(read_only=True)
    occurrence = _grade(read_only=True)
    detection = _grade(read_only=True)
    risk = _grade(required=False)
    advice = serializers.CharField(required=False, allow_blank=True, max_length=limits.CELL_CHARACTERS)


class ReversalSerializer(serializers.Serializer[Any]):
    milder = serializers.IntegerField(help_text="The index of a rule.")
    worse = serializers.IntegerField(help_text="The rule one grade above it in `factor`, which concludes a lower risk.")
    factor = serializers.ChoiceField(FACTORS)


class RuleBaseSerializer(serializers.Serializer[Any]):
    version = VersionField()
    rules = serializers.ListField(child=RuleSerializer(), max_length=len(CONDITIONS))
    is_default = serializers.BooleanField(read_only=True)
    reversals = ReversalSerializer(many=True, read_only=True, help_text="Empty if the rule base is monotone.")


class FiredRuleSerializer(serializers.Serializer[Any]):
    rule = RuleSerializer()
    share = serializers.FloatField(help_text="Its part in the method `rules`. The shares sum to 1.")
    strength = serializers.FloatField(help_text="Its degree in the method `mamdani`.")


class FiredRulesSerializer(serializers.Serializer[Any]):
    current = serializers.BooleanField()
    fired = FiredRuleSerializer(many=True, help_text="Strongest first. Empty for an unrated or hidden row.")


class SurfaceQuerySerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField([*rule_book.INFERENCES, "tifn"], default="rules")
    detection = serializers.IntegerField(min_value=1, max_value=10)


class SurfaceSerializer(SurfaceQuerySerializer):
    values = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()),
        help_text="A list for each level of severity from 1, holding a value for each level of occurrence from 1.",
    )


class RuleTableQuerySerializer(serializers.Serializer[Any]):
    severity = serializers.CharField(max_length=MAX_LENGTH, help_text=RatingField().help_text)
    occurrence = serializers.CharField(max_length=MAX_LENGTH)
    detection = serializers.CharField(max_length=MAX_LENGTH)


class RuleTableEntrySerializer(RuleTableQuerySerializer):
    value = serializers.FloatField(help_text="The value of the TIFN-RPN.")
    points = serializers.ListField(child=serializers.FloatField())
    notation = serializers.CharField()
    rpn = serializers.IntegerField()
    action_priority = serializers.ChoiceField(["H", "M", "L"], allow_null=True)
    urgent = serializers.BooleanField()


def _rule_base(project: Project) -> Response:
    described = {
        "version": project.version,
        "rules": rule_book.rules_of(project),
        "is_default": rule_book.is_default(project),
        "reversals": reversals(rule_book.classes_of(project)),
    }
    return Response(RuleBaseSerializer(described).data)


class RulesViewSet(ProjectViewSet):
    @extend_schema(responses=RuleBaseSerializer)
    def retrieve(self, request: Request, project_id: int) -> Response:
        """All 125 rules, and those that make the base non-monotone."""
        return _rule_base(self.member.project)

    @extend_schema(request=RuleBaseSerializer, responses=RuleBaseSerializer)
    def update(self, request: Request, project_id: int) -> Response:
        """Replace the rule base. One that leaves out a rule or its risk is refused."""
        body = validated(RuleBaseSerializer, request.data)
        return _rule_base(rule_base.replace(self.member, body["rules"], seen_version(request, body)))

    @extend_schema(request=RuleBaseSerializer, responses=RuleBaseSerializer)
    def partial_update(self, request: Request, project_id: int) -> Response:
        """Change the risk or the advice of the rules that are listed."""
        body = validated(RuleBaseSerializer, request.data)
        return _rule_base(rule_base.edit(self.member, body["rules"], seen_version(request, body)))

    @extend_schema(request=None, responses=RuleBaseSerializer)
    def reset(self, request: Request, project_id: int) -> Response:
        """Go back to the default rules, with no advice."""
        return _rule_base(rule_base.reset(self.member, seen_version(request, {})))

    @extend_schema(parameters=[SurfaceQuerySerializer], responses=SurfaceSerializer)
    def surface(self, request: Request, project_id: int) -> Response:
        """A method's value at every whole severity and occurrence, for one level of detection."""
        project, query = self.member.project, validated(SurfaceQuerySerializer, request.query_params)
        if query["detection"] > (top := project.rating_scales().top):
            raise Invalid.field("detection", _("Give a level from 1 to %(top)d.") % {"top": top})
        if query["method"] == "tifn":
            values = [[value for value, _letter in line] for line in rule_table.sheet(project, query["detection"])]
        else:
            values = rule_book.surface(project, **query)[1].tolist()
        return Response({**query, "values": values})

    @extend_schema(parameters=[RuleTableQuerySerializer], responses=RuleTableEntrySerializer)
    def table(self, request: Request, project_id: int) -> Response:
        """The TIFN-RPN of three ratings, such as names of levels, on the project's scales. Nothing is stored."""
        reading = rule_table.read(self.member.project, validated(RuleTableQuerySerializer, request.query_params))
        return Response(RuleTableEntrySerializer(reading).data)

    @extend_schema(parameters=[StageQuerySerializer], responses=FiredRulesSerializer)
    def fired(self, request: Request, project_id: int, row_id: int) -> Response:
        """The rules that one row fires, how strongly, and their advice."""
        row = get_object_or_404(self.member.project.failure_modes.live(), pk=row_id)
        board = self.asked_board()
        fired = {"current": board.status.current, "fired": rule_book.fired_for(board, row.pk)}
        return Response(FiredRulesSerializer(fired).data)


_view = RulesViewSet.as_view
urlpatterns = [
    path(
        "projects/<int:project_id>/rules/",
        _view({"get": "retrieve", "put": "update", "patch": "partial_update"}),
        name="rules",
    ),
    path("projects/<int:project_id>/rules/reset/", _view({"post": "reset"}), name="rules-reset"),
    path("projects/<int:project_id>/rules/surface/", _view({"get": "surface"}), name="rules-surface"),
    path("projects/<int:project_id>/rules/table/", _view({"get": "table"}), name="rules-table"),
    path("projects/<int:project_id>/failure-modes/<int:row_id>/rules/", _view({"get": "fired"}), name="fired-rules"),
]
