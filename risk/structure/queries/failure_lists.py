"""Finding functions and failures by their words."""

from typing import TypeVar

from django.db.models import Case, Q, QuerySet, When

from risk.core import search
from risk.models import Failure, Function, id_lists
from risk.models.ids import id_in
from risk.rows.queries.nets import NetPart

R = TypeVar("R", Function, Failure)


def containing(found: QuerySet[R], text: str, *further: str) -> QuerySet[R]:
    """Those with all the words in their wording or their item's name. "F12" also finds the failure of that number."""
    if not (words := search.words_of(text)):
        return found
    wanted = search.containing(words, ["text", "item__name", *further])
    if found.model is Failure and (number := id_in(text.strip()[1:10])) and text.strip().upper() == f"F{number}":
        wanted |= Q(number=number)
    return found.filter(wanted)


def to_link(failure: Failure, side: str, text: str) -> QuerySet[Failure]:
    """Those that could become its `cause` or its `effect`. Those of the right level are `near`, and come first."""
    part = NetPart(failure.project)
    part.include([failure.pk])
    linked = (part.map.causes if side == "cause" else part.map.effects).get(failure.pk, {})
    if failure.item is None:
        near = Q(item__isnull=False, item__parent=None) if side == "cause" else Q(item=None)
    else:
        near = Q(item__parent=failure.item) if side == "cause" else Q(item=failure.item.parent_id)
    found = containing(failure.project.failures.exclude(pk__in=id_lists.subquery([failure.pk, *linked])), text)
    return (
        found.annotate(near=Case(When(near, then=True), default=False)).select_related("item").order_by("-near", "pk")
    )
