"""Tags for the pages on which people sign in."""

from django import template
from django.conf import settings

from risk.core import mail
from risk.models import User

register = template.Library()


@register.simple_tag
def has_mail() -> bool:
    return mail.is_set_up()


@register.simple_tag
def site_accounts() -> dict[str, bool]:
    return {"is_empty": not User.objects.exists(), "is_open": settings.OPEN_SIGNUP}
