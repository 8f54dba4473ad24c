from typing import Any

from django import forms

from risk.typed_numbers import as_typed


class NumberField(forms.FloatField):
    """Shows 1000 as "1000" rather than "1000.0"."""

    def prepare_value(self, value: Any) -> Any:
        return as_typed(value) if isinstance(value, float) else value
