"""The real `fmea` command, in a process of its own."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parents[1]
PASSWORD = "correct horse battery"
FMEA = (sys.executable, str(ROOT / "manage.py"))


def environment(folder, **settings):
    """That of a new machine, with its data in `folder`."""
    ours = ("FMEA_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return inherited | {"FMEA_DATA_DIR": str(folder / "data"), **settings}


def fmea(folder, *arguments, command=FMEA, **settings):
    env = environment(folder, **settings)
    return subprocess.run(
        [*command, *map(str, arguments)], env=env, cwd=folder, capture_output=True, text=True, timeout=120
    )


def eventually(condition, seconds=60):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return value


def descendants(pid):
    """The ids of a process's children, and of theirs."""
    found = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):  # That thread has ended.
            found += map(int, listing.read_text().split())
    return [*found, *(later for child in found for later in descendants(child))]


@dataclass
class Server:
    process: subprocess.Popen
    log: Path
    address: str = ""

    @property
    def output(self):
        return self.log.read_text()

    @property
    def setup_link(self):
        found = re.search(r"https?://\S+/setup/\S+", self.output)
        return found and found[0]

    def started(self):
        eventually(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, 120)
        assert self.process.poll() is None, self.output
        if found := re.search(r"running at (\S+)/", self.output):
            self.address = found[1]
        return self

    def signal_all(self, number):
        """To its children too."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def kill(self):
        self.signal_all(signal.SIGKILL)
        self.process.wait()

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        return self.process.wait(60)


@contextmanager
def running(folder, *arguments, command=FMEA, **settings):
    """A long-running `fmea` command, in a process group of its own."""
    log = folder / f"{arguments[0]}-{time.monotonic_ns()}.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, *map(str, arguments)],
            start_new_session=True,
            env=environment(folder, **settings),
            cwd=folder,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    server = Server(process, log)
    try:
        yield server
    finally:
        server.kill()


@contextmanager
def serving(folder, *arguments, **options):
    """`fmea serve` on a free port, unless the arguments name one."""
    with running(folder, "serve", "--port", "0", *arguments, **options) as server:
        yield server.started()


def new_token(folder, username="administrator", **options):
    """An API token of a new account, in an installation that has been migrated."""
    account = ["--noinput", "--username", username, "--email", ""]
    fmea(folder, "createsuperuser", *account, DJANGO_SUPERUSER_PASSWORD=PASSWORD, **options).check_returncode()
    return fmea(folder, "token", username, **options).stdout.split()[-1]


def with_database(folder, database):
    (folder / "data").mkdir()
    (folder / "data/kite.sqlite3").write_bytes(database)


def with_account(folder):
    """Give the folder a migrated SQLite database with one account, and return its token."""
    database, token = _first_database()
    with_database(folder, database)
    return token


@cache
def _first_database():
    """Made once, since migrating takes longer than most tests."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fmea(folder, "migrate").check_returncode()
        token = new_token(folder)
        return (folder / "data/kite.sqlite3").read_bytes(), token


class Api(requests.Session):
    """Takes addresses relative to /api/v1/."""

    def __init__(self, address, token):
        super().__init__()
        self.base = f"{address}/api/v1/"
        self.trust_env = False
        self.headers["Authorization"] = f"Token {token}"

    def request(self, method, url, **options):
        return super().request(method, url if "://" in url else self.base + url, **{"timeout": 60, **options})

    def ranking(self, project_id, **query):
        """The ranking, once it is current."""

        def current():
            ranking = self.get(f"projects/{project_id}/ranking/", params=query).json()
            return ranking["current"] and ranking

        return eventually(current)["results"]
