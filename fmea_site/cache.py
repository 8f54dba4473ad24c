"""The shared cache, which must not take the site down with it."""

import logging
import time
from collections.abc import Callable
from typing import Any

from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache, RedisSerializer
from redis import RedisError

PAUSE_SECONDS = 2

logger = logging.getLogger(__name__)
_local = LocMemCache("while-redis-is-down", {"OPTIONS": {"MAX_ENTRIES": 20_000}})


def _or_local(name: str) -> Callable[..., Any]:
    def call(self: "RedisOrLocalCache", *args: Any, **kwargs: Any) -> Any:
        if time.monotonic() >= RedisOrLocalCache.paused_until:
            try:
                return getattr(RedisCache, name)(self, *args, **kwargs)
            except RedisError as error:
                logger.warning("Redis does not answer (%s). Using this process's memory.", type(error).__name__)
                RedisOrLocalCache.paused_until = time.monotonic() + PAUSE_SECONDS
        return getattr(_local, name)(*args, **kwargs)

    return call


class Serializer(RedisSerializer):
    """What another release left in Redis may be of a class that this one does not have. It counts as not there."""

    def loads(self, data: Any) -> Any:
        try:
            return super().loads(data)
        except (ImportError, AttributeError):
            return None


class RedisOrLocalCache(RedisCache):
    """While Redis is down, each process counts for itself, so rate limits loosen but never vanish."""

    # So that a Redis which hangs costs one timeout now and then, not one for each call.
    paused_until = 0.0

    add = _or_local("add")
    delete = _or_local("delete")
    delete_many = _or_local("delete_many")
    get = _or_local("get")
    get_many = _or_local("get_many")
    has_key = _or_local("has_key")
    incr = _or_local("incr")
    set = _or_local("set")
    set_many = _or_local("set_many")
    touch = _or_local("touch")

    def clear(self) -> None:
        """Our own keys only: Django's would empty the Redis database, and the task queues with it."""
        _local.clear()
        client = self._cache.get_client(write=True)
        for key in client.scan_iter(f"{self.key_prefix}:*", count=1000):
            client.delete(key)
