"""Real processes meet real faults. Every acknowledged write must survive, and scores catch up with no help."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import requests
from celery import Celery
from redis import Redis

from risk.core import job_queue
from scoring import runs
from tests.serving import eventually

WRITERS = 20
IMPORTED = 8000

pytestmark = pytest.mark.slow


def rate(api, project, row, severity, occurrence=2, detection=3):
    ratings = {"failure_mode": row, "severity": severity, "occurrence": occurrence, "detection": detection}
    return api.post(f"projects/{project}/assessments/", json=ratings)


def rpns(site, project):
    return {row["id"]: row["scores"]["rpn"]["value"] for row in site.api.ranking(project, page_size=1000)}


def status(site, project):
    return site.api.get(f"projects/{project}/ranking/").json()


def test_the_server_killed_during_writes(site):
    project, rows = site.new_project(400)
    acknowledged = {}

    def write(mine):
        api = site.client()
        with pytest.raises(requests.RequestException):  # noqa: PT012
            for row in mine:
                rate(api, project, row, row % 10 + 1).raise_for_status()
                acknowledged[row] = (row % 10 + 1) * 6

    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, rows[start::4]) for start in range(4)]
        eventually(lambda: len(acknowledged) >= 30)
        site.kill("web")
    for writer in writers:
        writer.result()
    site.restart("web")

    scored = {row: rpn for row, rpn in rpns(site, project).items() if rpn}
    assert acknowledged.items() <= scored.items()
    assert site.sql("SELECT count(*) FROM risk_change WHERE verb = 'rated'") == [(len(scored),)]


@pytest.mark.long
def test_the_server_killed_during_an_import(site):
    project, _ = site.new_project()
    lines = (f"Mode {number},{number % 10 + 1},2,3" for number in range(IMPORTED))
    sheet = "\n".join(["Failure mode,Severity,Occurrence,Detection", *lines])
    imports = f"projects/{project}/imports/"
    upload = site.api.post(imports, files={"file": ("big.csv", sheet)}, data={"dry_run": "true"}).json()["id"]
    eventually(lambda: site.api.get(f"{imports}{upload}/").status_code == 200)
    before = site.sql("SELECT count(*) FROM risk_job")[0][0]

    def is_storing():
        running = site.sql(f"SELECT id FROM risk_job WHERE status = 'running' AND id > {before}")
        return running and site.api.get(f"projects/{project}/jobs/{running[0][0]}/").json()["progress"] > 0.2

    with ThreadPoolExecutor(1) as pool:
        pool.submit(site.client().post, f"{imports}{upload}/confirm/")
        eventually(is_storing)
        site.kill("job-worker")
        site.kill("web")
    assert site.sql("SELECT count(*) FROM risk_failuremode") == [(0,)]
    site.start(*{site.holder("job-worker"), "web"})

    eventually(lambda: site.api.get(f"{imports}{upload}/").status_code == 200, 180)
    assert site.api.ranking(project, method="rpn")[0]["scores"]["rpn"]["value"] == 60
    assert status(site, project)["count"] == IMPORTED


@pytest.mark.services
def test_twenty_writers_at_once_on_one_project(site):
    project, _ = site.new_project()

    def write(writer):
        api, written = site.client(), {}
        for severity in range(1, 6):
            row = api.post(f"projects/{project}/failure-modes/", json={"name": f"{writer}.{severity}"}).json()["id"]
            rate(api, project, row, severity).raise_for_status()
            written[row] = severity * 6
        return written

    with ThreadPoolExecutor(WRITERS) as pool:
        written = {row: rpn for mine in pool.map(write, range(WRITERS)) for row, rpn in mine.items()}

    assert rpns(site, project) == written
    assert site.sql("SELECT number FROM risk_failuremode ORDER BY number") == [(n,) for n in range(1, 101)]
    assert site.sql("SELECT count(*), count(DISTINCT version) FROM risk_change") == [(201, 201)]


@pytest.mark.long
def test_a_task_that_always_fails_is_given_up_and_explained_while_other_projects_go_on(site):
    broken, [row, other] = site.new_project(2)
    sound, [sound_row] = site.new_project(1)
    rate(site.api, broken, row, 5)
    rpns(site, broken)
    site.sql(f"UPDATE risk_assessment SET severity = 'eleven' WHERE failure_mode_id = {row}")

    rate(site.api, broken, other, 5)

    def given_up():
        # Skips the pauses between attempts, which add up to more than a minute.
        site.sql("UPDATE scoring_run SET sent_at = '2000-01-01 00:00:00' WHERE error <> ''")
        return status(site, broken)["error"]

    assert "eleven" in eventually(given_up)
    rate(site.api, sound, sound_row, 7)
    assert rpns(site, sound) == {sound_row: 42}
    assert site.sql(f"SELECT attempts FROM scoring_run WHERE project_id = {broken}") == [(runs.MAX_ATTEMPTS,)]
    assert not status(site, broken)["current"]

    rate(site.api, broken, row, 6)
    assert rpns(site, broken) == {row: 36, other: 30}


def send(cluster, task, key):
    with Celery(broker=cluster.redis.url, set_as_current=False, fixups=[]) as sender:
        sender.send_task(task, [key], queue="scores")


@contextmanager
def worker_held_in_mid_run(cluster):
    """Starts the worker, and lets it get as far as reading the ratings."""
    waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'risk_assessment'::regclass"
    with cluster.connect() as connection, connection.transaction():
        connection.execute("LOCK TABLE risk_assessment")
        cluster.restart("worker")
        eventually(lambda: cluster.sql(waiting))
        yield


@pytest.mark.services
def test_the_worker_killed_in_mid_run(cluster):
    project, [row] = cluster.new_project(1)
    rpns(cluster, project)
    cluster.kill("worker")
    rate(cluster.api, project, row, 9)

    with worker_held_in_mid_run(cluster):
        cluster.kill("worker")
    assert not status(cluster, project)["current"]
    cluster.restart("worker")

    assert rpns(cluster, project) == {row: 54}


def test_tasks_delivered_twice_take_effect_once(cluster):
    project, [row] = cluster.new_project(1)
    rate(cluster.api, project, row, 9)
    rpns(cluster, project)
    cluster.api.post(f"projects/{project}/how-sure/").raise_for_status()
    [(job,)] = eventually(lambda: cluster.sql("SELECT id FROM risk_job WHERE status = 'done'"))
    stored = "SELECT key, attempts, finished_at FROM scoring_stagescores, risk_job"
    before = cluster.sql(stored)

    send(cluster, runs.TASK, project)
    send(cluster, job_queue.TASK, job)
    with Redis.from_url(cluster.redis.url) as broker:
        eventually(lambda: not broker.exists("scores", "unacked"))
    cluster.processes["worker"].stop(signal.SIGTERM)  # It finishes its tasks first.

    assert rpns(cluster, project) == {row: 54}
    assert cluster.sql(stored) == before
    assert "Traceback" not in cluster.processes["worker"].output


def test_an_old_run_finishing_after_a_new_one_is_dropped(cluster):
    project, [row] = cluster.new_project(1)
    rpns(cluster, project)
    cluster.kill("worker")
    rate(cluster.api, project, row, 2)
    with worker_held_in_mid_run(cluster):
        old = cluster.processes["worker"]
        old.signal_all(signal.SIGSTOP)
    # Its query has now been answered with the old rating, which it has yet to read.
    rate(cluster.api, project, row, 9)
    cluster.restart("worker")
    assert rpns(cluster, project) == {row: 54}
    stored = cluster.sql("SELECT key FROM scoring_stagescores")

    old.signal_all(signal.SIGCONT)
    old.stop(signal.SIGTERM)  # It finishes its task first.

    assert rpns(cluster, project) == {row: 54}
    assert cluster.sql("SELECT key FROM scoring_stagescores") == stored


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["dead", "hanging"])
def test_redis_down_then_back_empty(cluster, how):
    project, rows = cluster.new_project(10)
    rpns(cluster, project)
    page = cluster.signed_in()
    cluster.redis.process.send_signal(how)

    assert [rate(cluster.api, project, row, 8).status_code for row in rows] == [201] * 10
    assert not status(cluster, project)["current"]
    assert 'data-current="false"' in page.get(f"{cluster.address}/projects/{project}/").text
    assert cluster.api.get(f"{cluster.address}/healthz").ok
    readiness = cluster.api.get(f"{cluster.address}/readyz")
    assert (readiness.status_code, readiness.json()["broker"], readiness.json()["database"]) == (503, False, True)

    cluster.redis.kill()
    cluster.redis.start()

    assert rpns(cluster, project) == dict.fromkeys(rows, 48)
    eventually(cluster.is_ready)


def test_the_server_recovers_when_postgresql_drops_every_connection(cluster):
    project, [row] = cluster.new_project(1)
    rpns(cluster, project)

    others = "datname = current_database() AND pid <> pg_backend_pid() AND usename = current_user"
    cluster.sql(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")

    assert rate(cluster.api, project, row, 4).status_code == 201
    assert rpns(cluster, project) == {row: 24}
