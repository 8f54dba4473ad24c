"""Workers come back by themselves, and /readyz says whether each queue can be worked."""

import os
import signal
import sys
import tempfile
import time
from importlib.metadata import packages_distributions

import pytest

from scoring import heartbeats
from tests import services
from tests.fmea_site.test_faults import rate, rpns
from tests.installation import installed
from tests.serving import descendants, eventually

WORKERS = {"scores_worker", "jobs_worker"}

pytestmark = pytest.mark.slow


def finishes_a_job(site, project):
    done = "SELECT count(*) FROM risk_job WHERE status = 'done'"
    [(before,)] = site.sql(done)
    site.api.post(f"projects/{project}/how-sure/").raise_for_status()
    return eventually(lambda: site.sql(done) == [(before + 1,)])


@pytest.mark.long
@pytest.mark.usefixtures("postgres_url")
@pytest.mark.parametrize("with_redis", [False, True], ids=["embedded", "separate"])
def test_workers_are_down_while_postgresql_is_and_work_again_after_its_restart(tmp_path, with_redis):
    with (
        tempfile.TemporaryDirectory(prefix="kite-postgres-") as folder,
        services.Postgres(folder) as postgres,
        installed(tmp_path, postgres.url, with_redis=with_redis) as site,
    ):
        project, [row] = site.new_project(1)
        rate(site.api, project, row, 2)
        assert rpns(site, project) == {row: 12}
        assert finishes_a_job(site, project)

        postgres.kill()
        eventually(lambda: site.down() >= {"database", *WORKERS})
        postgres.start()

        eventually(site.is_ready)
        assert rate(site.api, project, row, 4).status_code == 201
        assert rpns(site, project) == {row: 24}
        assert finishes_a_job(site, project)


@pytest.mark.services
def test_embedded_workers_go_on_when_postgresql_drops_their_connections(tmp_path, postgres_url):
    with installed(tmp_path, postgres_url, with_redis=False) as site:
        project, [row] = site.new_project(1)
        rate(site.api, project, row, 2)
        rpns(site, project)
        assert finishes_a_job(site, project)

        others = "datname = current_database() AND pid <> pg_backend_pid() AND usename = current_user"
        site.sql(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")

        assert rate(site.api, project, row, 4).status_code == 201
        assert rpns(site, project) == {row: 24}
        assert finishes_a_job(site, project)


@pytest.mark.long
def test_a_worker_whose_processes_hang_is_down_and_the_other_queue_is_not(cluster):
    children = descendants(cluster.processes["job-worker"].process.pid)

    for child in children:
        os.kill(child, signal.SIGSTOP)
    eventually(lambda: cluster.down() == {"jobs_worker"})
    for child in children:
        os.kill(child, signal.SIGCONT)

    eventually(cluster.is_ready)


@pytest.mark.long
def test_a_worker_that_may_only_read_is_down(cluster):
    cluster.kill("worker")
    cluster.settings["PGOPTIONS"] = "-c default_transaction_read_only=on"
    cluster.restart("worker")

    eventually(lambda: "The scores_worker cannot use the database" in cluster.processes["worker"].output)
    eventually(lambda: cluster.down() == {"scores_worker"})


@pytest.mark.long
@pytest.mark.parametrize("with_redis", [False, True], ids=["embedded", "separate"])
def test_a_worker_that_is_busy_for_long_stays_up(tmp_path, postgres_url, with_redis):
    with installed(tmp_path, postgres_url, with_redis=with_redis) as site:
        if with_redis:
            site.kill("worker")
            site.run("worker", "--queue", "scores", "--processes", 1).started()
        project, _ = site.new_project(1)
        rpns(site, project)
        with site.connect() as connection, connection.transaction():
            connection.execute("LOCK TABLE risk_assessment")
            site.sql("UPDATE scoring_run SET layout = ''")
            eventually(lambda: site.sql("SELECT 1 FROM pg_locks WHERE relation = 'risk_assessment'::regclass OFFSET 1"))
            time.sleep(heartbeats.LIFETIME_SECONDS + 2)

            assert site.down() == set()


@pytest.mark.services
def test_no_process_imports_from_the_current_directory(site):
    """A file there for every name that could be imported, even by a library that only tries."""
    optional = ("setproctitle", "librabbitmq", "yaml", "brotli", "zstandard", "msgpack", "gevent", "eventlet")
    for name in {*sys.stdlib_module_names, *packages_distributions(), *optional, "risk", "scoring", "fmea_site"}:
        if name.isidentifier():
            (site.folder / f"{name}.py").write_text(f"open('imported-{name}', 'w')\n")
    names = list(site.processes)
    for name in names:
        site.kill(name)
    site.start(*names)

    project, [row] = site.new_project(1)
    rate(site.api, project, row, 4)
    assert rpns(site, project) == {row: 24}
    made = {kind: site.exported(project, kind) for kind in ("pdf", "xlsx")}
    upload = site.api.post(f"projects/{project}/imports/", files={"file": ("pump.xlsx", made["xlsx"])})

    assert (made["pdf"][:4], upload.ok) == (b"%PDF", True)
    assert [path.name for path in site.folder.glob("imported-*")] == []
