"""Tags for the screens of a workshop."""

from functools import lru_cache
from typing import Any

import segno
from django import template
from django.db.models import QuerySet
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk.models import Project, Source
from risk.models.assessments import FACTOR_LABELS
from risk.models.prepared import prepared
from risk.models.workshops import Workshop
from risk.workshops.charts import factor_charts
from risk.workshops.queries.live import ROW_TEXTS
from risk.workshops.queries.results import Data
from scoring import METHODS, Scales

register = template.Library()
NAMES_SHOWN = 2
ROOMY_CHARACTERS = 320


@register.simple_tag
def factor_panels(rounds: list[Data], scales: Scales) -> list[dict[str, Any]]:
    """What the latest of these rounds says of each factor."""
    latest, earlier = rounds[-1], rounds[-2] if len(rounds) > 1 else None
    panels, charts = [], factor_charts(latest, earlier)
    for scale in scales:
        panel: dict[str, Any] = {"factor": scale.factor, "label": FACTOR_LABELS[scale.factor]}
        if spread := latest["spread"].get(scale.factor):
            level = latest["pool"][scale.factor]
            panel |= {"level": level, "name": scale.level(level).name, "spread": spread}
            panel |= {"before": earlier and earlier["spread"].get(scale.factor)}
            panel |= charts[scale.factor]
        panels.append(panel)
    return panels


@register.simple_tag
def running_workshops(project: Project) -> list[Workshop]:
    return _running(project.pk)


@prepared
def _running(project_id: int) -> QuerySet[Workshop]:
    return Workshop.objects.filter(project=project_id, state=Workshop.State.RUNNING)[:3]


@register.filter
def labelled(scores: dict[str, float | None]) -> list[tuple[str, float | None]]:
    """Scores in the registry's order, since PostgreSQL keeps none in stored JSON."""
    return [(method.label, scores[method.id]) for method in METHODS.values() if method.id in scores]


@register.filter
def first_names(names: list[str]) -> str:
    if len(names) <= NAMES_SHOWN + 1:
        return ", ".join(names)
    shown = ", ".join(names[:NAMES_SHOWN])
    return _("%(names)s and %(count)d more") % {"names": shown, "count": len(names) - NAMES_SHOWN}


@register.filter
def sources_in_words(worksheet: Data) -> str:
    """Whose ratings make up a row's levels in the minutes: said once, or factor by factor where that differs."""
    factors: dict[str, list[str]] = {}
    for factor, label in FACTOR_LABELS.items():
        if source := worksheet["sources"].get(factor):
            factors.setdefault(_source(source, worksheet["raters"][factor]), []).append(str(label))
    if len(factors) == 1:
        return next(iter(factors))
    return "; ".join(f"{', '.join(labels).lower()}: {source}" for source, labels in factors.items())


def _source(source: str, raters: int) -> str:
    if source == Source.EXPERT:
        return ngettext("%(count)d expert’s rating", "the pool of %(count)d experts", raters) % {"count": raters}
    return _("agreed") if source == Source.AGREED else _("imported")


@register.filter
def has_long_texts(row: Data) -> bool:
    """Whether the row needs smaller type to fit the room's screen."""
    return sum(len(row[name]) for name in ROW_TEXTS) > ROOMY_CHARACTERS


@register.filter
def in_two_halves(code: str) -> str:
    """A short code in two halves, as it is read aloud."""
    return f"{code[: len(code) // 2]} {code[len(code) // 2 :]}"


@register.filter
@lru_cache(maxsize=32)
def qr_code(link: str) -> str:
    # Dark on light in either theme: many cameras cannot read the inverse.
    code = segno.make_qr(link, error="m")
    return mark_safe(code.svg_inline(omitsize=True, border=3, light="#fff", svgclass=None, lineclass=None))
