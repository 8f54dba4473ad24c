"""Tags and filters that every template has."""

from functools import partial
from typing import Any

from django import template
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, json_script
from django.utils.translation import gettext as _

from risk import figures, navigation, scoreboard
from risk.charts.figure import Figure
from risk.models import Member, Project

register = template.Library()


@register.filter
def figure(value: float | str | None, digits: int = 3) -> str:
    return figures.significant(None if value is None or value == "" else float(value), digits)


register.filter(figures.exact)


@register.filter
def lookup(mapping: Any, key: Any) -> Any:
    return mapping.get(key) if mapping else None


@register.simple_tag
def priority(letter: str | None, urgent: bool = False) -> str:
    """The Action Priority with its letter, and the urgent flag beside it."""
    words = {"H": _("High"), "M": _("Medium"), "L": _("Low")}
    title = _("%(level)s Action Priority") % {"level": words.get(letter or "")}
    badge = format_html('<abbr class="ap ap-{0}" title="{1}">{0}</abbr>', letter, title) if letter else ""
    if not urgent:
        return badge
    reason = _("So severe that it needs attention whatever the score")
    return format_html('{} <span class="urgent" title="{}">{}</span>', badge, reason, _("Urgent"))


@register.simple_tag
def chart(plot: Figure, label: str) -> str:
    """A Plotly figure, drawn by charts.js. `label` tells those who cannot see it what it shows."""
    height = plot["layout"]["height"]
    return format_html(
        '<div class="chart" role="img" aria-label="{}" style="height: {}px">{}</div>', label, height, json_script(plot)
    )


@register.simple_tag
def score_status(project: Project) -> scoreboard.Status:
    return scoreboard.status(project)


@register.simple_tag
def project_sections(request: HttpRequest, member: Member) -> list[tuple[Any, list[dict[str, Any]]]]:
    """The navigation. The current link is the one with the longest address that the page's starts with."""
    address = partial(reverse, args=[member.project_id])
    sections: list[tuple[Any, list[dict[str, Any]]]] = [
        (title, [{"label": link.label, "url": address(link.route)} for link in links if link.shown(member)])
        for title, links in navigation.SECTIONS
    ]
    here = [link for _title, links in sections for link in links if request.path.startswith(link["url"])]
    current = max(here, key=lambda link: len(link["url"]))
    current["current"] = current is not here[0] or request.path == current["url"]
    return sections
