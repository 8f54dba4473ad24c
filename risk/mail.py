"""Sending mail. There may be no mail server, or it may be down, so every mail has another way to its reader."""

import logging

from django.conf import settings
from django.core.mail import EmailMessage
from django.http import HttpRequest

logger = logging.getLogger(__name__)


def is_set_up() -> bool:
    return bool(settings.EMAIL_HOST)


def full_address(request: HttpRequest, path: str) -> str:
    """For a link that someone opens on another device."""
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def send(to: str, subject: str, body: str) -> bool:
    return send_message(EmailMessage(" ".join(subject.split()), body.strip(), to=[to]))


def send_message(message: EmailMessage) -> bool:
    """Whether the mail server took it."""
    if not is_set_up():
        return False
    try:
        return bool(message.send())
    except (OSError, ValueError) as error:
        logger.error("Mail could not be sent through %s: %s. Check the FMEA_MAIL settings.", settings.EMAIL_HOST, error)
        return False
