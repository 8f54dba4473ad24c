import _thread
import errno
import ipaddress
import os
import signal
import socket
import sys
import threading
from argparse import ArgumentParser
from contextlib import nullcontext, suppress
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection
from django.urls import reverse

from fmea_site import embedded, memory, network, served_address, startup, sweep_lock, web_server
from risk.accounts.services import first_account


class Command(BaseCommand):
    help = "Migrate the database, then serve Kite FMEA and do its background work."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other devices in (default: 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one (default: 8000)")
        parser.add_argument("--processes", type=startup.count, default=1, help="web processes; more than 1 needs Redis")
        parser.add_argument("--no-migrate", action="store_true", help="stop instead if the database is not up to date")

    def handle(self, *args: Any, host: str, port: int, processes: int, no_migrate: bool, **options: Any) -> None:
        if processes > 1:
            startup.require_redis("--processes")
            if not hasattr(os, "fork"):
                raise CommandError("--processes is not available on Windows. Start several servers instead.")
        # SIGINT too, because a shell starts background commands with it ignored.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        sys.unraisablehook = _interrupt_again
        memory.share_one_heap()
        # Before the port, or a second start would be told to choose another.
        alone = nullcontext(None) if settings.REDIS_URL else sweep_lock.held()
        with suppress(KeyboardInterrupt), alone as add_address, _listen(host, port) as listener:
            address = _publish(host, listener)
            if add_address:
                add_address(address)
            startup.remove_leftovers()
            if no_migrate:
                startup.require_migrated()
            else:
                startup.migrate(self.stdout.write)
            with nullcontext() if settings.REDIS_URL else embedded.workers():
                served_address.remember(settings.PUBLIC_URL or address)
                self._announce(address)
                if processes > 1:
                    web_server.run_several(listener, processes)
                else:
                    web_server.run(listener)
        self.stdout.write("Kite FMEA has stopped.")

    def _announce(self, address: str) -> None:
        self.stdout.write(f"Kite FMEA is running at {address}/")
        if settings.PUBLIC_URL and address != settings.PUBLIC_URL:
            self.stdout.write(f"Other devices reach it at {settings.PUBLIC_URL}/")
        if token := first_account.link_token():
            link = (settings.PUBLIC_URL if settings.BEHIND_HTTPS_PROXY else address) + reverse("setup", args=[token])
            self.stdout.write(f"Create the administrator with this one-time link:\n  {link}")
        if settings.REDIS_URL:
            self.stdout.write("With Redis, scores come from `fmea worker` and `fmea scheduler`. Run them too.")
        place = settings.DATA_DIR if connection.vendor == "sqlite" else "PostgreSQL"
        self.stdout.write(f"Data is kept in {place}. Ctrl-C stops the server.")
        self.stdout.flush()


def _interrupt_again(ignored: Any) -> None:
    """Python drops an interrupt that arrives while it is finalising an object, and the server would run on."""
    if isinstance(ignored.exc_value, KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(ignored)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} is already in use. Stop the program that has it, or choose another with --port."
            ) from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error}. Check --host and --port.") from error


def _publish(host: str, listener: socket.socket) -> str:
    """Let in the names that this socket answers to, and return the address to open on this machine."""
    bound, port = listener.getsockname()[:2]
    everywhere = ipaddress.ip_address(bound).is_unspecified
    reachable = network.own_addresses() if everywhere else [] if network.is_loopback(bound) else [bound]
    settings.ALLOWED_HOSTS += [*map(network.in_url, [host, bound, *reachable]), *network.own_names()]
    if reachable and not settings.PUBLIC_URL:
        settings.PUBLIC_URL = f"http://{network.in_url(reachable[0])}:{port}"
    settings.LOOPBACK_ONLY = not settings.PUBLIC_URL
    return f"http://{'localhost' if everywhere else network.in_url(bound)}:{port}"
