import django_filters
from django import forms
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from risk.models.ids import LARGEST_ID


@extend_schema_field(OpenApiTypes.INT)
class IdFilter(django_filters.Filter):
    """Filters by a plain number. A model choice would tell whether an id exists in some other project."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None, **options: object) -> None:
        super().__init__(field_name, **{"min_value": 1, "max_value": LARGEST_ID, **options})
