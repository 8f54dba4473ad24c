"""Release 1.0.0 and the working tree as two running installations, which hold the same projects."""

import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

from tests import services
from tests.benchmarks.baseline import NOW, released
from tests.benchmarks.reporting import missed
from tests.installation import Installation
from tests.serving import ROOT, environment, new_token


@contextmanager
def both(postgres_url, sizes, experts):
    """Each has `projects`, by size, and a signed-in `browser`."""
    with ExitStack() as stack:
        sources = stack.enter_context(released()), NOW
        yield [_started(stack, source, postgres_url, sizes, experts) for source in sources]


def _started(stack, source, postgres_url, sizes, experts):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    site = Installation(stack, folder, postgres_url, {})
    env = environment(folder, DJANGO_SETTINGS_MODULE="fmea_site.settings", **site.settings)
    site.settings["command"] = source.command
    site.fmea("migrate").check_returncode()
    site.token = new_token(folder, **site.settings)
    site.api = site.client()
    site.run("serve", "--no-migrate", "--port", site.port).started()
    site.projects = {size: site.new_project(name=f"{size} rows")[0] for size in sizes}
    for size, project in site.projects.items():
        arguments = map(str, (source.root, project, size, experts))
        subprocess.run([sys.executable, "-m", "tests.benchmarks.filling", *arguments], env=env, cwd=ROOT, check=True)
    if postgres_url:
        site.start("worker", "scheduler")
    site.browser = site.signed_in()
    return site


def in_turns(sites, ask, rounds):
    """The median seconds of `ask(site)` for each site, which times itself. Turns share out the machine's noise."""
    seconds = [[ask(site) for site in sites] for _ in range(rounds + 1)]
    return [median(of_site) for of_site in zip(*seconds[1:], strict=True)]


def fetched(session, address, **query):
    """The seconds until the whole answer has arrived, and the answer."""
    start = time.perf_counter()
    answer = session.get(address, params=query, allow_redirects=False)
    seconds = time.perf_counter() - start
    assert answer.status_code == 200, (address, answer.status_code)
    return seconds, answer


def on_each_database(measure):
    """The exit status. The command line may name one: sqlite or postgresql."""
    wanted = sys.argv[1:] or ["sqlite", "postgresql"]
    if "sqlite" in wanted:
        print("SQLite", flush=True)
        measure(None)
    if "postgresql" in wanted and services.are_installed():
        print("PostgreSQL and Redis", flush=True)
        with services.postgres() as postgres_url:
            measure(postgres_url)
    elif "postgresql" in wanted:
        print("PostgreSQL and Redis are not installed, so they were not measured.")
    return int(bool(missed))
