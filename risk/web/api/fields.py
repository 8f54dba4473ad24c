"""Serializer fields that several routes use."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from risk.core import strengths
from risk.models import Stage
from risk.models.ids import LARGEST_ID
from scoring import OCCURRENCE_TABLES, Scales, occurrence_table_of
from scoring.priority import CLASSES
from scoring.ratings import MAX_LENGTH


class IdField(serializers.IntegerField):
    """The id of another object. The service checks that it belongs to the project."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": 1, "max_value": LARGEST_ID, **options})


class VersionField(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        help_text = "Send back the one you read: the edit is refused if someone has changed the same field since."
        super().__init__(**{"required": False, "min_value": 0, "help_text": help_text, **options})


@extend_schema_field({"oneOf": [{"type": "string", "maxLength": MAX_LENGTH}, {"type": "number"}]})
class RatingField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        help_text = "In the rating grammar: `7`, `7?`, `6-8`, `Major`, `H`, `(7; 1, 2; 2, 2)`, `1 in 200`."
        defaults = {"required": False, "allow_blank": True, "allow_null": True, "help_text": help_text}
        super().__init__(**{"max_length": MAX_LENGTH, **defaults, **options})


@extend_schema_field({"oneOf": [{"type": "number", "minimum": 0, "maximum": 1}, {"type": "string", "maxLength": 40}]})
class StrengthField(serializers.Field[Any, Any, Any, Any]):
    """The service reads it, so that every channel refuses in the same words."""

    def __init__(self, **options: Any) -> None:
        help_text = "From 0 to 1, or one of `VL`, `L`, `M`, `H` and `VH`. It is read back as a number, by default 1."
        super().__init__(**{"required": False, "allow_null": True, "help_text": help_text, **options})

    def get_attribute(self, instance: Any) -> float:
        return strengths.in_effect(super().get_attribute(instance))

    def to_representation(self, value: float) -> float:
        return value

    def to_internal_value(self, data: Any) -> Any:
        return data


class StageField(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"choices": Stage.choices, "default": Stage.CURRENT.value, **options})


class OrderField(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        help_text = "`priority` is by risk class, then urgency, then the main method: the order of the pages."
        super().__init__(**{"choices": ["priority", "method"], "required": False, "help_text": help_text, **options})


class RiskClassField(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        help_text = "The Action Priority; on a sheet with no detection ratings, the class from the matrix."
        super().__init__(**{"choices": CLASSES, "allow_null": True, "help_text": help_text, **options})


class PriorityRankField(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        help_text = "By risk class, then urgency, then the main method. Null for a row that lacks a rating."
        super().__init__(**{"allow_null": True, "help_text": help_text, **options})


class OccurrenceTableField(serializers.ChoiceField):
    """Write-only, or a client that sends a project back with probabilities of its own would have them overwritten."""

    def __init__(self, **options: Any) -> None:
        help_text = "Replaces the probabilities of the occurrence scale with those of this table."
        defaults = {"choices": list(OCCURRENCE_TABLES), "required": False, "write_only": True, "help_text": help_text}
        super().__init__(**{**defaults, **options})


@extend_schema_field({"type": "string", "nullable": True})
class TableInUseField(serializers.ReadOnlyField):
    def __init__(self, **options: Any) -> None:
        help_text = "The occurrence table that the scales hold. Null where the probabilities are the project's own."
        super().__init__(**{"source": "rating_scales", "help_text": help_text, **options})

    def to_representation(self, value: Scales) -> str | None:
        table = occurrence_table_of(value)
        return table.id if table else None


class IdsSerializer(serializers.Serializer[Any]):
    ids = serializers.ListField(child=IdField(), allow_empty=False, max_length=100_000)


class StageQuerySerializer(serializers.Serializer[Any]):
    stage = StageField()


class OrderQuerySerializer(serializers.Serializer[Any]):
    order = OrderField()
