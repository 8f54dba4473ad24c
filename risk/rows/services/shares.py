"""FMECA's rule that the modes of an item share at most all of its failures."""

from collections import defaultdict
from collections.abc import Iterable

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from risk.core.errors import Invalid
from risk.models import FailureMode, Project
from risk.models.ids import batches
from risk.models.modes import ModeKey, mode_key
from scoring.numbers import TOLERANCE


def check(project: Project, changed: Iterable[FailureMode]) -> None:
    """Refuse if these rows, as now saved, take an item's α above 1. A mode with several causes counts once."""
    item_ids = sorted({row.item_id for row in changed if row.item_id and row.mode_ratio})
    modes: dict[int, dict[ModeKey, float]] = defaultdict(dict)
    for batch in batches(item_ids):
        found = FailureMode.objects.live().filter(item__in=batch, mode_ratio__gt=0)
        for row in found.order_by().values_list("id", "item_id", "function", "name", "mode_ratio", named=True):
            ratios = modes[row.item_id]
            ratios[mode_key(row)] = max(row.mode_ratio or 0, ratios.get(mode_key(row), 0))
    for item_id, ratios in modes.items():
        if (total := sum(ratios.values())) > 1 + TOLERANCE:
            message = _('The shares α of the modes of "%(item)s" come to %(total).10g. They may come to at most 1.')
            item = Truncator(project.items.get(pk=item_id).name).chars(80)
            raise Invalid.field("mode_ratio", message % {"item": item, "total": total})
