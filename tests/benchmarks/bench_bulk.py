"""Importing, copying and exporting 10,000 rows through the API of `fmea serve`, beside release 1.0.0.

Each figure is from a newly started server that has done the same to a small project. Processor time is that of all
processes, PostgreSQL's too, from the request until the file has arrived or the new project has its scores.
The search index catches up afterwards, and the time until then is given too.
"""

import io
import json
import re
import sqlite3
import sys
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import psycopg
from python_calamine import CalamineWorkbook

from tests import services
from tests.benchmarks import sample_worksheet
from tests.benchmarks.baseline import NOW, released
from tests.benchmarks.reporting import missed, report
from tests.benchmarks.sample_worksheet import EXPERTS, TEXTS
from tests.serving import Api, fmea, new_token, serving

ROWS, WARM_UP_ROWS = 10_000, 20
FASTER = 3
# They are short, and so at the mercy of the machine. The best counts, on both sides.
EXPORT_ROUNDS = 2


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    until_indexed: float


def awaited(api, answer):
    """Asks again as often as the pages do."""
    address = answer.headers.get("Location", "").removeprefix("/api/v1/")
    while answer.status_code == 202 or ("/copies/" in address and answer.json()["status"] in ("queued", "running")):
        time.sleep(1)
        answer = api.get(address)
    assert answer.ok, answer.text
    return answer


def scored(api, project):
    while not api.get(f"projects/{project}/ranking/?page_size=1").json()["current"]:
        time.sleep(1)
    return project


def imported(api, file):
    """Previewed first, as on the pages."""
    project = api.post("projects/", json={"name": "Pump"}).json()["id"]
    imports = f"projects/{project}/imports/"
    preview = awaited(api, api.post(imports, {"dry_run": "true"}, files={"file": ("Pump.xlsx", file)})).json()
    assert awaited(api, api.post(f"{imports}{preview['id']}/confirm/")).json()["status"] == "imported"
    return scored(api, project)


def copied(api, project):
    made = awaited(api, api.post(f"projects/{project}/copies/", json={"name": "Copy"})).json()
    return scored(api, made.get("project", made["id"]))


def exported(kind):
    def export(api, project):
        # Or the last file would be sent again.
        api.patch(f"projects/{project}/", json={"subject": str(time.time())}).raise_for_status()
        return awaited(api, api.get(f"projects/{project}/export/{kind}/")).content

    return export


def processor_seconds():
    """Of all that this process has started. One that has ended counts with its parent."""
    seconds = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
    return seconds


