"""Risk across revisions."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from risk.core.number_format import significant
from risk.revisions.queries.trend import PRIORITIES, Summary
from risk.web.charts.figure import BAR, GRID, INK, PRIORITY, Figure, axis, figure, text
from scoring.methods import Method

Steps = Sequence[tuple[str, Summary]]

_HEIGHT = 260


def _along(steps: Steps) -> dict[str, Any]:
    """By place rather than by label, for two labels may be shortened to the same text."""
    ticks = {"tickvals": list(range(len(steps))), "ticktext": [text(label, 14) for label, _summary in steps]}
    return axis(_("Revision"), showgrid=False, range=[-0.6, len(steps) - 0.4], **ticks)


def priorities_chart(steps: Steps) -> Figure:
    """How many rows have each risk class."""
    names = {"H": _("H, high"), "M": _("M, medium"), "L": _("L, low")}
    layers = [
        (names[letter], letter, PRIORITY[letter], [one[key] for _label, one in steps])
        for letter, key in PRIORITIES.items()
    ]
    others = [one["rows"] - one["unrated"] - sum(one[key] for key in PRIORITIES.values()) for _label, one in steps]
    layers += [
        (_("Rated"), "", BAR, others),
        (_("Not fully rated"), "", GRID, [one["unrated"] for _label, one in steps]),
    ]
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": list(range(len(steps))),
            "y": counts,
            "width": 0.55,
            "text": [f"{letter} {count}".strip() if count else "" for count in counts],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"color": {"H": "var(--surface)", "": INK}.get(letter, "#111")},
            "marker": {"color": colour},
            "hovertemplate": "%{y}",
        }
        for name, letter, colour, counts in layers
        if any(counts)
    ]
    most = max(one["rows"] for _label, one in steps)
    rows = axis(_("Rows"), rangemode="tozero", **({"dtick": 1} if most < 6 else {}))
    chart = figure(bars, height=_HEIGHT, barmode="stack", showlegend=True, xaxis=_along(steps), yaxis=rows)
    chart["layout"]["legend"]["traceorder"] = "normal"
    chart["layout"]["uniformtext"] = {"mode": "hide", "minsize": 10}
    return chart


def totals_chart(steps: Steps, method: Method) -> Figure:
    """The sum of all rows' scores."""
    totals = [one["totals"].get(method.id) for _label, one in steps]
    line = {
        "type": "scatter",
        "mode": "lines+markers+text" if len(steps) <= 10 else "lines+markers",
        "x": list(range(len(steps))),
        "y": totals,
        "text": ["" if total is None else significant(total) for total in totals],
        "textposition": "top center",
        "cliponaxis": False,
        "hoverinfo": "text",
        "line": {"color": INK, "width": 2},
        "marker": {"size": 7},
    }
    title = _("Total %(method)s") % {"method": method.label}
    upwards = axis(title, range=[0, max(total or 0 for total in totals) * 1.18 or 1], exponentformat="none")
    return figure([line], height=_HEIGHT, showlegend=False, xaxis=_along(steps), yaxis=upwards)
