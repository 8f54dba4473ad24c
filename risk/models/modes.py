"""Which rows are causes of one failure mode. Everything that groups rows by mode asks here."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from django.db.models import Q

from risk.models.ids import batches
from risk.models.worksheet import FailureMode

if TYPE_CHECKING:
    from risk.models.projects import Project

# What the rows of a mode have in common. The worksheet page is given this list.
FIELDS = ("item", "function", "name")
# The texts that its causes can share.
TEXTS = (*FIELDS, "effect")

ModeKey = tuple[int | None, str, str, int]


def mode_key(row: Any) -> ModeKey:
    """Equal for the rows of one mode, and starts with its item's id. A row with no name is a mode of its own.

    Takes anything with a row's `id`, `item_id`, `function` and `name`.
    """
    return row.item_id, row.function, row.name, 0 if row.name else row.id


def rows_of(project: "Project", keys: Collection[ModeKey]) -> dict[ModeKey, list[FailureMode]]:
    """The rows and proposals of each of these modes, in the worksheet's order."""
    found: dict[ModeKey, list[FailureMode]] = {key: [] for key in keys}
    kept = FailureMode.objects.kept().order_by()
    seen: dict[int, FailureMode] = kept.in_bulk([key[3] for key in found if key[3]])
    for batch in batches([key for key in found if not key[3]]):
        item_ids = {key[0] for key in batch}
        # An item's index is far narrower than the project's.
        where = Q(project=project) if None in item_ids else Q(item__in=item_ids)
        seen |= {row.pk: row for row in kept.filter(where, name__in={key[2] for key in batch})}
    for row in sorted(seen.values(), key=lambda row: row.position):
        if (key := mode_key(row)) in found:
            found[key].append(row)
    return found
