"""What a page's address chooses: the method, the stage and the page of a list."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from risk.models import Project, Stage
from scoring import METHODS
from scoring.methods import Method


def method_of(request: HttpRequest, project: Project) -> Method:
    chosen = METHODS.get(request.GET.get("method", ""))
    return chosen if chosen in project.methods and chosen else METHODS[project.main_method]


def stage_of(request: HttpRequest) -> Stage:
    return Stage.RESIDUAL if request.GET.get("stage") == Stage.RESIDUAL else Stage.CURRENT


def page_of(request: HttpRequest, things: Any, size: int = 50) -> Page[Any]:
    """One page of a query set, list or array, for `_pager.html`."""
    return Paginator(things, size).get_page(request.GET.get("page"))
