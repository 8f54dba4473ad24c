"""Real Celery workers and the sweep, in threads of the web server, for an installation without Redis."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from celery.worker import state
from django.conf import settings

from fmea_site import scheduler
from fmea_site.celery import app, configured
from risk.core import job_queue
from scoring import runs

STOP_SECONDS = 3


@contextmanager
def workers() -> Iterator[None]:
    stop = threading.Event()
    threads = [
        threading.Thread(target=scheduler.run, args=[stop], kwargs={"all_lost": True}, name="sweep", daemon=True)
    ]
    app.loader.import_default_modules()
    for queue in settings.CELERY_TASK_QUEUES:
        threads.append(_worker(queue))
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        state.should_stop = 0
        # An idle worker waits two seconds for a task before it looks at that flag, and once more after it.
        # Two tasks with nothing to do end both waits.
        for task in (runs.TASK, job_queue.TASK) * 2:
            app.send_task(task, [0], ignore_result=True)
        # Work that is cut short here is still owed in the database, and is done at the next start.
        for thread in threads:
            thread.join(STOP_SECONDS)
        state.should_stop = None


def _worker(queue: str) -> threading.Thread:
    # The choice of queues belongs to an application, so each worker has its own, with the same tasks.
    own = configured(f"fmea-{queue}", set_as_current=False)
    controller = own.WorkController(
        hostname=f"{queue}@embedded",
        queues=[queue],
        pool="solo",
        concurrency=1,
        prefetch_multiplier=0,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    return threading.Thread(target=controller.start, name=queue, daemon=True)
