"""Any number of ids as one parameter of a statement."""

import json
from collections.abc import Iterable

from django.db import connection
from django.db.models.expressions import RawSQL


def select() -> str:
    """A query for the ids, in a column called `value`."""
    if connection.vendor == "sqlite":
        return "SELECT value FROM json_each(%s)"
    return "SELECT unnest(%s::bigint[]) AS value"


def subquery(ids: Iterable[int]) -> RawSQL:
    """For `__in`."""
    return RawSQL(select(), [parameter(ids)])


def parameter(ids: Iterable[int]) -> str:
    listed = json.dumps([int(one) for one in ids])
    return listed if connection.vendor == "sqlite" else f"{{{listed[1:-1]}}}"
