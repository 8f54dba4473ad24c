"""Taking an inherited severity as a recorded rating: a facilitator's is the agreed one, and an expert's their own."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from risk import limits
from risk.core import access, scoreboard
from risk.core.errors import Conflict, Invalid
from risk.core.writing import writing
from risk.grid.queries import lines
from risk.models import Assessment, FailureMode, Member, Role, Stage
from risk.ratings.services import ratings
from risk.rows.queries import inheritance
from risk.rows.services import rows
from risk.structure.queries import row_links, tracing
from scoring import panel


class Taking(NamedTuple):
    """`severity` is the one that was offered, and `seen` the assessment that it replaces, or 0 for none."""

    row_id: int
    severity: int | None = None
    seen: int | None = None


def take(by: Member, takings: Sequence[Taking]) -> list[Assessment | None]:
    with writing(by, Role.EXPERT) as write:
        by.project = write.project
        if access.is_blind(by):
            raise Conflict(_("Rating is blind in this project, so only a facilitator can take an inherited severity."))
        found = rows.find(write.project, (one.row_id for one in takings))
        heirs, source = inheritance.for_rows(by, found.values()), row_links.recorded_as(by)
        inherited = [_offered(found[one.row_id], heirs, one.severity) for one in takings]
        standing = lines.assessments_by_source(by, list(found))
        entries = []
        for one, taken, reason in zip(takings, inherited, _reasons(by, inherited), strict=True):
            old = standing.get((one.row_id, Stage.CURRENT, source))
            values = {"severity": str(taken.severity), "rationale": _after_earlier(old, reason)}
            entries.append(ratings.Entry(one.row_id, values, source=source, seen=one.seen))
        return ratings.record(by, entries)


def _offered(row: FailureMode, heirs: inheritance.Inheritance, expected: int | None) -> inheritance.Inherited:
    if not (found := heirs.of_row(row.pk, row.effect_failure_id)):
        raise Invalid.field("failure_mode", _("Row #%(number)d inherits no severity.") % {"number": row.number})
    if expected not in (None, found.severity):
        message = _("Row #%(number)d now inherits the severity %(now)d, not %(seen)d. Nothing was recorded.")
        raise Conflict(message % {"number": row.number, "now": found.severity, "seen": expected})
    return found


def _reasons(by: Member, inherited: Sequence[inheritance.Inherited]) -> list[str]:
    """Blind experts read an agreed rating's reason, so it names no row that only one expert has rated."""
    board, paths = scoreboard.of_project(by.project), [tracing.shortened(one.path) for one in inherited]
    pooled, indexes = board.scores.team["severity"], board.indexes([one.row for one in inherited])
    origins = rows.find(by.project, (one.row for one in inherited))
    named = tracing.Named(by.project, (pk for path in paths for pk in path))
    reasons = []
    for one, path, index in zip(inherited, paths, indexes, strict=True):
        if by.project.blind and pooled.raters[index] == 1 and pooled.source[index] == panel.Source.EXPERT:
            reasons.append(_("Severity taken from what its effect leads to."))
            continue
        way = " → ".join(Truncator(named[pk]).chars(60) if pk else "…" for pk in path)
        wording = _("Severity inherited from row #%(number)d, through %(path)s.")
        reasons.append(wording % {"number": origins[one.row].number, "path": way})
    return reasons


def _after_earlier(old: Assessment | None, reason: str) -> str:
    """The earlier reason stays while it may speak for the other two ratings."""
    earlier = old.rationale if old and (old.occurrence or old.detection) else ""
    if earlier.endswith(reason):
        return earlier
    return f"{Truncator(earlier).chars(limits.CELL_CHARACTERS - len(reason) - 1)}\n{reason}".strip()
