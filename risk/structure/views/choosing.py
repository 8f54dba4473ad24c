"""Forms that choose a failure or an item, of which a project may have any number."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from risk.core.item_paths import Tree
from risk.models import Project
from risk.web.views.long_lists import offer


def id_field(request: HttpRequest, label: Any, blank: str, choices: Iterable[tuple[int, str]], **options: Any) -> Any:
    field = forms.TypedChoiceField(label=label, coerce=int, empty_value=None, **{"required": False, **options})
    offer(request, field, [("", blank), *choices])
    return field


def item_field(request: HttpRequest, project: Project, **options: Any) -> Any:
    tree = Tree.of(project)
    paths = sorted(((pk, tree.path(pk)) for pk in tree.ids), key=lambda one: one[1].casefold())
    return id_field(request, _("Element"), _("None"), ((pk, path[-120:]) for pk, path in paths), **options)


def failure_choices(project: Project, but: Iterable[int] = ()) -> list[tuple[int, str]]:
    found = project.failures.exclude(pk__in=but).values_list("pk", "number", "text", "item__name")
    return [
        (pk, f"F{number} {_brief(text, 90)}" + f" ({_brief(item or '', 40)})" * bool(item))
        for pk, number, text, item in found
    ]


def _brief(text: str, length: int) -> str:
    return text if len(text) <= length else Truncator(text).chars(length)
