"""Ranks across methods, and rank intervals."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from risk.core.rounding import whole_percent
from risk.web.charts.figure import BAR, INK, MUTED, PRIORITY, Figure, axis, figure, text
from scoring.methods import Method

Entry = dict[str, Any]
SURFACE = "var(--surface)"
# Beyond this rank the axis is logarithmic, so that the first places stay apart.
LINEAR_RANKS = 30
# The least that the page gives each method of a bump chart, in pixels.
METHOD_WIDTH = 76


def percent(share: float) -> str:
    """Never 0% or 100% for what is only nearly so."""
    if not math.isfinite(share):
        return "–"
    whole = f"{whole_percent(share)}%"
    return "<1%" if whole == "0%" and share > 0 else ">99%" if whole == "100%" and share < 1 - 1e-9 else whole


class _Mark(NamedTuple):
    across: float
    label: str
    hover: str


def bump_chart(methods: Sequence[Method], entries: Sequence[Entry]) -> Figure:
    """A line per row through its rank by each method, marked with the row's number."""
    ranks = [[entry["scores"][method.id]["rank"] for method in methods] for entry in entries]
    size = max(20, *(6 * len(str(entry["row"].number)) + 5 for entry in entries))
    lines, markers = [], []
    for entry, own, marks in zip(entries, ranks, _marks(entries, ranks, size), strict=True):
        stroke = {"color": PRIORITY.get(entry["risk_class"], BAR), "width": 1.5}
        course = {"type": "scatter", "x": [mark.across for mark in marks], "y": own}
        lines.append(course | {"mode": "lines", "line": stroke, "hoverinfo": "skip"})
        look = {
            "mode": "markers+text",
            "marker": {"size": size, "color": SURFACE, "line": stroke},
            "text": [mark.label for mark in marks],
            "textfont": {"size": 10, "color": INK},
            "hovertext": [mark.hover for mark in marks],
            "hoverinfo": "text",
        }
        markers.append(course | look)
    worst = max(rank for own in ranks for rank in own if rank)
    labels = [_(method.label).replace(" ", "<br>") for method in methods]
    ends = [-0.5, len(methods) - 0.5]
    across = axis(_("Method"), tickvals=list(range(len(methods))), ticktext=labels, range=ends, showgrid=False)
    down = _rank_axis(worst, downwards=True)
    # All lines go first, so that none strikes through a row's number.
    return figure(lines + markers, height=130 + 28 * min(max(worst, 4), 18), showlegend=False, xaxis=across, yaxis=down)


def _marks(entries: Sequence[Entry], ranks: list[list[int | None]], size: int) -> list[list[_Mark]]:
    """Rows that share a rank stand side by side or, where there is no room, under one mark with their count."""
    names = [text(entry["row"]) + (f" ({entry['risk_class']})" if entry["risk_class"] else "") for entry in entries]

    def mark(line: int, column: int) -> _Mark:
        tied = [other for other, own in enumerate(ranks) if own[column] == ranks[line][column]]
        if len(tied) * size > METHOD_WIDTH - 10:
            return _Mark(column, f"×{len(tied)}", "<br>".join(names[other] for other in tied))
        aside = (tied.index(line) - (len(tied) - 1) / 2) * size / METHOD_WIDTH
        return _Mark(column + aside, str(entries[line]["row"].number), names[line])

    return [[mark(line, column) for column in range(len(own))] for line, own in enumerate(ranks)]


def rank_intervals(spreads: Sequence[Entry], top: int) -> Figure:
    """Each row's interval as a bar, its present rank as a diamond, and its chance of the top at the right."""
    lines = list(range(len(spreads)))
    bars = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": _("likely ranks"),
        "x": [end for spread in spreads for end in (spread["best"], spread["worst"], None)],
        "y": [end for line in lines for end in (line, line, None)],
        "line": {"color": BAR, "width": 6},
        "marker": {"size": 6},
        "hoverinfo": "x",
    }
    present = {
        "type": "scatter",
        "mode": "markers",
        "name": _("its rank"),
        "x": [spread["rank"] for spread in spreads],
        "y": lines,
        "yaxis": "y2",
        "marker": {"symbol": "diamond", "size": 11, "color": INK, "line": {"color": SURFACE, "width": 1}},
        "hovertext": [f"{text(spread['row'])}: {spread['rank']}" for spread in spreads],
        "hoverinfo": "text",
    }
    worst = max(max(spread["worst"], spread["rank"]) for spread in spreads)
    down = {"tickvals": lines, "range": [len(lines) - 0.5, -0.5]}
    edge = {"type": "line", "x0": top + 0.5, "x1": top + 0.5, "y0": 0, "y1": 1, "yref": "paper"}
    return figure(
        [bars, present],
        height=100 + 24 * len(lines),
        xaxis=_rank_axis(worst),
        yaxis=axis("", ticktext=[text(spread["row"], 28) for spread in spreads], **down),
        yaxis2=axis(
            _("Chance of the top %(top)d") % {"top": top},
            ticktext=[text(percent(spread["chance"])) for spread in spreads],
            overlaying="y",
            side="right",
            showgrid=False,
            **down,
        ),
        shapes=[edge | {"line": {"color": MUTED, "width": 1, "dash": "dash"}}] if top < worst else [],
    )


def _rank_axis(worst: int, *, downwards: bool = False) -> dict[str, Any]:
    if worst <= LINEAR_RANKS:
        kind, ticks, ends = "linear", list(range(1, worst + 1)), [0.4, worst + 0.6]
    else:
        ticks = [step * 10**power for power in range(6) for step in (1, 2, 5)]
        kind, ends = "log", [-0.08, math.log10(worst) + 0.08]
    return axis(_("Rank"), type=kind, tickvals=ticks, tickangle=0, range=ends[::-1] if downwards else ends)
