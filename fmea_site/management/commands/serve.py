import errno
import ipaddress
import signal
import socket
from argparse import ArgumentParser
from contextlib import nullcontext
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.urls import reverse
from waitress.server import create_server

from fmea_site import embedded, network
from risk import limits
from risk.services import first_account


class Command(BaseCommand):
    help = "Migrate the database, then serve Kite FMEA and do its background work."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other devices in (default: 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one (default: 8000)")

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        # SIGINT too, because a shell starts background commands with it ignored.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        try:
            with _listen(host, port) as listener:
                address = _publish(host, listener)
                call_command("migrate", interactive=False, verbosity=0)
                self._serve(listener, address)
        except KeyboardInterrupt:
            pass
        self.stdout.write("Kite FMEA has stopped.")

    def _serve(self, listener: socket.socket, address: str) -> None:
        server = create_server(
            get_wsgi_application(),
            sockets=[listener],
            threads=8,
            connection_limit=1000,
            asyncore_use_poll=True,
            # Above the upload limit, so that the application can refuse an ordinary oversized file by name.
            max_request_body_size=10 * limits.UPLOAD_BYTES,
            ident="",
        )
        with nullcontext() if settings.REDIS_URL else embedded.workers():
            self.stdout.write(f"Kite FMEA is running at {address}/")
            if settings.PUBLIC_URL and address != settings.PUBLIC_URL:
                self.stdout.write(f"Other devices reach it at {settings.PUBLIC_URL}/")
            if token := first_account.link_token():
                link = address + reverse("setup", args=[token])
                self.stdout.write(f"Create the administrator with this one-time link:\n  {link}")
            self.stdout.write(f"Data is kept in {settings.DATA_DIR}. Ctrl-C stops the server.")
            self.stdout.flush()
            server.run()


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
