"""Keeping what is worked out from all of a project's rows until the project next changes."""

from collections.abc import Callable
from typing import TypeVar, cast

from django.core.cache import cache
from django.utils import timezone

from risk.models import Project

T = TypeVar("T")


def cached_per_version(project: Project, name: str, compute: Callable[[], T]) -> T:
    """The result of `compute`, which may depend on the project's data and today's date, but not on who asks."""
    # After a restore, the same version can come again with other contents.
    key, stamp = f"{name}:{project.pk}", (project.created_at, project.changed_at, project.version, timezone.localdate())
    kept = cache.get(key)
    if kept is None or kept[0] != stamp:
        kept = stamp, compute()
        cache.set(key, kept, 3600)
    return cast(T, kept[1])
