"""The Celery application."""

import os
from typing import Any

from celery import Celery, bootsteps

from scoring import heartbeats

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmea_site.settings")


class Heartbeat(bootsteps.StartStopStep):
    """Tells the readiness check that a worker is taking tasks from its queues."""

    requires = ["celery.worker.consumer.tasks:Tasks"]
    timer: Any = None

    def start(self, consumer: Any) -> None:
        def beat() -> None:
            for queue in consumer.task_consumer.queues if consumer.task_consumer else []:
                heartbeats.beat(f"{queue.name}_worker")

        beat()
        self.timer = consumer.timer.call_repeatedly(heartbeats.INTERVAL_SECONDS, beat)

    def stop(self, consumer: Any) -> None:
        if self.timer:
            self.timer.cancel()

    shutdown = stop


def configured(name: str, **options: Any) -> Celery:
    application = Celery(name, **options)
    application.config_from_object("django.conf:settings", namespace="CELERY")
    application.steps["consumer"].add(Heartbeat)
    return application


app = configured("fmea")
app.autodiscover_tasks(["risk", "scoring"])
# Threads other than this one fall back on the default application.
app.set_default()
