"""Waitress on a listening socket, in this process or in several."""

import multiprocessing
import os
import signal
import socket
import threading
from multiprocessing.connection import wait
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import connections
from waitress.server import create_server

from risk import limits

THREADS = 8
STOP_SECONDS = 10


def run(listener: socket.socket) -> None:
    """Until interrupted."""
    # Waitress drops these headers unless told to trust them, and then takes the entry of the nearest proxy.
    proxy: dict[str, Any] = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=THREADS,
        connection_limit=1000,
        asyncore_use_poll=True,
        # Above the upload limit, so that the application can refuse an ordinary oversized file by name.
        max_request_body_size=10 * limits.UPLOAD_BYTES,
        ident="",
        **(proxy if settings.BEHIND_HTTPS_PROXY else {}),
    ).run()


def run_several(listener: socket.socket, count: int) -> None:
    """If one process dies they all stop, so that whatever supervises the server starts it afresh."""
    connections.close_all()
    processes = [multiprocessing.get_context("fork").Process(target=_child, args=[listener]) for _ in range(count)]
    try:
        for process in processes:
            process.start()
        wait([process.sentinel for process in processes])
        raise CommandError("A web process has died, so the server stops.")
    finally:
        for process in filter(lambda process: process.is_alive(), processes):
            process.terminate()
            process.join(STOP_SECONDS)


def _child(listener: socket.socket) -> None:
    def stop_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)

    # Ctrl-C reaches the whole group, and the parent passes it on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=stop_with_parent, daemon=True).start()
    run(listener)
