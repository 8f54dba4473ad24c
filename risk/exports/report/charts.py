"""The μ and ν charts of the top risks, as points for the template to draw."""

import math
from typing import Any

from django.utils.translation import gettext as _

from risk.core.number_format import exact, one_in, significant
from risk.core.spreads import Origin
from risk.documents.snapshot import Snapshot
from risk.exports.report import parts, tables
from risk.exports.report.parts import Part, brief, cell
from risk.models import FailureMode, Stage
from risk.web.charts import outlines
from risk.web.charts.outlines import Outline

MOST = 20
_TICKS = 4
_SMALLEST = 1e-12


def top_risks(snapshot: Snapshot) -> list[Part]:
    sheet, residual = snapshot.scores(), snapshot.scores(Stage.RESIDUAL)
    indexes = tables.top_rows(snapshot, min(snapshot.project.top_n, MOST))
    indexes = [index for index in indexes if sheet.columns["tifn_points"][index] and sheet.ranks("tifn")[index]]
    if not indexes:
        return []
    origins = [max(found.values()) for found in snapshot.spread_origins(indexes)]
    charts = [
        _chart(snapshot, row, snapshot.entry(index), residual.entry(index, ["tifn"]), origin)
        for index, row, origin in zip(indexes, snapshot.rows_at(indexes), origins, strict=True)
    ]
    keys = [
        ("mu", _("μ, the support for a value")),
        ("nu", _("ν, the evidence against it")),
        ("kite", _("The kite, where μ is above ν")),
        ("value", _("The TIFN-RPN")),
    ]
    if any(residual.columns["tifn_points"][index] for index in indexes):
        keys += [("mu_after", _("μ after actions")), ("nu_after", _("ν after actions"))]
    return [
        parts.heading(_("The top risks, with their spread"), new_page=True),
        parts.lead(
            _("Further right is a higher TIFN-RPN. Each chart has its own axis, and says whose spread it shows.")
        ),
        {"kind": "legend", "keys": keys},
        {"kind": "charts", "charts": charts, "across": 4 if len(charts) <= 8 else 5},
    ]


def _chart(
    snapshot: Snapshot, row: FailureMode, entry: dict[str, Any], residual: dict[str, Any], origin: Origin
) -> Part:
    tifn, after = entry["scores"]["tifn"], residual["scores"]["tifn"]
    shown = [*tifn["points"], *(after["points"] or ())]
    width, size = max(shown) - min(shown), max(*shown, _SMALLEST)
    # A number with no spread, or with none beyond rounding, is a line in the middle of its chart.
    margin = width * 0.12 if width > size * 1e-4 else size * 0.5
    low, high = max(0, min(shown) - margin), size + margin

    def placed(points: Outline) -> Outline:
        return [(min(1, max(0, (x - low) / (high - low))), y) for x, y in points]

    later = outlines.curves(after["points"], low, high) if after["points"] else {}
    kite = outlines.kite(tifn["points"])
    lines = {f"{name}_after": line for name, line in later.items()}
    lines |= outlines.curves(tifn["points"], low, high) | {"value": [(tifn["value"], 0), (tifn["value"], 1)]}
    caption = [f"{_('TIFN-RPN')} {significant(tifn['value'])}"]
    if after["value"] is not None:
        caption[0] += f" → {significant(after['value'])} {tables.outlook(snapshot, row)}"
    rate = one_in(entry["probability"] or 0)
    caption.append(_("S %(severity)s, O %(occurrence)s (%(rate)s), D %(detection)s") % (entry | {"rate": rate}))
    whose = {
        Origin.SCALE: _("Spread from the scale alone"),
        Origin.DISAGREEMENT: _("Spread includes disagreement"),
        Origin.STATED: _("Spread includes stated doubt"),
    }
    caption.append(whose[origin])
    return {
        "rank": _("Rank %(rank)d") % {"rank": entry["priority_rank"]},
        "title": cell(strong=brief(str(row), 56), faint=brief(row.cause, 32)),
        "priority": tables.priority(entry, inline=True),
        "kite": placed([*kite, kite[0]]),
        "lines": [{"style": style, "points": placed(points)} for style, points in lines.items()],
        "ticks": [((tick - low) / (high - low), exact(tick)) for tick in _ticks(low, high)],
        "across": _("Severity × probability × detection"),
        "up": _("Degree"),
        "caption": "\n".join(caption),
    }


def _ticks(low: float, high: float) -> list[float]:
    """Round values, few enough for their labels to stand apart."""
    rough = (high - low) / _TICKS
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * multiple for multiple in (1, 2, 2.5, 5, 10, 20) if power * multiple >= rough)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
