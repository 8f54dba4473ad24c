"""Without Redis, one server has a database to itself."""

import signal
import socket

import pytest

from risk import file_locks
from tests import services
from tests.installation import installed
from tests.serving import eventually, fmea, running, serving, with_account


def test_a_file_lock_is_for_one_alone_or_for_any_who_share(tmp_path):
    path = tmp_path / "lock"
    first, second = file_locks.try_lock(path, shared=True), file_locks.try_lock(path, shared=True)
    first.close()
    assert file_locks.try_lock(path) is None
    second.close()

    only = file_locks.try_lock(path)

    assert (file_locks.try_lock(path), file_locks.try_lock(path, shared=True)) == (None, None)
    only.close()
    assert [(file.name, file.stat().st_size) for file in tmp_path.iterdir()] == [("lock", 0)]


def assert_refused(result, first):
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert f"at {first.address}/ (process {first.process.pid} on {socket.gethostname()[:15]}" in result.stderr


@pytest.mark.slow
def test_a_second_server_on_a_data_folder_is_told_where_the_first_runs_until_that_is_killed(tmp_path):
    with_account(tmp_path)
    with serving(tmp_path) as first:
        assert_refused(fmea(tmp_path, "serve", "--port", first.address.rpartition(":")[2]), first)
        assert (tmp_path / "data/address").read_text() == first.address
        first.stop(signal.SIGKILL)

        with serving(tmp_path) as next_one:
            assert next_one.stop() == 0


@pytest.mark.slow
@pytest.mark.services
def test_so_is_one_with_a_folder_of_its_own_on_the_same_postgresql(tmp_path, postgres_url):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    with installed(tmp_path, postgres_url, with_redis=False) as site:
        assert_refused(fmea(elsewhere, "serve", "--port", 0, **site.settings), site.processes["web"])
        site.kill("web")

        with serving(elsewhere, **site.settings) as next_one:
            assert next_one.stop() == 0


@pytest.mark.long
def test_a_server_whose_place_was_taken_while_it_was_cut_off_stops_and_says_why(tmp_path, postgres_url):
    with installed(tmp_path, postgres_url, with_redis=False) as site:
        first = site.processes["web"]
        here = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        holders = f"FROM pg_locks WHERE locktype = 'advisory' AND {here}"
        site.sql(f"SELECT pg_terminate_backend(pid, 5000) {holders}")
        eventually(lambda: site.sql(f"SELECT 1 {holders}"))  # With nobody else there, it takes the lock again.

        first.signal_all(signal.SIGSTOP)
        site.sql(f"SELECT pg_terminate_backend(pid, 5000) {holders}")
        second = site.run("serve", "--port", 0).started()
        first.signal_all(signal.SIGCONT)

        assert first.process.wait(60) == 1
        assert f"already running on this database, at {second.address}/" in first.output
        assert second.process.poll() is None


@pytest.mark.long
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_with_redis_several_run_together_but_not_beside_one_without(tmp_path, postgres_url, database):
    with services.new_database(postgres_url) as url, services.Redis() as redis:
        alone = {"DATABASE_URL": url} if database == "postgresql" else {}
        shared = alone | {"REDIS_URL": redis.url}
        with serving(tmp_path, **alone) as first:
            assert_refused(fmea(tmp_path, "scheduler", **shared), first)

        with (
            serving(tmp_path, **shared),
            serving(tmp_path, **shared),
            running(tmp_path, "scheduler", **shared) as one,
            running(tmp_path, "scheduler", **shared) as another,
        ):
            one.started(), another.started()
            assert "Set the same REDIS_URL here" in fmea(tmp_path, "serve", "--port", 0, **alone).stderr
