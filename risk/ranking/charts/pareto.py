import numpy as np
from django.utils.translation import gettext as _

from risk.core.number_format import significant
from risk.core.rounding import whole_percent
from risk.core.scoreboard import Scoreboard
from risk.web.charts.figure import BAR, INK, PRIORITY, Figure, axis, figure, text
from scoring.methods import Method

BARS = 15


def pareto_chart(board: Scoreboard, method: Method) -> Figure:
    """The highest scores, and their running share of the total over all rows."""
    entries = board.with_rows(board.top(BARS, method.id), [method.id], brief=True)
    values = [entry["scores"][method.id]["value"] for entry in entries]
    total = float(np.nansum(board.scores[method.id].values)) or 1
    numbers = [f"#{entry['row'].number}" for entry in entries]
    bars = {
        "type": "bar",
        "name": method.label,
        "showlegend": False,
        "x": numbers,
        "y": values,
        "text": [entry["risk_class"] or "" for entry in entries],
        "textposition": "outside",
        "cliponaxis": False,
        "hovertext": [
            f"{text(entry['row'])}: {significant(value)}" for entry, value in zip(entries, values, strict=True)
        ],
        "hoverinfo": "text",
        "marker": {"color": [PRIORITY.get(entry["risk_class"], BAR) for entry in entries]},
    }
    running = (np.cumsum(values) / total).tolist()
    share = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": _("Running share of the total"),
        "x": numbers,
        "y": running,
        "yaxis": "y2",
        "line": {"color": INK, "width": 1.5},
        "marker": {"size": 5},
        "hovertext": [f"{whole_percent(part)}%" for part in running],
        "hoverinfo": "text",
    }
    shares = {"range": [0, 1.05], "tickvals": [0, 0.25, 0.5, 0.75, 1], "tickformat": ".0%", "showgrid": False}
    return figure(
        [bars, share],
        height=340,
        showlegend=True,
        xaxis=axis(_("Row"), type="category", showgrid=False),
        yaxis=axis(method.label, rangemode="tozero", exponentformat="none"),
        yaxis2=axis(_("Share"), overlaying="y", side="right", **shares),
    )
