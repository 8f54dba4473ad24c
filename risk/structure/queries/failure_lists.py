"""Finding functions and failures by their words."""

from typing import TypeVar

from django.db.models import Q, QuerySet

from risk.core import search
from risk.models import Failure, Function
from risk.models.ids import id_in

R = TypeVar("R", Function, Failure)


def containing(found: QuerySet[R], text: str) -> QuerySet[R]:
    """Those with all the words in their wording or their item's name. "F12" also finds the failure of that number."""
    if not (words := search.words_of(text)):
        return found
    wanted = search.containing(words, ["text", "item__name"])
    if found.model is Failure and (number := id_in(text.strip()[1:10])) and text.strip().upper() == f"F{number}":
        wanted |= Q(number=number)
    return found.filter(wanted)
