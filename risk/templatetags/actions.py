"""Tags for actions and residual risk on other pages."""

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

from risk.follow_up import Outlook

register = template.Library()


@register.simple_tag
def outlook_tag(outlook: str | None) -> str:
    """Stands beside every residual score."""
    if outlook == Outlook.ACHIEVED:
        label, reason = _("Achieved"), _("The row's actions are done")
    elif outlook == Outlook.EXPECTED:
        label, reason = _("Expected"), _("A forecast until the row's actions are done")
    else:
        return ""
    return format_html('<span class="tag outlook-{}" title="{}">{}</span>', outlook, reason, label)
