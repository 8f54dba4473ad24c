"""Liveness and readiness."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fmea_site import disk_watch
from risk.models import Project
from scoring import broker, heartbeats

PARTS: dict[str, Callable[[], bool]] = {
    "database": lambda: Project.objects.exists() in (True, False),
    "broker": lambda: broker.backlog("scores") >= 0,
    **{name: partial(heartbeats.is_alive, name) for name in ("scores_worker", "jobs_worker", "scheduler")},
    "disk": disk_watch.is_well,
}


def is_up(part: str) -> bool:
    try:
        return PARTS[part]()
    except Exception:
        return False


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Liveness: this process answers."""
    return JsonResponse({"status": "ok"})


@login_not_required
@require_safe
@never_cache
def readyz(request: HttpRequest) -> JsonResponse:
    """Readiness: so does everything that it needs to keep scores current."""
    parts = {part: is_up(part) for part in PARTS}
    ready = all(parts.values())
    return JsonResponse({"status": "ok" if ready else "degraded", **parts}, status=200 if ready else 503)


urlpatterns = [path("healthz", healthz, name="healthz"), path("readyz", readyz, name="readyz")]


def middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Answers ahead of the checks on host name and HTTPS, which a load balancer's probe does not pass."""
    views: dict[str, Callable[..., Any]] = {f"/{route.pattern}": route.callback for route in urlpatterns}
    return lambda request: views.get(request.path, get_response)(request)
