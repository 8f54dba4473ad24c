"""A process that is killed leaves no child running, and no temporary file for good."""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from risk import child_process, scratch
from risk.exports.workbooks.safe import Workbook
from tests.installation import installed
from tests.serving import ROOT, descendants, eventually

HOLDS_A_FOLDER = "from risk import scratch; folder = scratch.Folder(); print(flush=True); input()"


def is_running(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


@contextmanager
def python(source, temporary):
    env = os.environ | {"TMPDIR": str(temporary)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", source], cwd=ROOT, env=env, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_folder_goes_with_its_block_and_is_safe_until_then(tmp_path):
    with scratch.Folder(tmp_path) as first:
        with scratch.Folder(tmp_path) as second:
            assert set(tmp_path.iterdir()) == {first, second}
        assert first.stat().st_mode & 0o777 == 0o700

    assert list(tmp_path.iterdir()) == []


def test_the_folder_of_a_killed_process_goes_when_the_next_is_made(tmp_path):
    with python(HOLDS_A_FOLDER, tmp_path) as other:
        other.stdout.readline()
        scratch.remove_abandoned(tmp_path)
        assert len(list(tmp_path.iterdir())) == 1

    with scratch.Folder(tmp_path) as own:
        assert list(tmp_path.iterdir()) == [own]


def test_a_link_of_that_name_is_not_followed(tmp_path):
    (tmp_path / "reports").mkdir()
    (tmp_path / f"{scratch.PREFIX}link").symlink_to(tmp_path / "reports")

    scratch.remove_abandoned(tmp_path)

    assert list((tmp_path / "reports").iterdir()) == []


def program(folder, source):
    (folder / "program.py").write_text(source)
    return str(folder / "program.py")


@pytest.mark.parametrize("data", [b"", b"\0\r\n\x1a" * 100_000], ids=["none", "much"])
def test_a_child_gets_its_input_and_arguments(tmp_path, data):
    echo = program(tmp_path, "import sys; sys.stdout.buffer.write(sys.stdin.buffer.read()); sys.exit(int(sys.argv[1]))")

    done = child_process.run(echo, "3", data=data)

    assert (done.returncode, done.stdout == data) == (3, True)


def test_a_child_that_takes_too_long_is_ended_with_its_own_child(tmp_path):
    source = f"""
import os, sys, time
from risk import child_process
if sys.argv[1:]:
    open({str(tmp_path / "pid")!r}, "w").write(str(os.getpid()))
    time.sleep(600)
child_process.run(__file__, "inner", data=b"")
"""
    path, seconds = program(tmp_path, source), 0.5
    while not (tmp_path / "pid").exists():
        with pytest.raises(subprocess.TimeoutExpired):
            child_process.run(path, data=b"", timeout=(seconds := 2 * seconds))

    eventually(lambda: not is_running((tmp_path / "pid").read_text()))


def test_a_busy_child_ends_with_its_killed_parent_and_removes_the_folder(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    busy = program(tmp_path, f"open({str(tmp_path / 'begun')!r}, 'w')\nfor _ in range(10**10): pass")
    source = f"""
from risk import child_process, scratch
with scratch.Folder() as folder:
    child_process.run({busy!r}, data=b"", folder=folder)
"""
    with python(source, temporary) as parent:
        eventually((tmp_path / "begun").exists)
        [child] = descendants(parent.pid)

    eventually(lambda: not is_running(child))
    assert list(temporary.iterdir()) == []


def test_an_unfinished_workbook_has_no_file_with_a_name(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    sheet = (workbook := Workbook("Pump")).sheet("Worksheet")
    sheet.set_columns([(10, "note")])
    sheet.add(["Seal leaks"])

    assert list(tmp_path.iterdir()) == []
    assert workbook.close().startswith(b"PK")


@pytest.mark.long
@pytest.mark.parametrize("whom", ["the server", "its whole group"])
def test_a_server_killed_while_it_sets_a_long_report(tmp_path, whom):
    (temporary := tmp_path / "temporary").mkdir()
    with installed(tmp_path, TMPDIR=str(temporary)) as site:
        project, _ = site.new_project()
        rows = [{"name": f"Mode {number}", "effect": "The seal leaks. " * 150} for number in range(600)]
        site.api.post(f"projects/{project}/failure-modes/", json=rows).raise_for_status()
        site.api.get(f"projects/{project}/export/pdf/").raise_for_status()
        server = site.processes["web"]
        # The typesetter, and the one that sets a piece for it.
        children = eventually(lambda: len(found := descendants(server.process.pid)) == 2 and found)
        site.sql("DELETE FROM risk_job")
        assert len(list(temporary.iterdir())) == 1

        if whom == "the server":
            server.stop(signal.SIGKILL)
        else:
            server.kill()
            site.restart("web")

        eventually(lambda: not any(map(is_running, children)), 10)
        assert list(temporary.iterdir()) == []
