"""Changing the number of levels: the preview, the conversion and its undoing."""

from typing import Any

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.models import Project, Role
from risk.projects.api.projects import ProjectSerializer
from risk.projects.queries import scale_preview
from risk.projects.queries.scale_plan import Plan
from risk.projects.services import projects
from risk.web.api.base import ProjectViewSet, seen_version, validated
from risk.web.api.fields import VersionField
from risk.web.api.what_if import ChangingRowsSerializer
from scoring.scale_data import preset_labels
from scoring.scales import FACTORS, TOPS


class ScaleChoiceSerializer(serializers.Serializer[Any]):
    """Give `top` or `preset`."""

    top = serializers.IntegerField(
        required=False, min_value=TOPS[0], max_value=TOPS[-1], help_text="The project's own scales on so many levels."
    )
    preset = serializers.ChoiceField(list(preset_labels()), required=False)
    keep_numbers = serializers.BooleanField(
        default=False, help_text="For ratings that were meant on the new number of levels all along."
    )
    version = VersionField()

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if ("top" in values) == ("preset" in values):
            raise serializers.ValidationError({"top": _("Give either a number of levels or a preset.")})
        return values


class UndoConversionSerializer(serializers.Serializer[Any]):
    version = VersionField()


class BeforeAndAfterSerializer(serializers.Serializer[Any]):
    before = serializers.IntegerField(allow_null=True)
    after = serializers.IntegerField(allow_null=True)


class LevelChangeSerializer(BeforeAndAfterSerializer):
    name_before = serializers.CharField()
    name_after = serializers.CharField()
    probability_before = serializers.FloatField(allow_null=True)
    probability_after = serializers.FloatField(allow_null=True)
    ratings = serializers.IntegerField(help_text="How many stand on the old level.")


class LevelChangesSerializer(serializers.Serializer[Any]):
    severity = LevelChangeSerializer(many=True)
    occurrence = LevelChangeSerializer(many=True)
    detection = LevelChangeSerializer(many=True)


class RewordingSerializer(serializers.Serializer[Any]):
    factor = serializers.ChoiceField(FACTORS)
    before = serializers.CharField()
    after = serializers.CharField()
    level_before = serializers.IntegerField()
    level_after = serializers.IntegerField()
    count = serializers.IntegerField()


class ConvertedRatingsSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(help_text="All that stand, each factor of an assessment by itself.")
    changed = serializers.IntegerField(help_text="Those that get another text or level.")
    given_since = serializers.IntegerField(help_text="For an undo: those that have no earlier text to go back to.")
    changes = RewordingSerializer(many=True, help_text=f"The {scale_preview.MOST_LISTED} most frequent.")


class ScalePreviewSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(help_text="Send it with the change, to be refused if the scales change first.")
    top = BeforeAndAfterSerializer()
    is_undo = serializers.BooleanField(help_text="Whether the ratings get their texts from before a conversion back.")
    keep_numbers = serializers.BooleanField()
    levels = LevelChangesSerializer()
    ratings = ConvertedRatingsSerializer()
    rows = ChangingRowsSerializer()
    rpn_threshold = BeforeAndAfterSerializer()
    workshops = serializers.ListField(child=serializers.CharField(), help_text="The titles of those under way.")
    losses = serializers.ListField(child=serializers.CharField())


def _previewed(plan: Plan) -> Response:
    plan.require_room()
    return Response(ScalePreviewSerializer(scale_preview.of(plan)).data)


def _shown(project: Project) -> Response:
    vars(project)["role"] = Role.OWNER
    return Response(ProjectSerializer(project).data)


class ScalesViewSet(ProjectViewSet):
    write_role = Role.OWNER
    roles = {"preview": Role.OWNER, "preview_undo": Role.OWNER}

    @extend_schema(
        operation_id="projects_scales_convert_preview",
        parameters=[ScaleChoiceSerializer],
        responses=ScalePreviewSerializer,
    )
    def preview(self, request: Request, project_id: int) -> Response:
        """What the same POST would do to the levels, the ratings and the priority order. Nothing is stored."""
        project, asked = self.member.project, validated(ScaleChoiceSerializer, request.query_params)
        scales = projects.chosen_scales(project, asked.get("top") or asked["preset"])
        return _previewed(Plan.to(project, scales, asked["keep_numbers"]))

    @extend_schema(request=ScaleChoiceSerializer, responses=ProjectSerializer)
    def convert(self, request: Request, project_id: int) -> Response:
        """Replace the scales, and move every rating, the RPN threshold and workshops under way to the new levels."""
        asked = validated(ScaleChoiceSerializer, request.data)
        choice, seen = asked.get("top") or asked["preset"], seen_version(request, asked)
        return _shown(projects.choose_scales(self.member, choice, seen, keep_numbers=asked["keep_numbers"]))

    @extend_schema(operation_id="projects_scales_undo_preview", responses=ScalePreviewSerializer)
    def preview_undo(self, request: Request, project_id: int) -> Response:
        """What undoing the last conversion would do. 409 if there is none."""
        return _previewed(Plan.of_undo(self.member.project))

    @extend_schema(request=UndoConversionSerializer, responses=ProjectSerializer)
    def undo(self, request: Request, project_id: int) -> Response:
        """Bring back the scales and ratings from before the last conversion. Ratings given since are converted."""
        seen = seen_version(request, validated(UndoConversionSerializer, request.data))
        return _shown(projects.undo_conversion(self.member, seen))


_view = ScalesViewSet.as_view
urlpatterns = [
    path(
        "projects/<int:project_id>/scales/convert/", _view({"get": "preview", "post": "convert"}), name="scales-convert"
    ),
    path("projects/<int:project_id>/scales/undo/", _view({"get": "preview_undo", "post": "undo"}), name="scales-undo"),
]
