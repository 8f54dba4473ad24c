"""The Celery application.

It goes without Celery's own support for Django, which puts the current directory first on `sys.path`, where any
file could stand in for a library. `Loader` and `Task` do the rest of what that support does.
"""

import logging
import os
from importlib import import_module
from types import ModuleType
from typing import Any

import celery
import django
from celery import bootsteps
from celery.loaders.app import AppLoader
from django.apps import apps
from django.db import Error, close_old_connections, connection

from scoring import broker, full_disk, heartbeats

PROBE = "fmea_site.probe"

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmea_site.settings")
logger = logging.getLogger(__name__)


class Loader(AppLoader):
    def import_from_cwd(self, module: str, imp: Any = None, package: str | None = None) -> ModuleType:
        return import_module(module, package)

    def import_default_modules(self) -> Any:
        # Where a worker's processes are not forked, as on macOS, each starts bare.
        if not apps.ready:
            django.setup()
        return super().import_default_modules()


class Task(celery.Task):
    """Starts on a sound connection, as a request does, and is the sign of life of its queue while it goes well."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if self.request.called_directly or self.request.is_eager:
            return self.run(*args, **kwargs)
        worker = f"{self.request.delivery_info['routing_key']}_worker"
        close_old_connections()
        try:
            # Before the beating starts, for a worker that waits for a connection is not at work.
            connection.cursor().close()
            with heartbeats.beating(worker):
                self.run(*args, **kwargs)
        except Error as error:
            # What the task was for is still owed, and the sweep sends it again.
            if not full_disk.noticed(error):
                logger.error("The %s cannot use the database. %s: %s", worker, type(error).__name__, error)
            connection.close()
        else:
            heartbeats.beat(worker)
        return None


@celery.shared_task(name=PROBE)
def probe() -> None:
    """Changes nothing, but fails where real work would, as on a standby that only reads."""
    nothing = apps.get_model("scoring.Run").objects.filter(pk=0)
    # On SQLite it would wait for whoever is writing.
    if connection.vendor == "sqlite":
        nothing.exists()
    else:
        nothing.update(attempts=0)


class Probing(bootsteps.StartStopStep):
    """Sends a task through each empty queue now and then, so that an idle worker too shows that it can work."""

    requires = ["celery.worker.consumer.tasks:Tasks"]
    timer: Any = None

    def start(self, consumer: Any) -> None:
        def send() -> None:
            try:
                for queue in consumer.task_consumer.queues if consumer.task_consumer else []:
                    if not broker.backlog(queue.name):
                        consumer.app.send_task(PROBE, queue=queue.name, ignore_result=True)
            except Exception as error:
                logger.warning("Could not send a probe: %s", type(error).__name__)

        send()
        self.timer = consumer.timer.call_repeatedly(heartbeats.INTERVAL_SECONDS, send)

    def stop(self, consumer: Any) -> None:
        if self.timer:
            self.timer.cancel()

    shutdown = stop


def configured(name: str, **options: Any) -> celery.Celery:
    application = celery.Celery(name, loader=Loader, task_cls=Task, fixups=[], **options)
    application.config_from_object("django.conf:settings", namespace="CELERY")
    application.steps["consumer"].add(Probing)
    return application


app = configured("fmea")
app.autodiscover_tasks(["risk", "scoring"])
# Threads other than this one fall back on the default application.
app.set_default()