@contextmanager
def watching_memory(server):
    """Gives a list that fills with the bytes held by the server and its children together."""
    samples, done, parent = [], threading.Event(), psutil.Process(server.process.pid)

    def watch():
        while not done.wait(0.05):
            with suppress(psutil.NoSuchProcess):
                samples.append(sum(process.memory_info().rss for process in (parent, *parent.children())))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        done.set()
        watcher.join()
    # Linux knows the server's own peak, which may fall between two samples.
    with suppress(FileNotFoundError):
        samples.append(int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{parent.pid}/status").read_text())[1]) * 2**10)


class Site:
    def __init__(self, stack, source, postgres_url):
        self.has_index = source is NOW
        self.folder, self.options = (
            Path(stack.enter_context(tempfile.TemporaryDirectory())),
            {"command": source.command},
        )
        if postgres_url:
            self.options["DATABASE_URL"] = stack.enter_context(services.new_database(postgres_url))
        fmea(self.folder, "migrate", **self.options).check_returncode()
        self.token = new_token(self.folder, **self.options)

    def measure(self, work, small, large):
        """Its cost for the large input, and its results for both."""
        with serving(self.folder, **self.options) as server, Api(server.address, self.token) as api:
            first = work(api, small)
            self.await_index()
            with watching_memory(server) as samples:
                start = processor_seconds()
                second = work(api, large)
                seconds = processor_seconds() - start
            self.await_index()
            return Cost(seconds, max(samples) / 2**20, processor_seconds() - start), (first, second)

    def await_index(self):
        url, file = self.options.get("DATABASE_URL"), self.folder / "data" / "kite.sqlite3"
        with closing(psycopg.connect(url, autocommit=True) if url else sqlite3.connect(file)) as database:
            while self.has_index and database.execute("SELECT 1 FROM kite_search_marks LIMIT 1").fetchall():
                time.sleep(1)

    def contents(self, project):
        with serving(self.folder, **self.options) as server, Api(server.address, self.token) as api:
            return exported("json")(api, project)


def check_json(file, rows):
    """Returns the number of entries in its history."""
    found = json.loads(file)
    items, members = ({one["id"]: one["name"] for one in found[name]} for name in ("items", "members"))
    ratings, actions = ({row["id"]: {} for row in found["failure_modes"]} for _ in range(2))
    for one in found["assessments"]:
        ratings[one["failure_mode"]][members[one["member"]]] = [one["severity"], one["occurrence"], one["detection"]]
    for one in found["actions"]:
        actions[one["failure_mode"]] = {name: one[name] for name in ("description", "owner_name", "due")}
    assert [
        {name: row[name] for name in TEXTS}
        | {"item": items[row["item"]], "extra": row.get("extra", {})}
        | {"ratings": ratings[row["id"]], "action": actions[row["id"]]}
        for row in found["failure_modes"]
    ] == rows
    return len(found["history"])


def check_xlsx(file, rows):
    book = CalamineWorkbook.from_filelike(io.BytesIO(file))
    worksheet, ranking, actions, ratings = (
        book.get_sheet_by_name(name).to_python() for name in ("Worksheet", "Ranking", "Actions", "Ratings")
    )
    assert all({row[name] for name in TEXTS} <= set(line) for row, line in zip(rows, worksheet[7:], strict=True))
    counts = [len(sheet) - 3 for sheet in (ranking, actions, ratings)]
    assert counts == [len(rows), sum(bool(row["action"]) for row in rows), len(rows) * len(EXPERTS)]


def costs(site, rows, files, export_rounds):
    """Each work's name and cost, as soon as it is done."""
    cost, projects = site.measure(imported, *files)
    yield "import", cost
    for _ in range(export_rounds):
        cost, (_, workbook) = site.measure(exported("xlsx"), *projects)
        check_xlsx(workbook, rows)
        yield "xlsx export", cost
        cost, (_, document) = site.measure(exported("json"), *projects)
        assert check_json(document, rows) > len(rows) * (1 + len(EXPERTS))
        yield "JSON export", cost
    cost, (_, copy) = site.measure(copied, *projects)
    check_json(site.contents(copy), rows)
    yield "copy", cost


def compare(title, old, rows, files, postgres_url=None):
    """In turns, for the machine's speed drifts."""
    print(title, flush=True)
    with ExitStack() as stack:
        sites, found = [Site(stack, source, postgres_url) for source in (old, NOW)], defaultdict(list)
        for (name, then), (_, now) in zip(
            *(costs(site, rows, files, 1 if postgres_url else EXPORT_ROUNDS) for site in sites), strict=True
        ):
            found[name].append((then, now))
    for name, pairs in found.items():
        then, now = map(min, zip(*pairs, strict=True))
        gain = then.seconds / now.seconds
        line = f"{name}: {now.seconds:.2f} s against {then.seconds:.2f} s, {gain:.1f} × as fast"
        line += f"; {now.megabytes:.0f} MB against {then.megabytes:.0f} MB"
        if name in ("import", "copy"):
            line += f"; {now.until_indexed:.2f} s until it is indexed too"
        report(line, bool(postgres_url) or (gain >= FASTER and now.megabytes <= then.megabytes))


def main(databases):
    rows = sample_worksheet.rows(ROWS)
    files = [sample_worksheet.as_xlsx(some) for some in (rows[:WARM_UP_ROWS], rows)]
    with released() as old:
        if "sqlite" in databases:
            compare(f"SQLite. Target: {FASTER} × as fast as {old.name}, in no more memory", old, rows, files)
        if "postgresql" in databases and services.are_installed():
            with services.postgres() as postgres_url:
                compare("PostgreSQL. No target", old, rows, files, postgres_url)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["sqlite", "postgresql"]))
