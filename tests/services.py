"""Throwaway PostgreSQL and Redis servers on loopback. `python -m tests.services COMMAND` runs a command with both."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import redis

from tests.serving import eventually


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def postgres_folder():
    """Debian keeps the server's programs off the PATH."""
    found = shutil.which("initdb") or next(Path("/usr/lib/postgresql").glob("*/bin/initdb"), None)
    return found and Path(found).resolve().parent


def are_installed():
    return bool(postgres_folder() and shutil.which("redis-server"))


class Redis:
    """Keeps nothing, so it always comes back empty."""

    def __init__(self, password=""):
        self.port, self.password = free_port(), password
        self.url = f"redis://{f':{password}@' if password else ''}127.0.0.1:{self.port}/0"

    def start(self):
        options = ["--port", str(self.port), "--bind", "127.0.0.1", "--save", "", "--databases", "256"]
        options += ["--requirepass", self.password] if self.password else []
        self.process = subprocess.Popen(["redis-server", *options], stdout=subprocess.DEVNULL)
        eventually(self._answers)
        return self

    def _answers(self):
        with suppress(redis.ConnectionError), redis.Redis("127.0.0.1", self.port, 0, self.password) as client:
            return client.ping()

    def kill(self):
        self.process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *error):
        self.kill()


class Postgres:
    """Keeps its data through a stop and a start."""

    def __init__(self, folder):
        self.programs, self.port, password = postgres_folder(), free_port(), secrets.token_hex(12)
        self.url = f"postgres://kite:{password}@127.0.0.1:{self.port}/postgres"
        # PostgreSQL refuses to run as root.
        account = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        Path(folder, "password").write_text(password)
        if account:
            shutil.chown(folder, **account)
        self.options = {"cwd": folder, "stdout": subprocess.DEVNULL, **account}
        setup = ["-D", "data", "-U", "kite", "--pwfile", "password", "-A", "scram-sha-256", "-E", "UTF8", "--no-sync"]
        subprocess.run([self.programs / "initdb", *setup, "--locale", "C.UTF-8"], check=True, **self.options)

    def start(self):
        command = [self.programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self.process = subprocess.Popen([*command, "-N", "300"], stderr=subprocess.DEVNULL, **self.options)
        ready = [self.programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(self.port)]
        eventually(lambda: subprocess.run(ready).returncode == 0)
        return self

    def kill(self):
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    __enter__ = start

    def __exit__(self, *error):
        self.kill()


@contextmanager
def postgres():
    """The address of a new server."""
    with tempfile.TemporaryDirectory(prefix="kite-postgres-") as folder, Postgres(folder) as server:
        yield server.url


@contextmanager
def new_database(server_url):
    name = f"kite_{secrets.token_hex(6)}"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    try:
        yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
    finally:
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


if __name__ == "__main__":
    if not are_installed():
        sys.exit("This needs PostgreSQL and Redis. On Debian or Ubuntu: apt-get install postgresql redis-server")
    with postgres() as database_url, Redis() as broker:
        services = {"DATABASE_URL": database_url, "REDIS_URL": broker.url}
        sys.exit(subprocess.run(sys.argv[1:], env=os.environ | services).returncode)
