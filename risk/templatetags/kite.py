"""Tags and filters that every template has."""

from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

from risk.core import job_queue, number_format, scoreboard, search
from risk.models import Project, User
from risk.projects.services import deletion
from risk.site import navigation
from risk.templatetags.faster_builtins import json_script
from risk.web.charts.figure import Figure
from risk.web.paging import LinkedPage

register = template.Library()

# The fields for free text of those forms that do not send their starting values.
_WRITTEN = ("text", "description", "evidence", "rationale", "reason", "note", "label", "name", "effect", "cause")


@register.filter
def figure(value: float | str | None, digits: int = 3) -> str:
    return number_format.significant(None if value is None or value == "" else float(value), digits)


register.filter(number_format.exact)
register.filter(job_queue.may_cancel)


@register.filter
def lookup(mapping: Any, key: Any) -> Any:
    return mapping.get(key) if mapping else None


@register.filter
def plain_entry(entry: dict[str, Any]) -> dict[str, Any]:
    """A scoreboard's entry for `memoize`: of its row, only what a list shows."""
    row = entry["row"]
    shown = {"number": row.number, "title": row.title, "cause": row.cause, "get_absolute_url": row.get_absolute_url()}
    return entry | {"row": shown}


@register.filter
def typed_texts(request: Any) -> list[str]:
    """What a refused form held, so that it can be copied. Never of a forged request, or outside a project."""
    if not getattr(request, "csrf_processing_done", False) or "project_id" not in request.resolver_match.kwargs:
        return []
    sent = request.POST
    texts = (text for name, text in sent.items() if name in _WRITTEN or f"initial-{name}" in sent)
    untouched = {text for name, text in sent.items() if name.startswith("initial-")}
    return [text for text in texts if text.strip() and text not in untouched]


@register.simple_tag
def priority(letter: str | None, urgent: bool = False) -> str:
    """The risk class with its letter, and the urgent flag beside it."""
    words = {"H": _("High"), "M": _("Medium"), "L": _("Low")}
    title = _("%(level)s priority") % {"level": words.get(letter or "")}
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


@register.simple_tag(takes_context=True)
def paged(context: template.Context, things: Any, parameter: str) -> LinkedPage:
    """For a list that is only a part of its page."""
    return LinkedPage(context["request"].GET, things, parameter=parameter)


@register.simple_tag
def score_status(project: Project) -> scoreboard.Status:
    return scoreboard.status(project)


@register.filter
def project_facts(project: Project) -> str:
    return search.facts_of(project)


@register.simple_tag
def deletion_obstacle(project: Project) -> str:
    return deletion.why_not_deletable(project)


@register.simple_tag
def account_menu(user: User) -> list[navigation.SitePage]:
    return [page for page in navigation.site_pages_for(user) if page.in_account_menu]


@register.simple_tag(takes_context=True)
def project_menu(context: template.Context) -> list[dict[str, Any]]:
    """The member's entries, each a link to its first tab."""
    member, here = context["member"], _tab_here(context)
    return [
        _link(context, entry.tabs_for(member)[0], here in entry.tabs) | {"label": entry.label_for(member)}
        for entry in navigation.entries_for(member)
    ]


@register.simple_tag(takes_context=True)
def project_tabs(context: template.Context) -> dict[str, Any] | None:
    """The tabs of this page's entry, if the member has more than one."""
    member, here = context["member"], _tab_here(context)
    entry = next((entry for entry in navigation.MENU if here in entry.tabs), None)
    if entry is None or len(tabs := entry.tabs_for(member, here)) < 2:
        return None
    links = [_link(context, tab, tab is here) | {"count": context.get(tab.count)} for tab in tabs]
    has_count = any(link["count"] is not None for link in links)
    return {"label": entry.label_for(member), "links": links, "has_count": has_count}


def _tab_here(context: template.Context) -> navigation.Tab | None:
    request = context["request"]
    return navigation.tab_at(context["member"].project_id, request.resolver_match.url_name, request.path)


def _link(context: template.Context, tab: navigation.Tab, is_marked: bool) -> dict[str, Any]:
    """`current` is for `aria-current`: this very page, or only the part of the project that it is in."""
    url = tab.url(context["member"].project_id)
    current = "page" if url == context["request"].path else "true"
    return {"label": tab.label, "url": url, "current": current if is_marked else ""}
