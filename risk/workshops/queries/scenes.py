"""Working out once what a whole room's phones ask for in the same second."""

from collections.abc import Callable
from threading import RLock
from typing import TypeVar

from django.core.cache import cache
from django.utils.translation import get_language

from risk.models.workshops import Workshop

T = TypeVar("T")
SECONDS = 300
# Without it, every thread would start on the same work when a scene is new.
_working = RLock()


def cached_per_scene(workshop: Workshop, name: str, work: Callable[[], T]) -> T:
    """Nothing sealed may go in here. Any other write raises the scene or the project's version, so none is stale."""
    moment = f"{workshop.pk}:{workshop.started_at.timestamp()}:{workshop.scene}:{workshop.project.version}"
    key = f"workshop:{moment}:{get_language()}:{name}"
    found: T | None = cache.get(key)
    if found is None:
        with _working:
            if (found := cache.get(key)) is None:
                cache.set(key, found := work(), SECONDS)
    return found
