import os
import tempfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fmea_site import spools
from risk.core.errors import DiskFull
from scoring import full_disk
from tests.full_disks import small_disk
from tests.support import url

DATA = os.urandom(3 * 2**20)


@pytest.fixture
def disk(tmp_path, monkeypatch):
    """The temporary folder, with a megabyte of room."""
    with small_disk(tmp_path / "small", 1) as mounted:
        monkeypatch.setattr(tempfile, "tempdir", str(mounted.view))
        yield mounted


def filled():
    spool = spools.Spool()
    for start in range(0, len(DATA), 100_000):
        spool.write(DATA[start : start + 100_000])
    spool.seek(0)
    return spool


def test_a_spool_has_no_name_for_a_kill_to_leave_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    with filled() as spool:
        assert (list(tmp_path.iterdir()), spool.read() == DATA) == ([], True)


def test_one_that_runs_out_of_room_goes_on_in_memory_and_gives_the_room_back(disk):
    with filled() as spool:
        assert (full_disk.has_room(None), spool.read() == DATA) == (True, True)


def test_the_memory_is_bounded_for_all_spools_together(disk, monkeypatch):
    monkeypatch.setattr(spools, "MEMORY_BYTES", 4 * 2**20)

    with filled() as first, filled() as second:
        assert first.read() == DATA
        with pytest.raises(DiskFull):
            second.read()
    with filled() as third:
        assert third.read() == DATA


def test_an_upload_that_fits_nowhere_is_answered_with_the_cause(disk, monkeypatch, api, pages, project):
    monkeypatch.setattr(spools, "MEMORY_BYTES", 0)

    by_api = api.post(url("api:import-list", project), {"file": SimpleUploadedFile("a.csv", DATA)}, format="multipart")
    by_page = pages.post(url("imports", project), {"file": SimpleUploadedFile("a.csv", DATA)})

    assert (by_api.status_code, by_api.json()["code"]) == (507, "disk_full")
    assert (by_page.status_code, "disk is full" in by_page.text) == (507, True)
