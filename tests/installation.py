"""A whole installation in real processes: `fmea serve` alone on SQLite, or the commands of docker-compose.yml."""

import sqlite3
from contextlib import ExitStack, closing, contextmanager

import psycopg
import yaml

from tests import services
from tests.serving import ROOT, Api, eventually, fmea, new_token, running, with_account
from tests.visitor import Visitor

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
BACKGROUND = ("worker", "job-worker", "scheduler")


class Installation:
    """Its processes are named as the services of docker-compose.yml. Without Redis, `web` is the only one."""

    def __init__(self, stack, folder, postgres_url, settings, with_redis=True, port=None):
        self.stack, self.folder, self.settings = stack, folder, dict(settings)
        self.port, self.processes, self.redis = port or services.free_port(), {}, None
        self.address = f"http://127.0.0.1:{self.port}"
        if postgres_url and with_redis:
            self.redis = stack.enter_context(services.Redis())
            self.settings["REDIS_URL"] = self.redis.url
        if postgres_url:
            self.settings["DATABASE_URL"] = stack.enter_context(services.new_database(postgres_url))

    def localised(self, command):
        """A command of docker-compose.yml, on loopback and on this installation's port."""
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", str(self.port)) for word in command]

    def start(self, *names):
        for name in names:
            command = self.localised(COMPOSE[name]["command"])[1:] if self.redis else ["serve", "--port", self.port]
            self.processes[name] = self.run(*command)
        for name in names:
            self.processes[name].started()

    def run(self, *arguments):
        return self.stack.enter_context(running(self.folder, *arguments, **self.settings))

    def fmea(self, *arguments):
        return fmea(self.folder, *arguments, **self.settings)

    def holder(self, name):
        """The name of the process that does this service's work."""
        return name if self.redis else "web"

    def kill(self, name):
        self.processes[self.holder(name)].kill()

    def restart(self, name):
        self.start(self.holder(name))

    def client(self):
        return Api(self.address, self.token)

    def signed_in(self):
        """A session as a browser would have it."""
        session = Visitor(self.address)
        session.sign_in("administrator")
        return session

    def is_ready(self):
        return self.api.get(f"{self.address}/readyz").ok

    def down(self):
        """The parts that /readyz says are not up."""
        return {part for part, is_up in self.api.get(f"{self.address}/readyz").json().items() if is_up is False}

    def connect(self):
        """A connection of the test's own, to look behind the product's back."""
        if "DATABASE_URL" in self.settings:
            return psycopg.connect(self.settings["DATABASE_URL"], autocommit=True)
        return closing(sqlite3.connect(self.folder / "data/kite.sqlite3", timeout=60, isolation_level=None))

    def sql(self, statement):
        with self.connect() as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def exported(self, project, kind):
        answer = self.api.get(f"projects/{project}/export/{kind}/")
        if answer.status_code == 202:
            location = self.address + answer.headers["Location"]
            eventually(lambda: self.api.get(location).status_code != 202)
            answer = self.api.get(location)
        answer.raise_for_status()
        return answer.content

    def new_project(self, rows=0, name="Pump"):
        """The id of a project, and those of its rows."""
        project = self.api.post("projects/", json={"name": name}).json()["id"]
        entries = [{"name": f"Mode {index}"} for index in range(rows)]
        added = self.api.post(f"projects/{project}/failure-modes/", json=entries).json() if rows else []
        return project, [row["id"] for row in added]


@contextmanager
def installed(folder, postgres_url=None, *, with_redis=True, port=None, **settings):
    with ExitStack() as stack:
        site = Installation(stack, folder, postgres_url, settings, with_redis, port)
        if postgres_url:
            site.fmea(*COMPOSE["migrate"]["command"][1:]).check_returncode()
        site.token = new_token(folder, **site.settings) if postgres_url else with_account(folder)
        site.start("web", *(BACKGROUND if site.redis else ()))
        site.api = site.client()
        eventually(site.is_ready)
        yield site
