"""How pages show that a request was refused."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, cast

from django.contrib import messages
from django.core.exceptions import RequestDataTooBig
from django.db import Error
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import is_valid_path
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from risk import limits
from risk.core import access
from risk.core.errors import Conflict, DiskFull, Forbidden, Invalid, Message, NotFound, Refusal, Stale, TooLarge
from risk.models.ids import LARGEST_ID
from risk.web.views.forms import EditForm
from scoring import full_disk


@contextmanager
def errors_on_form(form: BaseForm) -> Iterator[None]:
    """Put a service's refusal on the form, which is then shown again with what was typed."""
    try:
        yield
    except (Invalid, Conflict) as refusal:
        if isinstance(refusal, Stale):
            _allow_saving_again(form, refusal)
        for name, faults in (refusal.fields or {"": [str(refusal)]}).items():
            for fault in faults:
                form.add_error(name if name in form.fields else None, fault)
    except Error as error:
        if not full_disk.noticed(error):
            raise
        form.add_error(None, str(DiskFull()))


def _allow_saving_again(form: BaseForm, clash: Stale) -> None:
    """Both values are about to be shown, so saving again is a decision to keep one's own."""
    if isinstance(form, EditForm):
        form.show_clash(clash)
    elif "version" in form.fields:
        data = copy(form.data)
        cast(dict[str, Any], data)["version"] = clash.details["conflicts"][0]["version"]
        form.data = data


@contextmanager
def errors_as_message(request: HttpRequest, if_stale: Message = "") -> Iterator[None]:
    """For a button with no form to return to: the next page says why nothing happened.

    `if_stale` is for one that replaces a whole setting, where the user has typed no value to set against the other's.
    """
    try:
        yield
    except (Invalid, Conflict) as refusal:
        messages.error(request, str(if_stale) if if_stale and isinstance(refusal, Stale) else refusal.plain)


class RefusalMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: dict[str, Any]) -> HttpResponse | None:
        """Nothing has an id beyond 64 bits, and SQLite fails on a query for one."""
        impossible = any(isinstance(value, int) and value > LARGEST_ID for value in kwargs.values())
        return refused(request, NotFound()) if impossible else None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Refusal):
            return refused(request, exception)
        if full_disk.noticed(exception):
            return _no_room(request)
        if not isinstance(exception, Http404) and _has_lost_project(request):
            return refused(request, NotFound())
        return None


def _has_lost_project(request: HttpRequest) -> bool:
    """A request that was under way when its project was deleted can fail at any query, and in any way."""
    project_id = request.resolver_match.kwargs.get("project_id") if request.resolver_match else None
    try:
        return project_id is not None and access.is_deleted(project_id)
    except Error:
        return False


def _wants_data(request: HttpRequest) -> bool:
    accepted = request.headers.get("Accept", "")
    return request.path.startswith("/api/") or "HX-Request" in request.headers or accepted == "application/json"


def refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    if _wants_data(request):
        return JsonResponse(refusal.as_data(), status=refusal.status)
    return render(request, "web/errors/refused.html", {"refusal": refusal}, status=refusal.status)


def _no_room(request: HttpRequest) -> HttpResponse:
    try:
        return refused(request, DiskFull())
    except (Error, DiskFull):  # Not even the account, or the form, can be read.
        return HttpResponse(render_to_string("web/errors/refused.html", {"refusal": DiskFull()}), status=507)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    # Django takes any failure to store a session for a sign-out in another tab.
    if full_disk.noticed(exception):
        return _no_room(request)
    if isinstance(exception, RequestDataTooBig):
        return refused(request, TooLarge.over(limits.UPLOAD_BYTES))
    if type(exception).__name__ == "DisallowedHost":
        return refused(request, Invalid(_("This server does not answer to that name. Add it to FMEA_ALLOWED_HOSTS.")))
    return refused(request, Invalid(_("The server could not read this request.")))


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refused(request, Forbidden(_("Your account may not do this.")))


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    return refused(request, Forbidden(_("This page has expired, or cookies are off. Go back, reload and try again.")))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.method not in ("GET", "HEAD") and is_valid_path(f"{request.path_info}/"):
        # Django would redirect, and clients follow that with a GET: the write would be lost, and answered with 200.
        return refused(request, Invalid(_("End the address with a slash. Nothing was saved.")))
    return refused(request, NotFound())


def server_error(request: HttpRequest) -> HttpResponse:
    # Raised in a middleware, outside the view.
    if isinstance(sys.exception(), DiskFull) or full_disk.noticed(sys.exception()):
        return _no_room(request)
    message = _("The server met an error, and has logged it. What you had saved before is safe.")
    if _wants_data(request):
        return JsonResponse({"code": "server_error", "detail": message, "fields": {}}, status=500)
    # Without the request, because the fault may lie in the session or the database.
    return HttpResponse(render_to_string("web/errors/server.html", {"message": message}), status=500)
