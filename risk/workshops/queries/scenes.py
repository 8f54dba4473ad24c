"""Working out once what a whole room's phones ask for in the same second."""

from collections.abc import Callable
from functools import lru_cache
from threading import RLock
from typing import Any, TypeVar, cast

from django.utils.translation import get_language

from risk.models.workshops import Workshop

T = TypeVar("T")
# Without it, every thread would start on the same work when a scene is new.
_working = RLock()


@lru_cache(maxsize=32)
def _parts(*moment: object) -> dict[str, Any]:
    """In this process, for taking a room's votes out of a shared cache would cost each phone more than the rest."""
    return {}


def cached_per_scene(workshop: Workshop, name: str, work: Callable[[], T]) -> T:
    """Nothing sealed may go in here, and nobody may change what comes out.

    Any other write raises the scene or the project's version, so none is stale. The times tell a restored backup.
    """
    project = workshop.project
    scene = workshop.pk, workshop.started_at, workshop.scene, workshop.round_id, workshop.topic_id, workshop.phase
    parts = _parts(*scene, project.version, project.changed_at, get_language())
    if name not in parts:
        with _working:
            if name not in parts:
                parts[name] = work()
    return cast(T, parts[name])
