"""One assessment against the others of its row."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from django.utils.translation import gettext as _

from risk.models import Assessment
from risk.models.assessments import FACTOR_LABELS
from risk.web.charts.figure import BAR, INK, Figure, Trace, axis, figure, text
from risk.web.charts.membership import level_span
from scoring import Numbers, RatingError, Scales, parse_rating


def _views(assessment: Assessment, scales: Scales) -> Iterator[tuple[int, str, Numbers]]:
    for line, scale in enumerate(scales):
        typed = getattr(assessment, scale.factor)
        with suppress(RatingError):
            yield line, typed, parse_rating(typed, scale).level_view


def _dots(assessment: Assessment, scales: Scales, offset: float, colour: str, size: int) -> Trace:
    views = list(_views(assessment, scales))
    name = text(assessment.member.name, 30)
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [float(view.middle) for _line, _typed, view in views],
        "y": [line + offset for line, _typed, _view in views],
        "hovertext": [f"{name}: {text(typed)}" for _line, typed, _view in views],
        "hoverinfo": "text",
        "marker": {"color": colour, "size": size},
        "error_x": {
            "array": [float(view.end - view.middle) for _line, _typed, view in views],
            "arrayminus": [float(view.middle - view.start) for _line, _typed, view in views],
            "color": colour,
            "thickness": 1,
            "width": 0,
        },
    }


def peers_chart(assessment: Assessment, peers: Iterable[Assessment], scales: Scales) -> Figure:
    """A dot for each rating, with a whisker as wide as its μ. The peers are spread out, so that none hides another."""
    others = list(peers)
    traces = [
        _dots(peer, scales, 0.4 * (at + 1) / len(others) - 0.1, BAR, 8)
        | {"name": _("Peers"), "legendgroup": "peers", "showlegend": at == 0}
        for at, peer in enumerate(others)
    ]
    own = _dots(assessment, scales, -0.25, INK, 13)
    own["marker"]["symbol"] = "diamond"
    factors = list(map(str, FACTOR_LABELS.values()))
    return figure(
        [*traces, own],
        height=320,
        showlegend=True,
        xaxis=axis(_("Level"), range=list(level_span(scales.top)), dtick=1),
        yaxis=axis(_("Factor"), range=[2.5, -0.5], tickvals=[0, 1, 2], ticktext=factors, showgrid=False),
    )
