"""The sweep, which sends again whatever a broker or a worker has lost. Any number may run at once."""

import logging
import threading
import time

from django.core.management import call_command
from django.db import close_old_connections, connection

from fmea_site import disk_watch, startup
from risk.core import idempotency, job_queue
from risk.core.search_index import schema as search_schema
from risk.core.search_index import updating as search_index
from risk.imports.services import uploads
from scoring import broker, full_disk, heartbeats, runs

SWEEP_SECONDS = 3
TIDY_SECONDS = 3600
# The longest that one sweep spends on the search index.
INDEX_SECONDS = 3

logger = logging.getLogger(__name__)


def run(stop: threading.Event, *, all_lost: bool) -> None:
    """`all_lost` is for a broker that lived in the memory of the last process."""
    is_first, was_full, next_tidy = True, False, time.monotonic() + TIDY_SECONDS
    has_index = False
    disk = disk_watch.Watch()
    while not stop.is_set():
        try:
            close_old_connections()
            # Without room, whatever is sent would only use up its attempts.
            if has_room := disk.database_has_room():
                if is_first or was_full:
                    runs.reset_failed_runs()
                runs.sweep(all_lost=all_lost and is_first, backlog=broker.backlog("scores") > 0)
                job_queue.sweep(all_lost=all_lost and is_first, backlog=broker.backlog("jobs") > 0)
                is_first = False
            was_full = not has_room
            heartbeats.beat("scheduler")
            if has_room and not has_index:
                search_schema.install()
                has_index = True
            if has_room:
                search_index.catch_up(INDEX_SECONDS)
            if time.monotonic() > next_tidy:
                next_tidy = time.monotonic() + TIDY_SECONDS
                startup.remove_leftovers()
                call_command("clearsessions")
                uploads.expire()
                idempotency.expire()
        except Exception as error:
            if not full_disk.noticed(error):
                logger.error("The sweep failed, and will try again. %s: %s", type(error).__name__, error)
        stop.wait(SWEEP_SECONDS)
    connection.close()
