"""Sending mail. There may be no mail server, or it may be down, so every mail has another way to its reader."""

import logging
from collections.abc import Iterable
from smtplib import SMTPDataError, SMTPNotSupportedError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage
from django.http import HttpRequest

_FAULTS_OF_ONE_MAIL = (SMTPRecipientsRefused, SMTPDataError, SMTPNotSupportedError, ValueError)

logger = logging.getLogger(__name__)


def is_set_up() -> bool:
    return bool(settings.EMAIL_HOST)


def full_address(request: HttpRequest, path: str) -> str:
    """For a link that someone opens on another device."""
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def send_each(mails: Iterable[tuple[str, str, str]]) -> list[bool]:
    """Whether the mail server took each of these: an address, a subject and a body. A blank address is skipped."""
    sent, is_down = [], not is_set_up()
    for to, subject, body in mails:
        failure = None
        if is_tried := bool(to) and not is_down:
            failure = _failure_of(EmailMessage(" ".join(subject.split()), body.strip(), to=[to]))
        # A server that is down is not tried again, for each try would wait out the time limit.
        is_down |= failure is not None and not isinstance(failure, _FAULTS_OF_ONE_MAIL)
        sent.append(is_tried and failure is None)
    return sent


def send_message(message: EmailMessage) -> bool:
    """Whether the mail server took it."""
    return is_set_up() and _failure_of(message) is None


def _failure_of(message: EmailMessage) -> Exception | None:
    try:
        message.send()
    except (OSError, ValueError) as error:
        logger.error("Mail could not be sent through %s: %s. Check the FMEA_MAIL settings.", settings.EMAIL_HOST, error)
        return error
    return None
