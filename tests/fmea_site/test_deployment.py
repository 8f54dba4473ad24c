"""The commands of docker-compose.yml, as plain processes."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from tests.installation import BACKGROUND, COMPOSE
from tests.services import Redis, new_database
from tests.serving import Api, eventually, running

SHEET = b"Failure mode,Severity,Occurrence,Detection\nSeal leaks,8,4,6\n"

pytestmark = pytest.mark.slow


def is_healthy(cluster, service):
    _cmd, program, *arguments = cluster.localised(COMPOSE[service]["healthcheck"]["test"])
    if program == "fmea":
        return cluster.fmea(*arguments).returncode == 0
    return subprocess.run([sys.executable, *arguments], capture_output=True).returncode == 0


def test_each_health_check_passes_while_its_service_runs_and_fails_once_it_has_stopped(cluster):
    services = ("web", *BACKGROUND)
    assert [is_healthy(cluster, service) for service in services] == [True] * 4

    assert [cluster.processes[service].stop(signal.SIGTERM) for service in BACKGROUND] == [0] * 3
    readiness = f"{cluster.address}/readyz"
    down = {"scores_worker": False, "jobs_worker": False, "scheduler": False}
    eventually(lambda: cluster.api.get(readiness).json().items() >= down.items())
    assert cluster.api.get(readiness).status_code == 503
    assert cluster.processes["web"].stop(signal.SIGTERM) == 0

    assert [is_healthy(cluster, service) for service in services] == [False] * 4
    assert not any("Traceback" in process.output for process in cluster.processes.values())


@pytest.mark.services
def test_the_scheduler_indexes_new_rows(cluster):
    project, [_first, second] = cluster.new_project(2)

    eventually(lambda: cluster.sql("SELECT count(*) FROM kite_search_words") == [(2,)])

    assert cluster.api.get(f"projects/{project}/worksheet/order/?q=mode+1").json()["ids"][-1] == second


def test_two_servers_share_the_limit_on_wrong_passwords(cluster):
    other = cluster.run("serve", "--no-migrate", "--port", 0).started()

    def sign_in(address, password):
        with requests.Session() as session:
            session.trust_env = False
            token = session.get(f"{address}/accounts/login/").cookies["csrftoken"]
            form = {"login": "administrator", "password": password, "csrfmiddlewaretoken": token}
            return session.post(f"{address}/accounts/login/", form).text

    eventually(lambda: "Too many" in sign_in(cluster.address, "wrong"))

    assert "Too many" in sign_in(other.address, "wrong")


def test_an_upload_previewed_on_one_server_is_imported_on_another(cluster):
    other = Api(cluster.run("serve", "--no-migrate", "--port", 0).started().address, cluster.token)
    project, _ = cluster.new_project()

    upload = {"files": {"file": ("pump.csv", SHEET)}, "data": {"dry_run": "true"}}
    preview = cluster.api.post(f"projects/{project}/imports/", **upload).json()
    cluster.kill("web")
    other.post(f"projects/{project}/imports/{preview['id']}/confirm/").raise_for_status()

    assert eventually(lambda: other.ranking(project))[0]["scores"]["rpn"]["value"] == 192


def test_the_server_stops_when_one_of_its_processes_dies(cluster):
    server = cluster.processes["web"]
    children = Path(f"/proc/{server.process.pid}/task/{server.process.pid}/children").read_text().split()

    os.kill(int(children[0]), signal.SIGKILL)

    assert (len(children), server.process.wait(60)) == (2, 1)
    assert "A web process has died" in server.output


def test_servers_that_start_together_migrate_once(tmp_path, postgres_url):
    with new_database(postgres_url) as database_url, Redis() as redis:
        settings = {"DATABASE_URL": database_url, "REDIS_URL": redis.url}
        with (
            running(tmp_path, "serve", "--port", 0, **settings) as first,
            running(tmp_path, "serve", "--port", 0, **settings) as second,
        ):
            assert first.started().setup_link.split("/")[-2] == second.started().setup_link.split("/")[-2]


def test_readiness_names_every_part(site):
    parts = ("database", "broker", "scores_worker", "jobs_worker", "scheduler", "disk")

    assert site.api.get(f"{site.address}/readyz").json() == {"status": "ok"} | dict.fromkeys(parts, True)
