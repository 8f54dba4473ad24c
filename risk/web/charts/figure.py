"""What all charts share. Colours are CSS variables, which charts.js resolves for the light or dark theme."""

import html
from functools import lru_cache
from typing import Any

from django.utils.text import Truncator

from risk.core.errors import Message

Figure = dict[str, Any]
Trace = dict[str, Any]

INK = "var(--text)"
MUTED = "var(--muted)"
GRID = "var(--line)"
BAR = "var(--bar)"
MU = "var(--mu)"
NU = "var(--nu)"
KITE = "var(--kite)"
PRIORITY = {"H": "var(--high)", "M": "var(--medium)", "L": "var(--low)"}


def text(user_text: object, length: int = 60) -> str:
    """Users' text for a label. Plotly reads some HTML, so every such text goes through here."""
    return _label(str(user_text), length)


@lru_cache(maxsize=500)
def _label(user_text: str, length: int) -> str:
    return html.escape(Truncator(" ".join(user_text.split())).chars(length, "…"), quote=False)


def axis(title: Message, **options: Any) -> dict[str, Any]:
    look = {"gridcolor": GRID, "linecolor": GRID, "zeroline": False, "automargin": True, "fixedrange": True}
    return {"title": {"text": str(title), "standoff": 8, "font": {"size": 12, "color": MUTED}}, **look, **options}


def figure(traces: list[Trace], *, height: int = 280, **layout: Any) -> Figure:
    shared = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "font": {"color": INK, "family": "var(--font)", "size": 12},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": "var(--surface)", "bordercolor": GRID, "font": {"color": INK}},
    }
    return {"data": traces, "layout": shared | layout}
