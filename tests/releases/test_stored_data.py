"""What each release stored opens whole in this one."""

import json
import os

import pytest

from tests.installation import installed
from tests.releases.make import PROJECT, RELEASES, answer, serving_stored, stored
from tests.serving import Api

# These follow today's date or the release that writes the file.
PASSING = {"overdue", "expired", "written_at", "written_by"}


def losses(then, now, place=""):
    """Where `now` lacks or contradicts what `then` held. It may hold more fields."""
    if isinstance(then, dict) and isinstance(now, dict):
        kept = (key for key in then if key not in PASSING)
        return [loss for key in kept for loss in losses(then[key], now.get(key, "(missing)"), f"{place}.{key}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return [loss for index, old in enumerate(then) for loss in losses(old, now[index], f"{place}[{index}]")]
    return [] if now == (pytest.approx(then) if isinstance(then, float) else then) else [f"{place}: {then!r}, {now!r}"]


def assert_whole(api, release):
    then = json.loads(stored(release, "answers.json"))
    api.ranking(PROJECT)

    assert losses(then, {part: answer(api, PROJECT, part) for part in then}) == []
    assert all(reading["metric"] for reading in answer(api, PROJECT, "readings/")["results"])
    api.post(f"projects/{PROJECT}/workshops/1/reveal/").raise_for_status()
    assert answer(api, PROJECT, "assessments/")["results"][-1]["severity"] == "6-8"


def test_a_release_is_on_record_and_a_loss_would_be_noticed():
    assert RELEASES
    assert losses({"a": [1, {"b": 2}], "c": 3}, {"a": [1, {"b": 5}], "d": 3}) == [".a[1].b: 2, 5", ".c: 3, '(missing)'"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
class TestRelease:
    def test_its_database_is_served(self, release, tmp_path):
        with serving_stored(tmp_path, stored(release, "database.sqlite3")) as api:
            assert_whole(api, release)

    @pytest.mark.services
    @pytest.mark.slow
    def test_its_backup_is_restored(self, release, tmp_path):
        (tmp_path / "backup").write_bytes(stored(release, "database.sqlite3"))

        with installed(tmp_path, os.environ.get("DATABASE_URL")) as site:
            site.fmea("restore", "backup", "--replace").check_returncode()

            assert_whole(Api(site.address, site.fmea("token", "administrator").stdout.split()[-1]), release)

    @pytest.mark.slow
    def test_its_export_is_imported(self, release, tmp_path):
        then = json.loads(stored(release, "answers.json"))

        with installed(tmp_path, os.environ.get("DATABASE_URL")) as site:
            file = ("export.json", stored(release, "export.json"))
            site.api.post("projects/from-file/", files={"file": file}).raise_for_status()
            site.api.ranking(PROJECT)
            now = {part: answer(site.api, PROJECT, part) for part in then}

        for part in ("ranking/", "ranking/?stage=residual", "revisions/1/ranking/", "criticality/modes/"):
            assert losses(then[part], now[part], part) == []
        for part in ("items/", "failure-modes/", "assessments/", "assessments/?superseded=true", "comments/"):
            assert now[part]["count"] == then[part]["count"] > 0, part
        for part in ("actions/", "software-risks/", "readings/", "revisions/"):
            assert now[part]["count"] == then[part]["count"] > 0, part
