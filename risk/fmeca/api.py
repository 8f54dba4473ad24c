from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from risk.columns import FMECA_FIELDS
from risk.core.item_paths import Tree
from risk.fmeca import queries, services
from risk.models import FailureMode
from risk.web.api.base import ProjectViewSet, seen_version, validated
from risk.web.api.fields import IdField, VersionField
from scoring.criticality import LEVELS, SEVERITY_CLASSES


def _figure(source: str, help_text: str) -> serializers.FloatField:
    return serializers.FloatField(source=f"figures.{source}", allow_null=True, help_text=help_text)


class ModeSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="The first of its rows.")
    failure_modes = serializers.ListField(source="row_ids", child=serializers.IntegerField(), help_text="One a cause.")
    item = serializers.IntegerField(source="figures.item_id", allow_null=True)
    function = serializers.CharField(source="figures.function", allow_blank=True)
    name = serializers.CharField(source="figures.name", allow_blank=True)
    failure_rate = _figure("failure_rate", "λ, set on the item.")
    mode_ratio = _figure("mode_ratio", "α")
    effect_probability = _figure("effect_probability", "β")
    operating_time = _figure("operating_time", "t")
    severity_class = serializers.ChoiceField(SEVERITY_CLASSES, allow_blank=True)
    mission_phase = serializers.CharField(allow_blank=True)
    criticality = serializers.FloatField(allow_null=True, help_text="Cm = β·α·λ·t")
    level = serializers.ChoiceField(LEVELS, allow_blank=True)
    differ = serializers.BooleanField(help_text="Its rows give different figures, and the highest Cm counts.")


class FailureDataSerializer(serializers.ModelSerializer[FailureMode]):
    version = VersionField()

    class Meta:
        model = FailureMode
        fields = [*FMECA_FIELDS, "version"]


class ItemCriticalitySerializer(serializers.Serializer[Any]):
    item = serializers.IntegerField(source="item_id")
    name = serializers.CharField(source="item_name")
    path = serializers.CharField(help_text="With the items above it, as in `Pump › Seal`.")
    severity_class = serializers.ChoiceField(SEVERITY_CLASSES)
    mission_phase = serializers.CharField(allow_blank=True)
    criticality = serializers.FloatField(allow_null=True, help_text="Cr, the sum of its modes' Cm.")
    modes = serializers.IntegerField()
    incomplete = serializers.IntegerField(help_text="Those of its modes that have no Cm, and are left out.")


class CriticalityCellSerializer(serializers.Serializer[Any]):
    level = serializers.ChoiceField(LEVELS)
    severity_class = serializers.ChoiceField(SEVERITY_CLASSES)
    modes = serializers.IntegerField()


class CriticalityMatrixSerializer(serializers.Serializer[Any]):
    cells = CriticalityCellSerializer(many=True)
    unplaced = serializers.IntegerField(help_text="Modes that lack α or a severity class.")


class ScopeSerializer(serializers.Serializer[Any]):
    item = IdField(required=False)
    severity_class = serializers.ChoiceField(SEVERITY_CLASSES, required=False)
    mission_phase = serializers.CharField(required=False, allow_blank=True)


class ModeScopeSerializer(ScopeSerializer):
    level = serializers.ChoiceField(LEVELS, required=False)


class CriticalityViewSet(ProjectViewSet):
    queryset = FailureMode.objects.none()

    def _modes(self, scope: type[ScopeSerializer]) -> Any:
        services.require_on(self.member.project)
        return queries.narrowed(queries.modes(self.member.project), **validated(scope, self.request.query_params))

    @extend_schema(parameters=[ModeScopeSerializer], responses=ModeSerializer(many=True))
    def modes(self, request: Request, project_id: int) -> Response:
        """Each failure mode once, however many causes it has, with its Cm and level."""
        page = self.paginate(self._modes(ModeScopeSerializer))
        return self.get_paginated_response(ModeSerializer(page, many=True).data)

    @extend_schema(request=FailureDataSerializer, responses=ModeSerializer)
    def update_mode(self, request: Request, project_id: int, pk: int) -> Response:
        """Set the figures of the mode that this row belongs to, on all of its rows. `version` is this row's."""
        project = self.member.project
        row = get_object_or_404(project.failure_modes.live(), pk=pk)
        values = validated(FailureDataSerializer, request.data, partial=True)
        seen = seen_version(request, values)
        services.update(self.member, [services.ModeEdit(pk, values, {} if seen is None else {pk: seen})])
        return Response(ModeSerializer(queries.mode_with(queries.modes_beside(project, row), pk)).data)

    @extend_schema(parameters=[ScopeSerializer], responses=ItemCriticalitySerializer(many=True))
    def items(self, request: Request, project_id: int) -> Response:
        """Cr for each item, severity class and mission phase: the worst class first, then the highest Cr."""
        found = queries.items_of(self._modes(ScopeSerializer))
        tree = Tree.of(self.member.project)
        entries = [vars(item) | {"path": tree.path(item.item_id)} for item in self.paginate(found)]
        return self.get_paginated_response(ItemCriticalitySerializer(entries, many=True).data)

    @extend_schema(parameters=[ScopeSerializer], responses=CriticalityMatrixSerializer)
    def matrix(self, request: Request, project_id: int) -> Response:
        """How many modes stand at each level in each severity class."""
        modes = self._modes(ScopeSerializer)
        cells = [cell for line in queries.matrix_of(modes) for cell in line]
        return Response({"cells": cells, "unplaced": len(modes) - sum(cell["modes"] for cell in cells)})


def _route(tail: str, name: str, **actions: str) -> Any:
    view = CriticalityViewSet.as_view(dict(actions))
    return path(f"projects/<int:project_id>/criticality/{tail}", view, name=f"criticality-{name}")


urlpatterns = [
    _route("modes/", "modes", get="modes"),
    _route("modes/<int:pk>/", "mode", patch="update_mode"),
    _route("items/", "items", get="items"),
    _route("matrix/", "matrix", get="matrix"),
]
