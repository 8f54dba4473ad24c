"""Tags for the failure net."""

from django import template

from risk.core.errors import Message
from risk.models import Member
from risk.site import navigation

register = template.Library()


@register.simple_tag
def net_pages(member: Member) -> list[tuple[str, str, Message]]:
    return [
        (page.route, page.url(member.project_id), page.label) for page in navigation.NET_PAGES if page.shown(member)
    ]
