"""Keeping what is worked out from all of a project's rows until the project next changes."""

from collections.abc import Callable
from typing import TypeVar, cast

from django.conf import settings
from django.core.cache import cache
from django.core.cache.backends.locmem import LocMemCache
from django.utils import timezone

from risk.models import Project

T = TypeVar("T")

# In front of Redis, which the overview would ask ten times. The stamp tells what is outdated.
_nearby = LocMemCache("per-version", {"OPTIONS": {"MAX_ENTRIES": 300}})


def cached_per_version(project: Project, name: str, compute: Callable[[], T]) -> T:
    """The result of `compute`, which may depend on the project's data and today's date, but not on who asks."""
    # After a restore, the same version can come again with other contents.
    key, stamp = f"{name}:{project.pk}", (project.created_at, project.changed_at, project.version, timezone.localdate())
    lacking = []
    for place in (_nearby, cache) if settings.REDIS_URL else (cache,):
        if (kept := place.get(key)) and kept[0] == stamp:
            break
        lacking.append(place)
    else:
        kept = stamp, compute()
    for place in lacking:
        place.set(key, kept, 3600)
    return cast(T, kept[1])
