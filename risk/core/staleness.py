"""The clash check of a decision, which has no value of its own to set against someone else's."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from risk.core.errors import Conflict
from risk.models.versioned import Versioned


def require_unchanged(subject: Versioned, seen: int | None, fields: Iterable[str]) -> None:
    """Refuse if one of the fields that the decision rests on has changed since the version `seen`."""
    changed = [name for name in fields if seen is not None and subject.field_versions.get(name, 1) > seen]
    if changed:
        labels = {field.name: str(field.verbose_name) for field in subject._meta.fields}
        message = _("Someone else changed this meanwhile (%(fields)s), so nothing was done. Look at it again first.")
        raise Conflict(message % {"fields": ", ".join(labels[name] for name in changed)})
