import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.db import connections

from fmea_site import startup
from fmea_site.celery import app


class Command(BaseCommand):
    help = "Compute scores and do long jobs, for an installation with Redis."

    def add_arguments(self, parser: ArgumentParser) -> None:
        queues = list(settings.CELERY_TASK_QUEUES)
        parser.add_argument("--queue", action="append", choices=queues, help="take only these tasks (default: both)")
        parser.add_argument("--processes", type=startup.count, default=2, help="tasks at a time (default: 2)")

    def handle(self, *args: Any, queue: list[str] | None, processes: int, **options: Any) -> None:
        startup.require_redis("fmea worker")
        startup.remove_leftovers()
        startup.require_migrated()
        connections.close_all()
        # Where its processes are not forked, they start as `python -c`, which looks in the current directory first.
        os.environ["PYTHONSAFEPATH"] = "1"
        queues = ",".join(queue or settings.CELERY_TASK_QUEUES)
        self.stdout.write(f"Working on {queues}. Ctrl-C stops the worker.")
        self.stdout.flush()
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.worker_main(["--quiet", "worker", "--queues", queues, "--concurrency", str(processes), *alone])
