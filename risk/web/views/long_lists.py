"""Choosing one of the things of which a project may have any number."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpRequest

from risk.core import search

MOST_OFFERED = 100


class SearchedSelect(forms.Select):
    """Offers the first of its choices, and a search box if there are more. Its field still accepts every choice.

    The box asks for the same page with `find-NAME`, and takes the options from the answer.
    """

    template_name = "web/forms/searched_select.html"

    def __init__(self, request: HttpRequest, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs)
        self.path, self.query, self.label = request.path, request.GET, ""

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        text = self.query.get(f"find-{name}")
        # A search sends along what is chosen, which stays so.
        value = value if text is None else self.query.get(name)
        everything: list[Any] = list(self.choices)
        words = search.words_of(text or "")
        listed = [(str(key), label) for key, label in _flat(everything) if key != ""]
        found = [key for key, label in listed if not words or search.has_words(str(label), words)]
        offered = {"", *self.format_value(value), *found[:MOST_OFFERED]}
        shorter = forms.Select(self.attrs, _only(everything, offered))
        context = shorter.get_context(name, value, attrs)
        context["search"] = {
            "is_needed": len(listed) > MOST_OFFERED or text is not None,
            "address": self.path,
            "label": self.label,
            "found": len(found),
            "offered": min(len(found), MOST_OFFERED),
        }
        return context


def offer(request: HttpRequest, field: Any, choices: Iterable[tuple[Any, Any]]) -> None:
    """Gives a choice field its choices, however many."""
    field.widget = SearchedSelect(request, field.widget.attrs)
    field.widget.label, field.widget.is_required = field.label, field.required
    field.choices = choices


def _flat(choices: list[Any]) -> list[Any]:
    return [one for key, label in choices for one in (label if isinstance(label, list) else [(key, label)])]


def _only(choices: list[Any], keys: set[str]) -> list[Any]:
    """Without the groups that are left empty."""
    kept = []
    for key, label in choices:
        if not isinstance(label, list):
            kept += [(key, label)] if str(key) in keys else []
        elif group := _only(label, keys):
            kept.append((key, group))
    return kept
