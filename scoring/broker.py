"""Sending a task whose work is also recorded in the database."""

import logging

from celery import current_app
from django.db import transaction

logger = logging.getLogger(__name__)


def send_after_commit(task: str, key: int) -> None:
    """A failure to send is only logged: the write has been made, and a sweep sends what is still owed."""

    def send() -> None:
        try:
            current_app.send_task(task, [key], ignore_result=True)
        except Exception as error:
            logger.warning("Could not send %s for %s: %s", task, key, type(error).__name__)

    transaction.on_commit(send)
