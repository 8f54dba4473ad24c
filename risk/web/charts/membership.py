"""Membership μ, non-membership ν and the kite between them."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from risk.core.errors import Message
from risk.core.number_format import significant
from risk.core.rounding import to_places
from risk.web.charts import outlines
from risk.web.charts.figure import INK, KITE, MU, NU, Figure, Trace, axis, figure, text
from scoring import Numbers

Span = tuple[float, float]


def span_of(numbers: Sequence[Numbers]) -> Span:
    """An axis range that shows these numbers whole, with a margin."""
    low = min(float(number.outer_start) for number in numbers)
    high = max(float(number.outer_end) for number in numbers)
    margin = (high - low) * 0.15 or high * 0.5 or 1
    return low - margin, high + margin


def level_span(top: int) -> Span:
    return 0.7, top + 0.3


def _placed(outline: outlines.Outline) -> Trace:
    return {"x": [value for value, _degree in outline], "y": [degree for _value, degree in outline]}


def _line(outline: outlines.Outline) -> Trace:
    """With its own hover texts, for Plotly would round them otherwise than the table beside it."""
    texts = [f"{significant(value)}, {to_places(degree, 2).normalize():f}" for value, degree in outline]
    return _placed(outline) | {"hovertext": texts, "hoverinfo": "text+name"}


def curves(number: Numbers, span: Span, name: str = "", *, faint: bool = False) -> list[Trace]:
    """μ solid and ν dashed. `name` is users' text; a faint pair is one voice under a pool."""
    lines = outlines.curves(number.points.tolist(), *span)
    prefix = f"{text(name, 30)} " if name else ""
    shared = {"type": "scatter", "mode": "lines", "opacity": 0.4 if faint else 1, "showlegend": not faint}
    width = 1.25 if faint else 2.25
    return [
        {
            **shared,
            "name": prefix + ("μ" if name else _("μ, for")),
            **_line(lines["mu"]),
            "line": {"color": MU, "width": width},
        },
        {
            **shared,
            "name": prefix + ("ν" if name else _("ν, against")),
            **_line(lines["nu"]),
            "line": {"color": NU, "width": width, "dash": "dash"},
        },
    ]


def kite_area(number: Numbers) -> Trace:
    return {
        "type": "scatter",
        "mode": "none",
        "name": _("kite"),
        **_placed(outlines.kite(number.points.tolist())),
        "fill": "toself",
        "fillcolor": KITE,
        "hoverinfo": "skip",
    }


def value_marker(value: float) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": _("value %(value)s") % {"value": significant(value)},
        "x": [value, value],
        "y": [0, 1],
        "hoverinfo": "name",
        "line": {"color": INK, "width": 1, "dash": "dot"},
        "marker": {"symbol": "diamond", "size": [9, 0], "opacity": 1},
    }


def degree_chart(traces: list[Trace], title: Message, span: Span, height: int = 240) -> Figure:
    degree = axis(_("Degree"), range=[-0.04, 1.04], tickvals=[0, 0.5, 1])
    along = axis(title, range=list(span), exponentformat="none")
    return figure(traces, height=height, xaxis=along, yaxis=degree)


def membership_chart(
    number: Numbers,
    title: Message,
    *,
    value: float | None = None,
    span: Span | None = None,
    voices: Sequence[tuple[str, Numbers]] = (),
    height: int = 240,
) -> Figure:
    """One number with its kite, over the named `voices` that were pooled into it. `value` is what ranks it."""
    span = span or span_of([number, *(voice for _name, voice in voices)])
    traces = [kite_area(number)]
    for name, voice in voices:
        traces += curves(voice, span, name, faint=True)
    traces += curves(number, span)
    if value is not None:
        traces.append(value_marker(value))
    return degree_chart(traces, title, span, height)


def triangle_chart(triangle: Numbers, title: Message, value: float) -> Figure:
    """An ordinary fuzzy number, whose ν would only mirror its μ."""
    span = (0.0, 1.0)
    return degree_chart([curves(triangle, span)[0], value_marker(value)], title, span)
