"""Tags for the pages on which people sign in."""

from typing import Any

from django import template
from django.conf import settings

from risk.accounts.services import sign_on_links
from risk.core import mail
from risk.models import User

register = template.Library()


@register.simple_tag
def has_mail() -> bool:
    return mail.is_set_up()


@register.simple_tag
def site_accounts() -> dict[str, bool]:
    return {"is_empty": not User.objects.exists(), "is_open": settings.OPEN_SIGNUP}


@register.filter
def issuer(link: Any) -> str:
    return sign_on_links.issuer_of(link)


@register.filter
def has_link_at(links: Any, provider: Any) -> bool:
    """By the settings, so that the page needs no answer from the provider. At worst it offers to connect again."""
    return any(issuer(link).rstrip("/") == provider.app.settings["server_url"] for link in links)
