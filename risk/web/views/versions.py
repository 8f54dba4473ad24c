"""What a button was pressed on."""

from django.http import HttpRequest

from risk.models.ids import id_in


def version_seen(request: HttpRequest) -> int | None:
    """The version that the page showed, from the hidden field beside the button."""
    return id_in(request.POST.get("version", ""))
