"""Going back to the list that a form was opened from."""

from django.http import HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme


def return_url(request: HttpRequest, otherwise: str) -> str:
    """The address in `next`, if that is a path on this site."""
    wanted = request.POST.get("next") or request.GET.get("next", "")
    is_path = wanted.startswith("/") and wanted.isprintable() and len(wanted) <= 2000
    return wanted if is_path and url_has_allowed_host_and_scheme(wanted, None) else otherwise
