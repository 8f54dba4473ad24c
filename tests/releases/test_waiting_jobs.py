"""Work that a release had queued is done by this one."""

import io
import json
import sqlite3
from contextlib import closing

import openpyxl
import pytest

from tests.releases.make import LARGE, LARGE_ROWS, RELEASES, SMALL, UNDONE, answer, serving_stored, stored
from tests.serving import eventually

pytestmark = pytest.mark.slow


def waiting_jobs(database):
    """By kind, the id of its project and its own."""
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.deserialize(database)
        jobs = connection.execute("SELECT kind, project_id, id FROM risk_job WHERE status = 'queued'")
        return {kind: (project, job) for kind, project, job in jobs}


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_job_of_every_kind_is_done_after_the_upgrade(release, tmp_path):
    database = stored(release, "jobs.sqlite3")
    jobs = waiting_jobs(database)
    kinds = {fact.removeprefix("job ") for fact in json.loads(stored(release, "interface.json")) if fact[:4] == "job "}
    assert set(jobs) == kinds

    with serving_stored(tmp_path, database) as api:

        def states():
            return {kind: answer(api, project, f"jobs/{job}/") for kind, (project, job) in jobs.items()}

        def count(project, part):
            return api.get(f"projects/{project}/{part}").json()["count"]

        eventually(lambda: all(job["finished_at"] for job in states().values()), 180)

        assert {(job["status"], job["error"]) for job in states().values()} == {("done", "")}
        assert [one["status"] for one in answer(api, SMALL, "imports/")["results"]] == [
            "imported",
            "previewed",
            "imported",
        ]
        assert [row["name"] for row in api.ranking(SMALL)] == ["=Seal leaks", "=Shaft breaks"]
        assert answer(api, SMALL, f"how-sure/{jobs['how_sure'][1]}/rows/")["results"][0]["name"] == "=Seal leaks"
        assert count(LARGE, "revisions/1/ranking/") == LARGE_ROWS
        assert (
            count(answer(api, LARGE, f"copies/{jobs['copy_project'][1]}/")["project"], "failure-modes/") == LARGE_ROWS
        )
        assert count(UNDONE, "failure-modes/") == 0
        export = api.get(f"projects/{LARGE}/export/xlsx/", params={"job": jobs["export"][1]})
        assert "AIAG-VDA" in export.headers["Content-Disposition"]
        assert openpyxl.load_workbook(io.BytesIO(export.content), read_only=True).worksheets[0].max_row > LARGE_ROWS
