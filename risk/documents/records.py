"""Between stored objects and the plain records of a document."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from itertools import chain, islice
from typing import Any

import msgspec
from django.db import models
from django.db.models.functions import Cast

from risk.core.record_types import Record, RecordType
from risk.models import bulk

_EMPTY: tuple[Any, ...] = (None, "", {}, [])
_NEVER = object()
_BATCH = 1000


def omitted_value(field: Any) -> Any:
    """The empty value that a record does not spell out, because reading it gives the same."""
    default = field.get_default()
    return default if default in _EMPTY else _NEVER


def read(section: RecordType, objects: models.QuerySet[Any]) -> list[Record]:
    return list(chain.from_iterable(in_batches(section, objects)))


def in_batches(section: RecordType, objects: models.QuerySet[Any]) -> Iterator[list[Record]]:
    # As text, since Django's conversion of these takes longer than all the rest.
    selected = (
        Cast(name, models.TextField()) if isinstance(field, models.DateTimeField | models.JSONField) else name
        for name, field in section.fields.items()
    )
    rows = objects.values_list("id", *selected).iterator(_BATCH)
    while batch := list(islice(rows, _BATCH)):
        ids, *columns = zip(*batch, strict=True)
        records = [{"id": pk} for pk in ids]
        for (name, field), column in zip(section.fields.items(), columns, strict=True):
            empty, values = omitted_value(field), _converted(field, column)
            if values.count(empty) < len(values):
                for record, value in zip(records, values, strict=True):
                    if value != empty:
                        record[name] = value
        yield records


def _converted(field: Any, column: Sequence[Any]) -> Sequence[Any]:
    if isinstance(field, models.JSONField):
        return [text and msgspec.json.decode(text) for text in column]
    if isinstance(field, models.DateField):
        spell: Any = _in_iso_format if isinstance(field, models.DateTimeField) else date.isoformat
        spelled = {stored: stored and spell(stored) for stored in set(column)}
        return [spelled[stored] for stored in column]
    return column


def _in_iso_format(stored: str) -> str:
    moment = datetime.fromisoformat(stored)
    return (moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)).isoformat()


def _parser(field: Any) -> Callable[[str], date] | None:
    if isinstance(field, models.DateTimeField):
        return datetime.fromisoformat
    return date.fromisoformat if isinstance(field, models.DateField) else None


def objects(section: RecordType, records: Iterable[Record], related: Mapping[str, Mapping[int, Any]]) -> list[Any]:
    """Unsaved objects, with the records' ids. `related` holds, by relation and id, the objects that they point at."""
    names = {"id": "id"} | {name: field.attname for name, field in section.fields.items()}
    parsers = [(name, parse) for name, field in section.fields.items() if (parse := _parser(field))]
    made = []
    for record in records:
        values = {names[name]: value for name, value in record.items() if name in names}
        for name, parse in parsers:
            if record.get(name):
                values[name] = parse(record[name])
        one = bulk.new(section.model, **values)
        for name, found in related.items():
            section.fields[name].set_cached_value(one, found.get(record.get(name, 0)))
        made.append(one)
    return made
