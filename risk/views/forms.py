"""What forms share."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest

from risk.errors import Message
from risk.figures import as_typed
from risk.models.versioned import Versioned


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class VersionedForm(forms.Form):
    """Edits fields of a model through a service. Only what was touched is sent, so that others' edits stay."""

    model: type[Versioned]
    model_fields: Sequence[str]
    help_texts: Mapping[str, Message] = {}

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, request: HttpRequest, subject: Versioned) -> None:
        super().__init__(request.POST if request.method == "POST" else None, label_suffix="")
        help_texts: Any = self.help_texts
        self.fields = forms.fields_for_model(self.model, self.model_fields, help_texts=help_texts) | self.fields
        self.initial = self.starting_values(subject)
        for name, field in self.fields.items():
            field.show_hidden_initial = name != "version"
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3

    def starting_values(self, subject: Versioned) -> dict[str, Any]:
        return {name: getattr(subject, name) for name in (*self.model_fields, "version")}

    def changes(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data if name != "version"}


class NumberField(forms.FloatField):
    """Shows 1000 as "1000" rather than "1000.0"."""

    def prepare_value(self, value: Any) -> Any:
        return as_typed(value) if isinstance(value, float) else value
