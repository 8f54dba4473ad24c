"""Forms that only choose what a page shows, and so live in its address."""

from typing import Any

from django.core.exceptions import ValidationError
from django.forms import Form
from django.http import HttpRequest


def chosen_on(form: Form, request: HttpRequest) -> dict[str, Any]:
    """What the address says for each field, or its initial value where that is missing or no longer a choice.

    The unbound form then shows the same values.
    """
    for name, field in form.fields.items():
        try:
            form.initial[name] = field.clean(field.widget.value_from_datadict(request.GET, request.FILES, name))
        except ValidationError:
            form.initial[name] = field.initial
    return dict(form.initial)
