"""The rows that a previewed change would move."""

from typing import Any

from rest_framework import serializers

from risk.core.what_if import MOST_LISTED
from risk.web.api.fields import PriorityRankField, RiskClassField


class RowPlaceSerializer(serializers.Serializer[Any]):
    severity = serializers.IntegerField(allow_null=True)
    occurrence = serializers.IntegerField(allow_null=True)
    detection = serializers.IntegerField(allow_null=True)
    risk_class = RiskClassField()
    priority_rank = PriorityRankField()
    urgent = serializers.BooleanField()


class ChangingRowSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    number = serializers.IntegerField()
    name = serializers.CharField()
    before = RowPlaceSerializer()
    after = RowPlaceSerializer()


class ChangingRowsSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    changed = serializers.IntegerField(help_text="Those that change their class, rank or urgency.")
    change_class = serializers.IntegerField()
    change_rank = serializers.IntegerField()
    change_urgency = serializers.IntegerField()
    changes = ChangingRowSerializer(many=True, help_text=f"The first {MOST_LISTED} in the priority order.")
