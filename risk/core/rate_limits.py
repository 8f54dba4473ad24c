"""Counting attempts in the shared cache, so that a limit holds across web processes."""

import time

from django.core.cache import cache


def _window(key: str, seconds: int) -> str:
    return f"rate:{key}:{int(time.time()) // seconds}"


def count_attempt(key: str, seconds: int) -> int:
    """Count one more attempt, and return how many there have been in this window."""
    window = _window(key, seconds)
    if cache.add(window, 1, seconds):
        return 1
    try:
        return cache.incr(window)
    except ValueError:  # It expired between the two calls.
        return 1


def attempts(key: str, seconds: int) -> int:
    return int(cache.get(_window(key, seconds), 0))


def seconds_left(seconds: int) -> int:
    return seconds - int(time.time()) % seconds
