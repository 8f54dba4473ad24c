"""A conversion in the history: a few lines, in place of one for every name and criterion of two whole scales."""

from typing import Any

from django.utils.translation import gettext as _

from risk.models import Change
from risk.projects.queries.scale_history import CONVERTED, UNDID
from scoring import ScoringError, scales_from_data
from scoring.conversion import new_levels


def in_brief(change: Change, values: dict[str, Any]) -> dict[str, Any]:
    """One side of a project's entry. That of any other than a conversion stays as it is."""
    if change.verb not in (CONVERTED, UNDID):
        return values
    try:
        old, new = (scales_from_data(side.get("scales")).top for side in (change.before, change.after))
    except ScoringError:
        return values
    is_after = values is change.after
    brief: dict[str, Any] = {_("number of levels"): new if is_after else old}
    if not change.after.get("numbers_kept"):
        levels = new_levels(old, new).tolist() if is_after else range(1, old + 1)
        brief[_("levels of ratings given since") if change.verb == UNDID else _("levels")] = " ".join(map(str, levels))
    return brief | {name: value for name, value in values.items() if name != "scales"}
