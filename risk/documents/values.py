"""Checking single values of a document against the fields that will hold them."""

import json
import sys
from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from risk.core.cleaning import UNSTORABLE
from risk.core.errors import Invalid
from risk.models.ids import LARGEST_ID

Check = Callable[[Any], Any]

# Well inside a 32-bit column, so that counting on from it is safe.
LARGEST_NUMBER = 10**9
_DEEPEST = 12
_YEARS = range(1900, 3000)


class Fault(Exception):
    """What is wrong with a value, before it is known where the value stands."""


def refusal(place: str, fault: object) -> Invalid:
    return Invalid.field("file", f"{place}: {fault}")


def shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return _("a list") if isinstance(value, list) else _("an object")
    written = json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()
    return written if len(written) <= 40 else f"{written[:39]}…"


def expected(wanted: str, value: Any) -> Fault:
    return Fault(_("Expected %(wanted)s, and found %(found)s.") % {"wanted": wanted, "found": shown(value)})


def text(value: Any, limit: int | None = None) -> str:
    if type(value) is not str:
        raise expected(_("text"), value)
    if limit is not None and len(value) > limit:
        raise Fault(
            _("This has %(length)d characters, and the limit is %(limit)d.") % {"length": len(value), "limit": limit}
        )
    if UNSTORABLE.search(value):
        raise Fault(_("This contains a character that cannot be stored."))
    return value


def whole(value: Any, lowest: int = 0, highest: int = LARGEST_NUMBER) -> int:
    if type(value) is not int or not lowest <= value <= highest:
        raise expected(_("a whole number from %(low)s to %(high)s") % {"low": lowest, "high": f"{highest:,}"}, value)
    return value


def number(value: Any) -> float:
    # PostgreSQL gives a large float in JSON back as a whole number, so those go as far as floats do.
    if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
        raise expected(_("a number"), value)
    return float(value)


def flag(value: Any) -> bool:
    if type(value) is not bool:
        raise expected(_("true or false"), value)
    return value


def one_of(value: Any, choices: list[Any]) -> Any:
    if value not in choices:
        raise expected(_("one of %(choices)s") % {"choices": ", ".join(map(shown, choices))}, value)
    return value


def day(value: Any) -> str:
    try:
        return date.fromisoformat(value).isoformat()
    except (TypeError, ValueError):
        raise expected(_("a date such as 2026-03-31"), value) from None


def moment(value: Any) -> str:
    try:
        parsed = datetime.fromisoformat(value)
    except (TypeError, ValueError):
        parsed = None
    if parsed is None or parsed.tzinfo is None or parsed.year not in _YEARS:
        raise expected(_("a time with its zone, such as 2026-03-31T14:00:00+00:00"), value)
    return value if value.endswith("+00:00") else parsed.astimezone(UTC).isoformat()


def storable(value: Any, depth: int = 0) -> Any:
    """Any JSON that both databases can hold."""
    if type(value) is str:
        text(value)
    elif type(value) in (int, float):
        number(value)
    elif isinstance(value, dict | list):
        if depth > _DEEPEST:
            raise Fault(_("This is nested too deeply."))
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            storable(inner, depth + 1)
    return value


def checker(field: Any) -> Check:
    """A function that returns a value as the document will keep it, or raises Fault."""
    if field.is_relation or isinstance(field, models.BigIntegerField):
        return lambda value: whole(value, 0, LARGEST_ID)
    if field.choices:
        choices = [str(choice) for choice, _label in field.choices] + ([""] if field.blank else [])
        return lambda value: one_of(value, choices)
    if isinstance(field, models.CharField | models.TextField):
        return lambda value: text(value, field.max_length)
    if isinstance(field, models.DateField):
        return moment if isinstance(field, models.DateTimeField) else day
    if isinstance(field, models.BooleanField):
        return flag
    if isinstance(field, models.JSONField):
        return lambda value: _container(value, type(field.get_default()))
    plain = number if isinstance(field, models.FloatField) else whole
    return lambda value: _validated(field, plain(value))


def _container(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise expected(shown(kind()), value)
    return storable(value)


def _validated(field: Any, value: float) -> float:
    try:
        field.run_validators(value)
    except ValidationError as error:
        raise Fault(error.messages[0]) from error
    return value
