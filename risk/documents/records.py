"""Between stored objects and the plain records of a document."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from typing import Any

from django.db import models

from risk.core.record_types import Record, RecordType

_EMPTY: tuple[Any, ...] = (None, "", {}, [])
_NEVER = object()


def omitted_value(field: Any) -> Any:
    """The empty value that a record does not spell out, because reading it gives the same."""
    default = field.get_default()
    return default if default in _EMPTY else _NEVER


def read(section: RecordType, objects: models.QuerySet[Any]) -> list[Record]:
    names = ["id", *section.fields]
    empties = [_NEVER, *map(omitted_value, section.fields.values())]
    dated = [name for name, field in section.fields.items() if isinstance(field, models.DateField)]
    records = []
    for values in objects.values_list(*names).iterator(5000):
        record = {name: value for name, value, empty in zip(names, values, empties, strict=True) if value != empty}
        for name in dated:
            if name in record:
                record[name] = record[name].isoformat()
        records.append(record)
    return records


def _parser(field: Any) -> Callable[[str], date] | None:
    if isinstance(field, models.DateTimeField):
        return datetime.fromisoformat
    return date.fromisoformat if isinstance(field, models.DateField) else None


def objects(section: RecordType, records: Iterable[Record], related: Mapping[str, Mapping[int, Any]]) -> list[Any]:
    """Unsaved objects, with the records' ids. `related` holds, by relation and id, the objects that they point at."""
    fields = section.model._meta.concrete_fields
    slots = {field.name: index for index, field in enumerate(fields) if field.name in ("id", *section.fields)}
    defaults = [field.get_default() for field in fields]
    mutable = [index for index, default in enumerate(defaults) if isinstance(default, dict | list)]
    parsers = [(slots[name], name, parse) for name, field in section.fields.items() if (parse := _parser(field))]
    made = []
    for record in records:
        values = defaults.copy()
        for index in mutable:
            values[index] = values[index].copy()
        for name, value in record.items():
            if name in slots:
                values[slots[name]] = value
        for index, name, parse in parsers:
            if record.get(name):
                values[index] = parse(record[name])
        # By position, which is several times quicker than by name.
        one = section.model(*values)
        for name, found in related.items():
            section.fields[name].set_cached_value(one, found.get(record.get(name, 0)))
        made.append(one)
    return made
