import signal
import threading
from typing import Any

from django.core.management import BaseCommand

from fmea_site import scheduler, startup, sweep_lock


class Command(BaseCommand):
    help = "Send again the tasks that Redis or a worker has lost, for an installation with Redis."

    def handle(self, *args: Any, **options: Any) -> None:
        startup.require_redis("fmea scheduler")
        startup.require_migrated()
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        with sweep_lock.held():
            self.stdout.write("Sweeping. Ctrl-C stops the scheduler.")
            self.stdout.flush()
            scheduler.run(stop, all_lost=False)
