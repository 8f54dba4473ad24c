"""A command that is sent again under the same key is carried out once. `risk.web.replay` answers the repeats."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import timedelta

from django.utils import timezone

from risk.models import Receipt

KEY_PATTERN = "^[!-~]{1,255}$"
# Longer than static/web/outbox.js goes on sending by itself.
KEPT = timedelta(days=30)


class Repeated(Exception):
    """Another request with this key got there first. Raised to roll this one back."""


@dataclass(frozen=True)
class Command:
    digest: str
    request_digest: str
    attempt: str = field(default_factory=lambda: secrets.token_hex(16))


_current: ContextVar[Command | None] = ContextVar("command", default=None)


@contextmanager
def current_command(command: Command) -> Iterator[None]:
    token = _current.set(command)
    try:
        yield
    finally:
        _current.reset(token)


def claim(project_id: int | None = None) -> None:
    """Use up the request's key, if it has one. Call it inside the transaction that stores the command's work.

    The receipt and the work then stand or fall together. The receipt goes when its project is deleted.
    """
    if (command := _current.get()) is None:
        return
    Receipt.objects.bulk_create([Receipt(project_id=project_id, **vars(command))], ignore_conflicts=True)
    if not Receipt.objects.filter(digest=command.digest, attempt=command.attempt).exists():
        raise Repeated


def expire() -> None:
    Receipt.objects.filter(created_at__lt=timezone.now() - KEPT).delete()
