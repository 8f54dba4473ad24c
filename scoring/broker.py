"""Sending a task whose work is also recorded in the database."""

import logging
import time
from datetime import timedelta

from celery import current_app
from django.db import transaction
from kombu.exceptions import ChannelError

PAUSE_SECONDS = 2
# How long a task may wait in a queue that has a backlog before it is sent again.
BACKLOG_PATIENCE = timedelta(minutes=5)

logger = logging.getLogger(__name__)
# So that a broker which hangs delays one save now and then, not every one.
_paused_until = 0.0


def send_after_commit(task: str, key: int) -> None:
    """A failure to send is only logged: the write has been made, and a sweep sends what is still owed."""
    transaction.on_commit(lambda: _send(task, key))


def _send(task: str, key: int) -> None:
    global _paused_until
    if time.monotonic() < _paused_until:
        return
    try:
        current_app.send_task(task, [key], ignore_result=True)
    except Exception as error:
        logger.warning("Could not send %s for %s: %s", task, key, type(error).__name__)
        _paused_until = time.monotonic() + PAUSE_SECONDS


def backlog(queue: str) -> int:
    """How many tasks wait in this queue. Raises if the broker does not answer."""
    with current_app.connection_for_write() as connection:
        try:
            return int(connection.default_channel.queue_declare(queue, passive=True).message_count)
        except ChannelError:  # Redis has no empty queues.
            return 0
