"""Trying many requests in one test: each is undone, and all that fail are reported together."""

import traceback
from contextlib import contextmanager

from django.db import transaction


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def noted_in(failures, request):
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = [frame for frame in frames if "site-packages" not in frame.filename][-1]
        failures.append(f"{request!a:.150}: {error!a:.150} at {place.filename}:{place.lineno}")
