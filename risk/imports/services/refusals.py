"""Saying which row of a file a service's refusal is about."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.utils.translation import gettext as _

from risk.core.errors import Invalid


@contextmanager
def placed(lines: Sequence[int]) -> Iterator[None]:
    """`lines` has the row of each of the service's entries, or 0 for one from the sheets of the net."""
    try:
        yield
    except Invalid as error:
        if not error.fields:
            raise
        name, messages = next(iter(error.fields.items()))
        index, _dot, field = name.rpartition(".")
        values = {"line": lines[int(index) if index.isdigit() else 0], "field": field.replace("_", " ")}
        place = _("Row %(line)d, %(field)s:") if values["line"] else _("The structure of the file, %(field)s:")
        raise Invalid.field("file", f"{place % values} {messages[0]}") from error
