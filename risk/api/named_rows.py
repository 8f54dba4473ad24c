"""How an analysis names the rows that it speaks of."""

from typing import Any

from rest_framework import serializers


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
