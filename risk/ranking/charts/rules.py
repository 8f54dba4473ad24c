"""The rule base's surface."""

from django.utils.translation import gettext as _

from risk.core.rounding import to_places
from risk.web.charts.figure import PRIORITY, Figure, axis, figure
from scoring.numbers import Floats


def rule_surface(levels: Floats, values: Floats) -> Figure:
    heat = {
        "type": "heatmap",
        "x": levels.tolist(),
        "y": levels.tolist(),
        "z": [[float(to_places(value, 2)) for value in line] for line in values.tolist()],
        "zmin": 1,
        "zmax": 10,
        "colorscale": [[0, PRIORITY["L"]], [0.5, PRIORITY["M"]], [1, PRIORITY["H"]]],
        "colorbar": {"title": {"text": _("Risk")}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": f"{_('Severity')} %{{y}}, {_('occurrence')} %{{x}}: %{{z}}<extra></extra>",
    }
    whole = {"dtick": 1, "showgrid": False}
    return figure([heat], height=380, xaxis=axis(_("Occurrence"), **whole), yaxis=axis(_("Severity"), **whole))
