"""Tags for the failure net."""

from django import template

from risk.core.errors import Message
from risk.models import FailureMode, Member
from risk.rows.queries.nets import NetPart
from risk.site import navigation
from risk.structure.queries import row_links, sources

register = template.Library()


@register.simple_tag
def net_pages(member: Member) -> list[tuple[str, str, Message]]:
    return [
        (page.route, page.url(member.project_id), page.label) for page in navigation.NET_PAGES if page.shown(member)
    ]


@register.simple_tag
def net_of_row(member: Member, row: FailureMode) -> row_links.RowLinks:
    return row_links.of_rows(member, [row], NetPart(member.project))[0]


@register.simple_tag
def has_other_nets(member: Member) -> bool:
    return sources.on_offer(member).exists()


@register.simple_tag
def changed_sources(member: Member) -> list[sources.Source]:
    return sources.changed(member)
