"""Risk before and after actions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from risk.actions.queries.follow_up import Outlook
from risk.core.number_format import significant
from risk.web.charts.figure import BAR, GRID, INK, MU, MUTED, Figure, Trace, axis, figure, text
from risk.web.charts.membership import curves, degree_chart, kite_area, span_of, value_marker
from scoring import Numbers
from scoring.methods import Method


def _after(outlook: Outlook) -> str:
    return _("After, achieved") if outlook == Outlook.ACHIEVED else _("After, expected")


def before_after_chart(entries: Sequence[dict[str, Any]], method: Method) -> Figure:
    """A pair of bars for each row of a `Comparison`. An expected score is hatched."""

    def bars(name: str, shown: Sequence[dict[str, Any]], side: str, marker: dict[str, Any]) -> Trace:
        return {
            "type": "bar",
            "name": name,
            "offsetgroup": side,
            "x": [f"#{entry['row'].number}" for entry in shown],
            "y": [entry[side] for entry in shown],
            "hovertext": [f"{text(entry['row'])}<br>{name}: {significant(entry[side])}" for entry in shown],
            "hoverinfo": "text",
            "marker": marker,
        }

    hatching = {"shape": "/", "fgcolor": MU, "bgcolor": "var(--surface)", "size": 6, "solidity": 0.3}
    looks: dict[Outlook, dict[str, Any]] = {
        Outlook.ACHIEVED: {"color": MU},
        Outlook.EXPECTED: {"color": MU, "pattern": hatching, "line": {"color": MU, "width": 1}},
    }
    traces = [bars(_("Before"), entries, "before", {"color": BAR})]
    for outlook, marker in looks.items():
        if shown := [entry for entry in entries if entry["outlook"] == outlook]:
            traces.append(bars(_after(outlook), shown, "after", marker))
    return figure(
        traces,
        barmode="group",
        showlegend=True,
        xaxis=axis(_("Row"), type="category", showgrid=False),
        yaxis=axis(method.label, rangemode="tozero", exponentformat="none"),
    )


def overlay_chart(before: dict[str, Any], after: dict[str, Any], outlook: Outlook) -> Figure:
    """Two TIFN-RPNs on one axis, each given as its `points` and `value`. The earlier one is grey."""
    old, new = Numbers(np.array(before["points"])), Numbers(np.array(after["points"]))
    span = span_of([old, new])
    span = max(span[0], 0), span[1]
    earlier = [kite_area(old) | {"fillcolor": GRID}, *curves(old, span), value_marker(before["value"])]
    for trace in earlier[1:]:
        trace["line"] |= {"color": MUTED, "width": 1.25}
    earlier[-1]["marker"] |= {"color": MUTED}
    later = [kite_area(new), *curves(new, span), value_marker(after["value"])]
    later[-1]["marker"] |= {"color": INK}
    for traces, name, score in ((earlier, _("Before"), before), (later, _after(outlook), after)):
        for trace in traces:
            trace |= {"name": f"{name}: {significant(score['value'])}", "legendgroup": name, "showlegend": False}
        traces[1]["showlegend"] = True
    return degree_chart([*earlier, *later], _("TIFN-RPN"), span, height=260)
