"""Real processes on a small file system with no byte left."""

import os
import random
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests import services
from tests.fmea_site.test_faults import rate, rpns, status
from tests.full_disks import LONG_TEXT, small_disk
from tests.installation import Installation, installed
from tests.serving import eventually, fmea, with_account

MEGABYTE = 2**20


@pytest.fixture
def disk(tmp_path):
    with small_disk(tmp_path / "small", 60) as mounted:
        yield mounted


@pytest.fixture
def on_disk(tmp_path, disk):
    """A token, and the settings that put the data and the temporary folder on the small disk."""
    token = with_account(tmp_path)
    shutil.copytree(tmp_path / "data", disk.view / "data")
    (disk.view / "tmp").mkdir()
    return token, {"command": disk.fmea, "FMEA_DATA_DIR": str(disk.path / "data"), "TMPDIR": str(disk.path / "tmp")}


@pytest.fixture
def small_site(tmp_path, on_disk):
    with ExitStack() as stack:
        site = Installation(stack, tmp_path, None, on_disk[1])
        site.token = on_disk[0]
        site.start("web")
        site.api = site.client()
        yield site


def sheet(rows, filling=500):
    """It does not compress, and with the usual filling takes a megabyte for each thousand rows."""
    noise = random.Random(1)
    lines = (f"Mode {number},{noise.randbytes(filling).hex()},7,2,3" for number in range(rows))
    return ("big.csv", "\n".join(["Failure mode,Effect,Severity,Occurrence,Detection", *lines]))


def save_until_refused(site, project):
    """What is left inside the database's own files takes a few saves yet."""
    saved = 0
    while (answer := site.api.post(f"projects/{project}/failure-modes/", json={"effect": LONG_TEXT, "name": "A"})).ok:
        saved += 1
    assert (answer.status_code, answer.json()["code"]) == (507, "disk_full")
    return saved


def assert_recovered(site, project, row, rows):
    eventually(site.is_ready)
    assert rate(site.api, project, row, 9).status_code == 201
    assert rpns(site, project)[row] == 54
    assert status(site, project)["count"] == rows
    assert not any("short of memory" in process.output for process in site.processes.values())


@pytest.mark.long
def test_sqlite_says_so_goes_on_reading_and_recovers(small_site, disk):
    site = small_site
    project, [row] = site.new_project(1)
    page = site.signed_in()
    eventually(site.is_ready)

    disk.fill()

    assert site.down() == {"disk"}
    saved = save_until_refused(site, project)
    assert page.get(f"{site.address}/projects/{project}/").status_code == 200
    assert site.api.get(f"projects/{project}/export/json/").status_code == 200
    assert site.api.get(f"projects/{project}/export/pdf/").status_code == 507
    for rows in (20, 700, 4000):  # In memory, in the web server's spool, and in Django's too.
        upload = site.api.post(f"projects/{project}/imports/", files={"file": sheet(rows)})
        assert (upload.status_code, upload.json()["code"]) == (507, "disk_full")
    disk.free()

    assert_recovered(site, project, row, 1 + saved)
    assert "A disk is full" in site.processes["web"].output
    assert "Traceback" not in site.processes["web"].output


@pytest.mark.long
def test_an_import_that_is_too_big_for_the_room_waits_and_leaves_the_room_to_others(small_site, disk):
    site = small_site
    project, [row] = site.new_project(1)
    imports = f"projects/{project}/imports/"
    upload = site.api.post(imports, files={"file": sheet(4000, 5)}, data={"dry_run": "true"}).json()["id"]
    eventually(lambda: site.api.get(f"{imports}{upload}/").status_code == 200)
    # Again and again, for SQLite's log gives back its room.
    eventually(lambda: disk.fill() or "A disk is full" in site.processes["web"].output)
    disk.fill(leave=MEGABYTE)

    assert site.api.post(f"{imports}{upload}/confirm/").status_code == 202

    eventually(lambda: "disk is full" in (site.api.get(f"{imports}{upload}/").json()["error"] or ""))
    assert site.down() == {"disk"}
    eventually(lambda: rate(site.api, project, row, 2).ok)
    disk.free()
    eventually(lambda: site.api.get(f"{imports}{upload}/").json()["status"] == "imported", 180)
    assert_recovered(site, project, row, 4001)


@pytest.mark.long
def test_postgresql_says_so_and_recovers(tmp_path, postgres_url):
    account = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="kite-postgres-")))
        server = services.Postgres(folder)
        disk = stack.enter_context(small_disk(folder / "small", 60, **account))
        # Its tables go there, and its log does not: PostgreSQL stops altogether when that has no room.
        subprocess.run(["cp", "-r", "--preserve=mode", f"{folder}/data/base/.", disk.view], check=True, **account)
        shutil.rmtree(folder / "data/base")
        (folder / "data/base").symlink_to(disk.view)
        site = stack.enter_context(installed(tmp_path, stack.enter_context(server).url))
        project, [row, *_others] = site.new_project(300)
        rpns(site, project)
        site.kill("worker")
        rate(site.api, project, row, 2).raise_for_status()
        site.sql("VACUUM FULL scoring_stagescores")

        disk.fill()
        site.restart("worker")

        saved = save_until_refused(site, project)
        assert "disk is full" in status(site, project)["error"]
        assert "disk" in site.down()
        disk.free()
        assert eventually(lambda: rpns(site, project)[row]) == 12
        assert_recovered(site, project, row, 300 + saved)


@pytest.mark.slow
def test_commands_name_the_full_disk_and_call_no_backup_damaged(tmp_path, disk, on_disk):
    def run(*arguments):
        return fmea(tmp_path, *arguments, **on_disk[1])

    def assert_full(result, place):
        assert result.returncode, result.stdout
        assert f"{place} is full" in result.stderr or f"{place} and of" in result.stderr, result.stderr
        assert not any(word in result.stderr for word in ("damaged", "Traceback", "DATABASE_URL")), result.stderr

    backup, data = tmp_path / "monday.sqlite3", disk.path / "data"
    run("backup", backup).check_returncode()

    disk.fill(leave=100_000)
    assert_full(run("restore", backup, "--replace"), data)
    assert_full(run("backup", disk.path / "tuesday.sqlite3"), disk.path)
    disk.fill()
    assert_full(run("serve", "--port", 0), data)
    disk.free()

    assert sorted(path.name for path in disk.view.iterdir()) == ["data", "tmp"]
    assert list((disk.view / "data").glob("kite-scratch-*")) == []
    run("restore", backup, "--replace").check_returncode()


@pytest.mark.slow
def test_a_first_start_on_a_full_disk_leaves_no_empty_secret(tmp_path, disk):
    disk.fill()

    result = fmea(tmp_path, "serve", "--port", 0, command=disk.fmea, FMEA_DATA_DIR=str(disk.path))

    assert (result.returncode, "No space left on device" in result.stderr) == (2, True)
    assert [path.name for path in disk.view.iterdir()] == ["filler"]
