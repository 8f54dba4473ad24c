"""How a request waits for a worker without keeping others from being served."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar

_POLL_SECONDS = 0.1

# Our own web server sets this for its threads. It closes the database connection, so no transaction may be open.
STEP_ASIDE: ContextVar[Callable[[], AbstractContextManager[None]]] = ContextVar("step_aside", default=nullcontext)


def until(condition: Callable[[], bool], seconds: float) -> None:
    """Return when the condition holds or the time is up. The condition must not use the database."""
    deadline = time.monotonic() + seconds
    with STEP_ASIDE.get()():
        while time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            if condition():
                return
