"""Signs of life, in the shared cache."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.cache import cache

LIFETIME_SECONDS = 10
INTERVAL_SECONDS = LIFETIME_SECONDS / 4


def beat(name: str) -> None:
    cache.set(f"alive:{name}", True, LIFETIME_SECONDS)


def is_alive(name: str) -> bool:
    return bool(cache.get(f"alive:{name}"))


@contextmanager
def beating(name: str) -> Iterator[None]:
    """For work that is presumed alive for its first LIFETIME_SECONDS, so that quick work never needs to beat."""
    done = threading.Event()

    def keep_beating() -> None:
        while not done.wait(INTERVAL_SECONDS):
            beat(name)

    threading.Thread(target=keep_beating, daemon=True).start()
    try:
        yield
    finally:
        done.set()
