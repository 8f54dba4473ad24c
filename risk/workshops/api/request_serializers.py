"""What the workshop routes take."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from risk import limits
from risk.models.actions import Kind
from risk.web.api.fields import IdField, RatingField, StageField
from risk.workshops.services.agenda import Scope

_OPEN_ROW = "The row that you believe to be open. The request is refused if another is."

_TOP = (
    "The highest level of the scales that a person had before them. The request is refused if that has changed, "
    "or if an occurrence such as 7/10 could be a level or a share."
)


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=limits.CELL_CHARACTERS, **options)


def _top() -> IdField:
    return IdField(required=False, help_text=_TOP)


def _round() -> IdField:
    help_text = "The number of the round that you saw. The request is refused if the row is in another."
    return IdField(required=False, allow_null=True, help_text=help_text)


def _agreed_version() -> serializers.IntegerField:
    help_text = (
        "The id of the agreed rating that you saw, or 0 for none. The request is refused if it replaces another."
    )
    return serializers.IntegerField(required=False, min_value=0, help_text=help_text)


class WorkshopSettingsSerializer(serializers.Serializer[Any]):
    title = serializers.CharField(required=False, max_length=200)
    locked = serializers.BooleanField(required=False, help_text="Nobody new may join, except facilitators.")
    hide_names = serializers.BooleanField(required=False, help_text="On the screens and in the minutes.")


class NewWorkshopSerializer(WorkshopSettingsSerializer):
    title = serializers.CharField(required=False, allow_blank=True, max_length=200)
    stage = StageField()
    scope = serializers.ChoiceField(
        Scope.choices, required=False, help_text="By default `selection` if `failure_modes` is given, else `all`."
    )
    failure_modes = serializers.ListField(child=IdField(), required=False, max_length=limits.ROWS)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        scope = values.setdefault("scope", Scope.SELECTION if "failure_modes" in values else Scope.ALL)
        if values.get("failure_modes") and scope != Scope.SELECTION:
            raise serializers.ValidationError({"failure_modes": _("These go with the scope “selection” only.")})
        return values


class AgendaRowsSerializer(serializers.Serializer[Any]):
    failure_modes = serializers.ListField(child=IdField(), allow_empty=False, max_length=limits.ROWS)


class OpeningSerializer(serializers.Serializer[Any]):
    failure_mode = IdField(required=False, help_text="By default the next row that has no decision.")
    new_round = serializers.BooleanField(
        required=False, allow_null=True, help_text="False shows a revealed or decided row as it was left."
    )
    open_row = serializers.IntegerField(required=False, min_value=0, help_text=f"{_OPEN_ROW} 0 stands for none.")
    round = _round()


class OpenRowSerializer(serializers.Serializer[Any]):
    failure_mode = IdField(required=False, help_text=_OPEN_ROW)


class ReasonSerializer(OpenRowSerializer):
    reason = _text(required=False, allow_blank=True)


class ParkingSerializer(ReasonSerializer):
    if_undecided = serializers.BooleanField(
        required=False, help_text="Answer 409 if the row has been decided meanwhile."
    )


class RevealSerializer(OpenRowSerializer):
    round = _round()


class PoolAcceptanceSerializer(ReasonSerializer):
    round = _round()
    version = _agreed_version()


class AgreementSerializer(OpenRowSerializer):
    severity = RatingField()
    occurrence = RatingField()
    detection = RatingField()
    reason = _text()
    top = _top()
    version = _agreed_version()


class SeenVoteSerializer(serializers.Serializer[Any]):
    severity = serializers.CharField(required=False, allow_blank=True)
    occurrence = serializers.CharField(required=False, allow_blank=True)
    detection = serializers.CharField(required=False, allow_blank=True)


class NewVoteSerializer(serializers.Serializer[Any]):
    """Replaces your earlier vote in this round as a whole."""

    failure_mode = IdField()
    severity = RatingField()
    occurrence = RatingField()
    detection = RatingField()
    abstain = serializers.BooleanField(default=False)
    round = IdField(required=False, help_text="The round's number, so that a late vote cannot land in the next one.")
    top = _top()
    seen = serializers.ListField(
        child=SeenVoteSerializer(),
        required=False,
        max_length=50,
        help_text="Your votes in this round that you know of. The request is refused if it would replace another.",
    )


class NewProposalSerializer(serializers.Serializer[Any]):
    name = _text()
    effect = _text(required=False, allow_blank=True)
    cause = _text(required=False, allow_blank=True)


class NewWorkshopActionSerializer(serializers.Serializer[Any]):
    failure_mode = IdField(required=False, help_text="By default the open row.")
    description = _text()
    kind = serializers.ChoiceField(Kind.choices, required=False, allow_blank=True)
    owner = IdField(required=False, allow_null=True, help_text="A member's id.")
    owner_name = _text(required=False, allow_blank=True, help_text="A name that exactly one member has means them.")
    due = serializers.DateField(required=False, allow_null=True)


class JoiningSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(max_length=500, help_text="The short code, or the link.")
    name = serializers.CharField(required=False, allow_blank=True, help_text="Needed unless you are a member.")
