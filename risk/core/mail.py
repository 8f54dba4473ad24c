"""Sending mail. There may be no mail server, or it may be down, so every mail has another way to its reader."""

import logging
from collections.abc import Iterable
from smtplib import SMTPAuthenticationError, SMTPDataError, SMTPNotSupportedError, SMTPRecipientsRefused
from ssl import SSLCertVerificationError, SSLError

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
        logger.error("Mail could not be sent through %s: %s", settings.EMAIL_HOST, _explained(error))
        return error
    return None


def _explained(error: Exception) -> str:
    if isinstance(error, SSLCertVerificationError):
        return (
            f"its certificate is not trusted ({error.verify_message.rstrip('.')}). FMEA_MAIL_HOST must be a name in "
            "the certificate. If your own authority issued it, name that authority's PEM file in SSL_CERT_FILE."
        )
    if isinstance(error, SSLError):
        return f"no TLS connection came about ({error.reason}). Check FMEA_MAIL_SECURITY and FMEA_MAIL_PORT."
    if isinstance(error, SMTPAuthenticationError):
        return f"it refused the login ({error.smtp_code}). Check FMEA_MAIL_USER and FMEA_MAIL_PASSWORD."
    # The error's own text would show a character of the password.
    if (
        isinstance(error, UnicodeEncodeError)
        and not (settings.EMAIL_HOST_USER + settings.EMAIL_HOST_PASSWORD).isascii()
    ):
        return "FMEA_MAIL_USER and FMEA_MAIL_PASSWORD can hold only ASCII characters."
    return f"{str(error).rstrip('.')}. Check the FMEA_MAIL settings."
