"""Waitress on a listening socket, in this process or in several."""

import gc
import multiprocessing
import os
import signal
import socket
import sys
import threading
from multiprocessing.connection import wait

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import connections

from fmea_site import charsets, spools
from fmea_site.web_server import proxy, sockets
from fmea_site.web_server.dispatcher import Dispatcher
from risk import limits

# A request lets go of the interpreter at every query, and waits this long to get it back from a busy thread.
SWITCH_SECONDS = 0.0005
# Between searches for cycles of garbage. At Python's 700, each page sets off several.
NEW_OBJECTS = 20_000
STOP_SECONDS = 10


def run(listener: socket.socket) -> None:
    """Until interrupted."""
    sys.setswitchinterval(SWITCH_SECONDS)
    spools.use_in_waitress()
    application = charsets.checked(get_wsgi_application())
    gc.set_threshold(NEW_OBJECTS)
    sockets.Server(
        proxy.trusting(application) if settings.BEHIND_HTTPS_PROXY else application,
        _sock=listener,
        sockinfo=(listener.family, listener.type, listener.proto, listener.getsockname()),
        bind_socket=False,
        dispatcher=Dispatcher(),
        clear_untrusted_proxy_headers=not settings.BEHIND_HTTPS_PROXY,
        connection_limit=sockets.connection_limit(),
        asyncore_use_poll=True,
        # Above the upload limit, so that the application can refuse an ordinary oversized file by name.
        max_request_body_size=10 * limits.UPLOAD_BYTES,
        ident="",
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
