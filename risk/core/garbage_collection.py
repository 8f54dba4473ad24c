"""Sparing long work most of Python's searches for cycles of garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 50_000


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """A job holds a project as a million objects. Going through them again and again took a quarter of its time.

    This is a setting of the process, which runs one job at a time.
    """
    usual = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
