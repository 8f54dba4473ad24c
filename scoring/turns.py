"""Sharing a queue between users. A task is a worker's turn, and the database says whose work it is spent on."""

import time
from collections.abc import Sequence

from django.core.cache import cache

_REMEMBERED_SECONDS = 3600


def next_user(queue: str, waiting: Sequence[int | None]) -> int | None:
    """Of these, longest waiting first, the one who was served least lately. None stands for the server's own work."""
    keys = {f"served:{queue}:{user}": user for user in waiting}
    served = cache.get_many(keys)
    chosen = min(keys, key=lambda key: served.get(key, 0))
    cache.set(chosen, time.time_ns(), _REMEMBERED_SECONDS)
    return keys[chosen]
