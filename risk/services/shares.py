"""FMECA's rule that the modes of an item share at most all of its failures."""

from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from risk.errors import Invalid
from risk.models import FailureMode, Project
from scoring.numbers import TOLERANCE


def check(project: Project, changed: Iterable[FailureMode]) -> None:
    """Refuse if these rows, as now saved, take an item's α above 1. A mode with several causes counts once."""
    item_ids = {row.item_id for row in changed if row.item_id and row.mode_ratio}
    if not item_ids:
        return
    modes: dict[int | None, dict[tuple[object, ...], float]] = defaultdict(dict)
    for row in (
        project.failure_modes.live().exclude(mode_ratio=None).only("item", "function", "name", "mode_ratio", "project")
    ):
        if row.item_id in item_ids:
            modes[row.item_id][row.mode] = max(row.mode_ratio or 0, modes[row.item_id].get(row.mode, 0))
    for item_id, ratios in modes.items():
        if item_id and (total := sum(ratios.values())) > 1 + TOLERANCE:
            message = _('The shares α of the modes of "%(item)s" come to %(total).4g. They may come to at most 1.')
            raise Invalid.field("mode_ratio", message % {"item": project.items.get(pk=item_id), "total": total})
