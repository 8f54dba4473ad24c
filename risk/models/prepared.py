"""Queries that are compiled once. Building and compiling a small one costs several times what running it does."""

from collections.abc import Callable, Hashable
from copy import copy
from functools import lru_cache, wraps
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import QuerySet

from risk.models import id_lists
from risk.models.ids import LARGEST_ID

Row = TypeVar("Row")

# An id that stands for another while the query is compiled, plus the argument's index.
_STAND_IN = 2_000_000_001


def prepared(build: Callable[..., QuerySet[Any, Row]]) -> Callable[..., list[Row]]:
    """Makes a function that builds a query into one that gives its results.

    An argument that is an id, or a list of ids for `__in`, must only go into a filter. Any other is compiled in, so
    it should have few values. The query may depend on nothing else, such as the time or a related manager's owner.
    """

    @lru_cache(maxsize=32)
    def compiled(shape: tuple[Hashable, ...]) -> tuple[Any, Any, str, list[Any], dict[int, int]]:
        arguments, marks = list[Any](shape), list[Any]([None] * len(shape))
        for index, kind in enumerate(shape):
            if kind is int:
                arguments[index] = marks[index] = _STAND_IN + index
            elif kind is list:
                arguments[index] = id_lists.subquery([_STAND_IN + index])
                marks[index] = id_lists.parameter([_STAND_IN + index])
        found = build(*arguments)
        compiler = found.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        places = {place: marks.index(one) for place, one in enumerate(parameters) if one is not None and one in marks}
        if len(set(places.values())) != sum(kind in (int, list) for kind in shape):
            raise TypeError(f"{build.__name__} does more with an id than to filter by it.")
        return found, compiler, sql, list(parameters), places

    @wraps(build)
    def run(*arguments: Any) -> list[Row]:
        if any(type(one) is int and abs(one) > LARGEST_ID for one in arguments):
            return []
        shape: tuple[Any, ...] = tuple(type(one) if type(one) in (int, list) else one for one in arguments)
        found, compiler, sql, parameters, places = compiled(shape)
        found, compiler, parameters = found.all(), copy(compiler), list(parameters)
        for place, index in places.items():
            parameters[place] = id_lists.parameter(arguments[index]) if shape[index] is list else arguments[index]
        # Each thread has a connection of its own.
        compiler.connection, compiler.as_sql = connections[DEFAULT_DB_ALIAS], lambda: (sql, parameters)
        found.query.get_compiler = lambda *_alias, **_options: compiler
        return list(found)

    return run
