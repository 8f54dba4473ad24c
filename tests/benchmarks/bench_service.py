"""The running product, on SQLite and on PostgreSQL with Redis: rescoring, delay, bursts and workers."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from celery import Celery

from tests.benchmarks.reporting import report, timed
from tests.benchmarks.side_by_side import on_each_database
from tests.installation import installed
from tests.serving import ROOT, environment, eventually


def inside(site, *arguments):
    env = environment(site.folder, DJANGO_SETTINGS_MODULE="fmea_site.settings", **site.settings)
    command = [sys.executable, "-m", "tests.benchmarks.inside", *map(str, arguments)]
    return json.loads(subprocess.run(command, env=env, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


def rescoring(site, projects):
    # The server is stopped meanwhile, so that its sweep does not join in.
    for process in site.processes.values():
        process.stop()
    projects[100_000] = inside(site, "seed", 100_000, 1)[0]
    usual, huge = (inside(site, "rescore", projects[size], 5) for size in (10_000, 100_000))
    site.start(*site.processes)
    ratio, growth = usual["run"] / usual["fetch"], huge["run"] / usual["run"]
    report(f"rescoring 10,000 × 10: {usual['run']:.3f} s, {ratio:.1f} × the fetch's {usual['fetch']:.3f} s", ratio <= 2)
    report(f"  peak {usual['megabytes']:.0f} MB; {usual['stored']:.1f} MB stored", usual["megabytes"] <= 500)
    report(f"rescoring 100,000 × 10: {huge['run']:.2f} s, {growth:.1f} ×; {huge['megabytes']:.0f} MB", growth <= 12)


def rate(site, project, row, level):
    agreed = {"failure_mode": row, "source": "agreed", "rationale": "Seen in service"}
    ratings = {"severity": level, "occurrence": 10, "detection": 10}
    site.api.post(f"projects/{project}/assessments/", json=agreed | ratings).raise_for_status()


def edits(site, project):
    rows = [row["id"] for row in site.api.ranking(project, page_size=100)]

    def change(level):
        rate(site, project, rows[0], level)
        address = f"projects/{project}/ranking/?method=rpn&page_size=100"
        while (rows[0], level) not in [(row["id"], row["severity"]) for row in site.api.get(address).json()["results"]]:
            time.sleep(0.01)

    delays = [timed(change, 9 + step % 2) for step in range(20)]
    report(f"a changed rating is ranked in {median(delays):.2f} s, at worst {max(delays):.2f} s", max(delays) <= 0.5)

    def last_run():
        site.api.ranking(project)
        return site.sql("SELECT max(id) FROM scoring_stagescores")[0][0]

    before = last_run()
    seconds = timed(lambda: [rate(site, project, row, 3) for row in rows])
    report(f"100 edits in {seconds:.1f} s cause {(runs := last_run() - before)} runs", runs <= 5)
    if site.redis:
        for level, (state, how) in enumerate([("hangs", signal.SIGSTOP), ("is down", signal.SIGKILL)], 4):
            site.redis.process.send_signal(how)
            saves = [timed(rate, site, project, row, level) for row in rows]
            report(f"a save while Redis {state}: {median(saves) * 1000:.0f} ms, at worst {max(saves) * 1000:.0f} ms")
        site.redis.kill()
        site.redis.start()
        site.api.ranking(project)


def workers(site):
    projects = inside(site, "seed", 500, 100)
    for name in ("worker", "scheduler"):
        site.processes[name].stop()

    def rescore_all():
        site.sql(f"UPDATE scoring_run SET layout = '' WHERE project_id >= {projects[0]}")
        with Celery(broker=site.redis.url, set_as_current=False, fixups=[]) as sender:
            for project in projects:
                sender.send_task("scoring.tasks.rescore", [project], queue="scores")
        with site.connect() as connection:
            eventually(lambda: not connection.execute("SELECT 1 FROM scoring_run WHERE layout = ''").fetchone())

    rates = []
    for _ in range(2):
        site.run("worker", "--queue", "scores", "--processes", 1).started()
        rates.append(len(projects) / min(timed(rescore_all) for _ in range(4)))
    gain, cores = rates[1] / rates[0], os.cpu_count()
    line = f"projects of 500 × 10 a second: {rates[0]:.1f} with one worker, {rates[1]:.1f} with two, {gain:.2f} ×"
    report(f"{line}, on {cores} cores", gain >= 1.7 or cores < 2)


def measure(postgres_url):
    with tempfile.TemporaryDirectory() as folder, installed(Path(folder), postgres_url) as site:
        projects = {size: inside(site, "seed", size, 1)[0] for size in (500, 10_000)}
        edits(site, projects[500])
        rescoring(site, projects)
        if postgres_url:
            workers(site)


if __name__ == "__main__":
    sys.exit(on_each_database(measure))
