"""What forms share."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest
from django.utils.translation import gettext as _

from risk.core.errors import Message, Stale
from risk.core.number_format import as_typed
from risk.models.versioned import Versioned


class Renderer(TemplatesSetting):
    form_template_name = "web/forms/form.html"
    field_template_name = "web/forms/field.html"


class EditForm(forms.Form):
    """Edits something that others edit too. Only what was touched is sent, so that their edits stay."""

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None, label_suffix="")

    def start_from(self, stored: dict[str, Any]) -> None:
        """The page carries what each field started from, by which the touched ones are known."""
        self.initial = stored
        for field in self.fields.values():
            field.show_hidden_initial = not field.widget.is_hidden

    def changes(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data if not self.fields[name].widget.is_hidden}

    def show_clash(self, clash: Stale) -> None:
        """Keep what was typed, and bring all else up to date. Saving again is then a decision to keep one's own."""
        data, touched = dict(self.data.items()), self.changed_data
        for name, field in self.fields.items():
            stored = field.prepare_value(self.initial.get(name))
            data[self.add_initial_prefix(name)] = text = "" if stored is None else str(stored)
            if name not in touched or field.widget.is_hidden:
                data[self.add_prefix(name)] = text
        self.data = data
        self.add_error(None, _("Someone else saved first, so nothing was saved. Save again to keep what you typed."))


class VersionedForm(EditForm):
    """Edits fields of a model through a service."""

    model: type[Versioned]
    model_fields: Sequence[str]
    help_texts: Mapping[str, Message] = {}

    def __init__(self, request: HttpRequest, subject: Versioned) -> None:
        super().__init__(request)
        help_texts: Any = self.help_texts
        self.fields = forms.fields_for_model(self.model, self.model_fields, help_texts=help_texts) | self.fields
        self.start_from(self.starting_values(subject))
        for field in self.fields.values():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3

    def starting_values(self, subject: Versioned) -> dict[str, Any]:
        return {name: getattr(subject, name) for name in (*self.model_fields, "version")}


class NumberField(forms.FloatField):
    """Shows 1000 as "1000" rather than "1000.0"."""

    def prepare_value(self, value: Any) -> Any:
        return as_typed(value) if isinstance(value, float) else value
