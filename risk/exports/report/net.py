"""The failure net in the report: the picture of each top risk's failure, as on that failure's page."""

from django.utils.translation import gettext as _

from risk.documents.snapshot import Snapshot
from risk.exports.report import parts
from risk.exports.report.parts import Part, brief
from risk.models import Failure
from risk.structure.queries import neighbourhood, picture
from risk.structure.queries.standings import Standings

MOST = 20
# In millimetres: the size of one of the picture's units, and the room on a page below the headings.
_UNIT, _WIDEST, _TALLEST = 0.21, 268, 140


def pictures(snapshot: Snapshot) -> list[Part]:
    if not snapshot.project.may_have_net:
        return []
    standings = Standings.of_snapshot(snapshot)
    net, modes = standings.net.map, (snapshot.row_records[index].get("mode_failure") for index in snapshot.order())
    linked = [pk for pk in dict.fromkeys(modes) if pk in net.effects or pk in net.causes]
    if not (chosen := linked[: min(snapshot.project.top_n, MOST)]):
        return []
    failures = {failure.pk: failure for failure in snapshot.failures}
    lead = _(
        "The failures of the first rows in the ranking. S is the highest severity of a failure's rows, and H, M or L "
        "their highest class. A number on a link is its strength. +2 stands for two more links."
    )
    loops = [_("Groups of failures that lead back to themselves: %(count)d.") % {"count": len(net.loops)}]
    return [
        parts.heading(_("The failure net"), new_page=True),
        parts.lead(" ".join([lead, *loops[: len(net.loops)]])),
        *(_picture(standings, failures, pk) for pk in chosen if pk),
    ]


def _picture(standings: Standings, failures: dict[int, Failure], pk: int) -> Part:
    shown, title = neighbourhood.around(standings.net.map, pk), brief(str(failures[pk]), 140)
    drawn = picture.drawn(shown, failures, standings.of_failures(shown.failures))
    unit = min(_UNIT, _WIDEST / drawn.width, _TALLEST / drawn.height)
    drawing = {"kind": "drawing", "svg": parts.Drawing(drawn.svg), "mm": unit * drawn.width, "alt": title}
    return parts.together(parts.heading(title, 2), drawing)
