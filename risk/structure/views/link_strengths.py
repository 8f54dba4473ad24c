"""The strengths under a failure's "Its links": one Save stores every line that was changed, or none."""

import math
from contextlib import suppress
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from risk.core.errors import Conflict, Invalid, Stale
from risk.core.number_format import exact
from risk.models import Member
from risk.models.ids import id_in
from risk.structure.queries.tracing import Link
from risk.structure.services import linking


class StrengthsForm:
    """Each line sends its `link` as `CAUSE-EFFECT`, the `strength` in its field, and the one that was `seen`."""

    def __init__(self, request: HttpRequest) -> None:
        self.changes: dict[tuple[int, int], linking.NewStrength] = {}
        self.fault = ""
        self._refused: tuple[int, int] | None = None
        for link, typed, seen in zip(*map(request.POST.getlist, ("link", "strength", "seen")), strict=False):
            cause, effect = (id_in(end) or 0 for end in link.partition("-")[::2])
            with suppress(ValueError):
                if math.isfinite(before := float(seen)) and typed.strip() != exact(before):
                    self.changes[cause, effect] = linking.NewStrength(typed.strip(), before)

    def save(self, by: Member) -> bool:
        try:
            linking.set_strengths(by, self.changes)
        except (Invalid, Conflict) as refusal:
            self.fault, self._refused = f"{_('No strength was saved.')} {refusal.plain}", refusal.details.get("link")
            if isinstance(refusal, Stale) and self._refused:
                # Both values are about to be shown, so saving again is a decision to keep one's own.
                theirs = refusal.details["conflicts"][0]["theirs"]
                self.changes[self._refused] = self.changes[self._refused]._replace(seen=theirs)
        return not self.fault

    def line(self, link: Link) -> dict[str, Any]:
        ends = link.cause, link.effect
        typed, seen = self.changes.get(ends, (exact(link.strength), link.strength))
        return {"typed": typed, "seen": seen, "is_refused": ends == self._refused}
