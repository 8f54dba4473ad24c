"""What the worksheet's routes take and give."""

from typing import Any, get_args

from django.utils.translation import gettext as _
from rest_framework import serializers

from risk.api.base import BULK_LIMIT
from risk.api.fields import IdField
from risk.api.paging import PageSerializer
from risk.grid import columns, selecting
from risk.limits import ROWS
from risk.models import FailureMode, Review, Source, Stage

CELL_LIMIT = 200_000


def _text(help_text: str | None = None, **options: Any) -> serializers.CharField:
    return serializers.CharField(allow_blank=True, trim_whitespace=False, help_text=help_text, **options)


def _level() -> serializers.IntegerField:
    return serializers.IntegerField(required=False, min_value=1, max_value=10, help_text="A team level.")


class WorksheetViewSerializer(serializers.Serializer[Any]):
    q = serializers.CharField(
        required=False, max_length=selecting.SEARCH_CHARACTERS, help_text="Words of a row's text, or `#12` for row 12."
    )
    item = IdField(required=False, min_value=0, help_text="This item and those under it; 0 for rows with none.")
    severity, occurrence, detection = _level(), _level(), _level()
    priority = serializers.ChoiceField(selecting.PRIORITIES, required=False)
    show = serializers.ChoiceField(list(selecting.SHOWS), required=False)
    sort = serializers.CharField(
        required=False, help_text="`number` or a column's id. Scores go worst first and text from A to Z; `-` reverses."
    )


class WorksheetIdsSerializer(serializers.Serializer[Any]):
    ids = serializers.RegexField(
        r"^[0-9]{1,18}(,[0-9]{1,18}){0,999}$",
        required=False,
        help_text="Only these rows, whatever the filters: `3,1,7`.",
    )


class WorksheetRatingSerializer(serializers.Serializer[Any]):
    level = serializers.IntegerField(allow_null=True, help_text="The team level.")
    others = serializers.IntegerField(help_text="How many experts other than you have a rating that counts.")
    disagreement = serializers.BooleanField()
    expert = _text("Your own rating.")
    agreed = _text()
    imported = _text()


class WorksheetScoreSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField(allow_null=True)
    rank = serializers.IntegerField(allow_null=True)


class WorksheetStageSerializer(serializers.Serializer[Any]):
    severity = WorksheetRatingSerializer()
    occurrence = WorksheetRatingSerializer()
    detection = WorksheetRatingSerializer()
    own_status = serializers.ChoiceField(Review.choices, allow_null=True)
    agreed_reason = _text()
    action_priority = serializers.ChoiceField(selecting.PRIORITIES, allow_null=True)
    urgent = serializers.BooleanField()
    hidden = serializers.BooleanField(help_text="Its scores would show you one expert's rating before you gave yours.")
    scores = serializers.DictField(child=WorksheetScoreSerializer(), help_text="By the id of each method.")
    outlook = serializers.ChoiceField(["expected", "achieved"], required=False, help_text="Of the residual stage.")


class WorksheetActionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    description = serializers.CharField()
    status = serializers.CharField()
    overdue = serializers.BooleanField()


class WorksheetRowSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    number = serializers.IntegerField()
    state = serializers.ChoiceField(FailureMode.State.choices)
    proposed_by = serializers.IntegerField(allow_null=True)
    proposed_by_name = _text()
    cells = serializers.DictField(child=serializers.CharField(), help_text="The texts that are not empty, by column.")
    current = WorksheetStageSerializer()
    residual = WorksheetStageSerializer(allow_null=True)
    actions = WorksheetActionSerializer(many=True)
    needs_action = serializers.BooleanField(help_text="High priority or urgent, with no action and no reason for none.")


class WorksheetOrderSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(help_text="The project's.")
    current = serializers.BooleanField(help_text="False while scores are behind.")
    ids = serializers.ListField(child=serializers.IntegerField())


class WorksheetPageSerializer(PageSerializer):
    version = serializers.IntegerField(help_text="The project's.")
    current = serializers.BooleanField(help_text="False while scores are behind.")
    require_approval = serializers.BooleanField(help_text="Whether your own rating counts only once it is approved.")
    results = WorksheetRowSerializer(many=True)


class WorksheetColumnSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    kind = serializers.ChoiceField(get_args(columns.Kind))
    group = serializers.CharField()
    name = serializers.CharField(help_text="The field, factor, method or header.")
    shown = serializers.BooleanField(help_text="Whether the page shows it unasked.")
    stage = serializers.ChoiceField(Stage.choices)
    heading = _text("A short label, if it has one.")
    hint = _text()
    choices = serializers.ListField(child=serializers.CharField())

    def get_fields(self) -> dict[str, Any]:
        # Declared here because `label` is also an attribute of every serializer.
        return super().get_fields() | {"label": serializers.CharField()}


class WorksheetColumnsSerializer(serializers.Serializer[Any]):
    columns = WorksheetColumnSerializer(many=True)


def _row(**options: Any) -> IdField:
    return IdField(min_value=-(2**53), **options)


class WorksheetCellSerializer(serializers.Serializer[Any]):
    row = _row(help_text="A row's id, or the negative id that you gave it in `add`.")
    column = serializers.CharField(help_text="Such as `name`, `item`, `severity` or `extra.Supplier`.")
    value = _text("As it would be typed. An empty text clears the cell.")
    was = _text("The text that you read. The step is refused if the cell now says something else.", required=False)
    reason = _text("For an agreed rating.", required=False)

    def get_fields(self) -> dict[str, Any]:
        # Declared here because `source` is also an attribute of every serializer.
        source = serializers.ChoiceField(Source.choices, required=False, help_text="Of a rating; by default `expert`.")
        return super().get_fields() | {"source": source}


class WorksheetPlacingSerializer(serializers.Serializer[Any]):
    rows = serializers.ListField(child=_row(), allow_empty=False, max_length=BULK_LIMIT)
    after = _row(required=False, allow_null=True, help_text="The row above them: 0 for the top, null for the end.")


class WorksheetMoveSerializer(WorksheetPlacingSerializer):
    after = _row(help_text="The row above them, or 0 for the top.")


def _many(child: serializers.Field[Any, Any, Any, Any], limit: int) -> serializers.ListField:
    return serializers.ListField(child=child, required=False, max_length=limit)


class WorksheetStepSerializer(serializers.Serializer[Any]):
    """Carried out in this order, all or nothing."""

    restore = _many(IdField(), ROWS)
    accept = _many(IdField(), ROWS)
    add = _many(WorksheetPlacingSerializer(), 100)
    cells = _many(WorksheetCellSerializer(), CELL_LIMIT)
    move = _many(WorksheetMoveSerializer(), 100)
    delete = _many(_row(), ROWS)
    key = serializers.SlugField(
        required=False, max_length=64, help_text="A step sent again with its key, within an hour, adds no rows again."
    )

    def validate_add(self, placings: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if sum(len(placing["rows"]) for placing in placings) > BULK_LIMIT:
            raise serializers.ValidationError(_("One step adds at most %(limit)s rows.") % {"limit": f"{BULK_LIMIT:,}"})
        return placings


class WorksheetOutcomeSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(help_text="The project's, afterwards.")
    added = serializers.DictField(child=serializers.IntegerField(), help_text="Each new row's id, by its negative one.")
