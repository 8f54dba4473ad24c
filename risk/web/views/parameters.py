"""What a page's address chooses: the method, the stage, a search, a form's filters and the page of a list."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Page
from django.forms import Form
from django.http import HttpRequest

from risk.models import Project, Stage
from risk.web.paging import LinkedPage
from scoring import METHODS
from scoring.methods import Method


def chosen_method(request: HttpRequest, project: Project) -> Method | None:
    chosen = METHODS.get(request.GET.get("method", ""))
    return chosen if chosen in project.methods else None


def method_of(request: HttpRequest, project: Project) -> Method:
    return chosen_method(request, project) or METHODS[project.main_method]


def stage_of(request: HttpRequest) -> Stage:
    return Stage.RESIDUAL if request.GET.get("stage") == Stage.RESIDUAL else Stage.CURRENT


def page_of(request: HttpRequest, things: Any, size: int = 50, parameter: str = "page") -> Page[Any]:
    """One page of a query set, list or array, for `_pager.html`. Each list of a page has its own `parameter`."""
    return LinkedPage(request.GET, things, size, parameter)


def search_of(request: HttpRequest) -> str:
    # PostgreSQL refuses a NUL anywhere in a query.
    return request.GET.get("q", "").replace("\0", "").strip()[:200]


def form_values_from_query(form: Form, request: HttpRequest) -> dict[str, Any]:
    """What the address says for each field, or its initial value where that is missing or no longer a choice.

    The unbound form then shows the same values.
    """
    for name, field in form.fields.items():
        try:
            form.initial[name] = field.clean(field.widget.value_from_datadict(request.GET, request.FILES, name))
        except ValidationError:
            form.initial[name] = field.initial
    return dict(form.initial)
