"""How an answer names the rows that it speaks of, and gives their scores."""

from typing import Any

from rest_framework import serializers

from risk.web.api.fields import PriorityRankField, RiskClassField


class NamedRowSerializer(serializers.Serializer[Any]):
    """For an entry that holds its FailureMode as `row`."""

    id = serializers.IntegerField(source="row.pk")
    number = serializers.IntegerField(source="row.number")
    name = serializers.CharField(source="row.title", allow_blank=True)


class RowLevelsSerializer(NamedRowSerializer):
    severity = serializers.IntegerField(allow_null=True)
    occurrence = serializers.IntegerField(allow_null=True)
    detection = serializers.IntegerField(allow_null=True)
    action_priority = serializers.ChoiceField(["H", "M", "L"], allow_null=True)


class ScoreSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField(allow_null=True)
    rank = serializers.IntegerField(allow_null=True)
    points = serializers.ListField(child=serializers.FloatField(), allow_null=True, required=False)


class ScoredRowSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(allow_blank=True)
    severity = serializers.IntegerField(allow_null=True)
    occurrence = serializers.IntegerField(allow_null=True)
    detection = serializers.IntegerField(allow_null=True)
    action_priority = serializers.ChoiceField(["H", "M", "L"], allow_null=True)
    risk_class = RiskClassField()
    priority_rank = PriorityRankField()
    urgent = serializers.BooleanField()
    raters = serializers.IntegerField()
    disagreement = serializers.BooleanField()
    scores = serializers.DictField(child=ScoreSerializer(), help_text="By the id of each method.")
