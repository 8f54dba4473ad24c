"""Making and inserting many records, several times quicker than the ORM, which treats every value on its own."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain, islice, repeat
from operator import itemgetter
from types import NoneType
from typing import Any, TypeVar

import msgspec
from django.db import DEFAULT_DB_ALIAS, connections, models, transaction
from django.db.models.base import ModelState
from django.utils import timezone

M = TypeVar("M", bound=models.Model)
# The values of each column, by its quoted name.
Columns = dict[str, list[Any]]

# The type that the drivers take as it is, for each type of field.
_NATIVE: dict[Any, type] = {
    (models.CharField, models.TextField): str,
    (models.IntegerField, models.ForeignKey): int,
    models.FloatField: float,
    models.BooleanField: bool,
    models.BinaryField: bytes,
}
# SQLite takes longer to compile a statement of many rows than to run it, so a short one is run again and again.
_ROWS_AT_ONCE = 50


def new(model: type[M], **values: Any) -> M:
    """As `model(**values)` in a fifth of the time. It is made the way Django unpickles one, so no signal is sent."""
    defaults, made_afresh, links = _blank(model)
    one = model.__new__(model)
    one.__dict__ = attributes = defaults | values
    related = {}
    for name, attname in links:
        if name in values:
            other = related[name] = attributes.pop(name)
            attributes[attname] = None if other is None else other.id
    if len(attributes) > len(defaults):
        raise TypeError(f"{model.__name__} has no field {min(attributes.keys() - defaults.keys())}.")
    for name, default in made_afresh:
        if name not in values:
            attributes[name] = default()
    one._state = ModelState()
    one._state.fields_cache = related
    return one


@cache
def _blank(model: Any) -> tuple[dict[str, Any], list[tuple[str, Callable[[], Any]]], list[tuple[str, str]]]:
    """Its defaults, those of them that are to be called each time, and the two names of each relation."""
    fields = model._meta.concrete_fields
    return (
        {field.attname: field.get_default() for field in fields},
        [(field.attname, field.default) for field in fields if _is_made_afresh(field)],
        [(field.name, field.attname) for field in fields if field.is_relation],
    )


def _is_made_afresh(field: Any) -> bool:
    return bool(field.has_default() and callable(field.default))


def create(objects: Sequence[M]) -> Sequence[M]:
    """Store new objects of one model, and give them their ids. What they point at is stored already."""
    if objects:
        for one, pk in zip(objects, insert(type(objects[0]), list(map(vars, objects))), strict=True):
            one.pk, one._state.adding, one._state.db = pk, False, DEFAULT_DB_ALIAS
    return objects


def insert(model: type[models.Model], records: Sequence[Mapping[str, Any]]) -> list[int]:
    """Store records under new ids, which rise in their order, and return those.

    A record has its values by attribute name, as in `project_id`. What it leaves out gets the field's default.
    """
    if not records:
        return []
    connection = connections[DEFAULT_DB_ALIAS]
    quoted = connection.ops.quote_name
    fields: list[Any] = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = {quoted(field.column): _prepared(field, _values(field, records), connection) for field in fields}
    store = _copy if connection.vendor == "postgresql" else _insert
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        return store(cursor, quoted(model._meta.db_table), columns, len(records))


def update(model: type[models.Model], name: str, values: Mapping[int, int]) -> None:
    """Store a whole number in one field of each record, by its id."""
    connection = connections[DEFAULT_DB_ALIAS]
    table, column = map(connection.ops.quote_name, (model._meta.db_table, name))
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {table} SET {column} = %s WHERE id = %s", [(to, pk) for pk, to in values.items()])


def _values(field: Any, records: Sequence[Mapping[str, Any]]) -> list[Any]:
    name = field.attname
    if getattr(field, "auto_now_add", False):
        return [timezone.now()] * len(records)
    with suppress(KeyError):
        return list(map(itemgetter(name), records))
    if _is_made_afresh(field):
        return [record[name] if name in record else field.default() for record in records]
    default = field.get_default()
    return [record.get(name, default) for record in records]


def _prepared(field: Any, values: list[Any], connection: Any) -> list[Any]:
    if isinstance(field, models.JSONField):
        encode = (field.encoder or json.JSONEncoder)().encode
        return ["{}" if value == {} else None if value is None else _json(value, encode) for value in values]
    native = next((native for kind, native in _NATIVE.items() if isinstance(field, kind)), None)
    if set(map(type, values)) <= {native, NoneType}:
        return values
    prepared = {value: field.get_db_prep_save(value, connection) for value in set(values)}
    return [prepared[value] for value in values]


def _json(value: Any, as_django: Callable[[Any], str]) -> str:
    """Plain texts take the quick way. Other keys keep Django's spelling, for SQLite finds a key by that."""
    if type(value) is dict and {*map(type, value), *map(type, value.values())} == {str}:
        keys = "".join(value)
        if keys.isascii() and keys.isprintable():
            try:
                return msgspec.json.encode(value).decode()
            except UnicodeEncodeError:
                pass
    return as_django(value)


def _insert(cursor: Any, table: str, columns: Columns, count: int) -> list[int]:
    """On SQLite. Most columns hold one value throughout, which is sent once for each statement."""
    shared = {name: values[0] for name, values in islice(columns.items(), 1, None) if values.count(values[0]) == count}
    varying = {name: values for name, values in columns.items() if name not in shared}
    # An error rolls the transaction back anyway. Without OR FAIL, each statement saves the pages that it changes.
    start = f"INSERT OR FAIL INTO {table} ({', '.join([*shared, *varying])}) SELECT {'%s, ' * len(shared)}* FROM"
    row, rows = f"({', '.join(['%s'] * len(varying))})", zip(*varying.values(), strict=True)
    size = min(_ROWS_AT_ONCE, (cursor.db.features.max_query_params - len(shared)) // len(varying))
    full, rest = divmod(count - 1, size)

    def values(length: int) -> list[Any]:
        return [*chain(shared.values(), *islice(rows, length))]

    if full:
        cursor.executemany(f"{start} (VALUES {', '.join([row] * size)})", map(values, repeat(size, full)))
    cursor.execute(f"{start} (VALUES {', '.join([row] * (rest + 1))})", values(rest + 1))
    # There is one writer at a time, and AUTOINCREMENT counts on from the highest id so far.
    return list(range(cursor.lastrowid - count + 1, cursor.lastrowid + 1))


def _copy(cursor: Any, table: str, columns: Columns, count: int) -> list[int]:
    """On PostgreSQL. COPY returns nothing, so the ids are drawn first."""
    sequence = "(SELECT pg_get_serial_sequence(%s, 'id')::regclass)"
    cursor.execute(f"SELECT nextval({sequence}) FROM generate_series(1, %s) ORDER BY 1", [table, count])
    ids = [pk for (pk,) in cursor.fetchall()]
    with cursor.db.wrap_database_errors, cursor.copy(f"COPY {table} (id, {', '.join(columns)}) FROM STDIN") as copy:
        for row in zip(ids, *columns.values(), strict=True):
            copy.write_row(row)
    return ids
