"""A software risk's metric over time."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from risk.models.software import Reading, SoftwareRisk
from risk.web.charts.figure import INK, PRIORITY, Figure, Trace, axis, figure, text


def readings_chart(plan: SoftwareRisk, readings: Sequence[Reading]) -> Figure:
    """The readings, oldest first, against the threshold. Those past it are red crosses."""
    dates = [reading.date.isoformat() for reading in readings]
    past = [plan.is_past_threshold(reading.value) for reading in readings]
    line: Trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": _("Reading"),
        "x": dates,
        "y": [reading.value for reading in readings],
        "line": {"color": INK, "width": 1.5},
        "marker": {
            "color": [PRIORITY["H"] if bad else INK for bad in past],
            "symbol": ["x" if bad else "circle" for bad in past],
            "size": [11 if bad else 6 for bad in past],
            "opacity": 1,
            "line": {"width": 0},
        },
        "hovertemplate": "%{x|%Y-%m-%d}: %{y}<extra></extra>",
    }
    traces, shapes = [line], []
    if plan.threshold is not None:
        look = {"color": PRIORITY["H"], "width": 1.5, "dash": "dash"}
        # The shape spans the chart; the trace keeps the threshold within the axis, and in the legend.
        level = {"y0": plan.threshold, "y1": plan.threshold}
        shapes.append({"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": look, **level})
        point = {"x": dates[:1], "y": [plan.threshold], "hoverinfo": "skip"}
        traces.append({"type": "scatter", "mode": "lines", "name": _("Threshold"), "line": look, **point})
    days = (readings[-1].date - readings[0].date).days
    # Over a few days Plotly would put ticks at hours, and repeat each date.
    ticks = {"tickvals": sorted(set(dates))} if days < 7 else {"nticks": 6}
    along = axis(_("Date"), type="date", tickformat="%d %b" if days < 365 else "%b %Y", **ticks)
    return figure(traces, height=240, shapes=shapes, xaxis=along, yaxis=axis(text(plan.unit or plan.metric, 30)))
