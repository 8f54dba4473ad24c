"""Minutes from before they were stored are fixed as they stand, by the upgrade and by an import."""

import ast
import json
import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from risk.core.errors import Invalid
from risk.documents import reader
from risk.migrations import _minutes_of_1_0_0
from risk.models import Member, User
from risk.models.workshops import Minutes, Workshop
from risk.rows.services import rows
from tests.documents.test_damaged_files import GONE, edited
from tests.documents.whole import imported, parsed
from tests.releases.test_stored_data import RELEASES, losses, stored
from tests.serving import Api, fmea, serving
from tests.support import api_client, url
from tests.workshops.test_minutes import hold_a_full_workshop, printed

FIRST_RELEASE = RELEASES[0]
MIGRATION = ("risk", "0007_fix_earlier_minutes")


def upgrade():
    loader = MigrationLoader(connection)
    apps = loader.project_state(MIGRATION).apps
    for operation in loader.get_migration(*MIGRATION).operations:
        operation.code(apps, SimpleNamespace(connection=connection))


def minutes_of_the_first_release():
    minutes = json.loads(stored(FIRST_RELEASE, "answers.json"))["workshops/1/minutes/"]
    return {name: value for name, value in minutes.items() if name not in ("state", "ended_at")}


def test_the_upgrade_keeps_all_that_the_minutes_said_and_fixes_it(cast, room, row):
    hold_a_full_workshop(cast, room, row)
    expected = Minutes.objects.get().contents | {"unrevealed": None}
    for topic in expected["topics"]:
        topic["worksheet"] = None
    Minutes.objects.all().delete()

    upgrade()
    rows.update(cast.owner, [rows.Edit(row.pk, {"name": "Renamed"})])

    assert Minutes.objects.get().contents == expected
    assert "Seal leaks" in printed(room)
    assert "They do not say what counted in the worksheet" in printed(room)


@pytest.mark.slow
def test_a_database_of_the_first_release_gets_its_minutes_fixed(tmp_path):
    (tmp_path / "data").mkdir()
    (file := tmp_path / "data/kite.sqlite3").write_bytes(stored(FIRST_RELEASE, "database.sqlite3"))
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE risk_workshop SET state = 'ended', ended_at = started_at, code = '', link_token = ''")

    with serving(tmp_path) as server:
        api = Api(server.address, fmea(tmp_path, "token", "administrator").stdout.split()[-1])
        api.request("patch", "projects/1/failure-modes/2/", json={"name": "Renamed"}).raise_for_status()
        now = api.get("projects/1/workshops/1/minutes/").json()

    assert (losses(minutes_of_the_first_release(), now), now["fixed_later"]) == ([], True)


def test_a_file_of_the_first_release_gets_its_minutes_fixed(cast):
    owner = imported(cast.outsider, stored(FIRST_RELEASE, "export.json"))
    row, then = owner.project.failure_modes.get(number=2), minutes_of_the_first_release()
    rows.update(owner, [rows.Edit(row.pk, {"name": "Renamed"})])

    now = api_client(owner).get(url("api:workshop-minutes", owner.project, owner.project.workshops.get())).json()

    renumbered = ("id", "participant", "mine")
    assert [loss for loss in losses(then, now) if not loss.partition(":")[0].endswith(renumbered)] == []
    assert (now["topics"][0]["row"]["id"], now["fixed_later"]) == (row.pk, True)


def test_what_fixes_them_imports_nothing_that_could_change():
    tree = ast.parse(Path(_minutes_of_1_0_0.__file__).read_text())
    imports = [ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports == ["from collections import defaultdict", "from typing import Any"]


@pytest.mark.parametrize("has_left", [False, True])
def test_the_upgrade_notes_who_made_a_link_and_renews_that_of_a_leaver(cast, room, has_left):
    Workshop.objects.update(link_by=None)
    User.objects.filter(pk=cast.facilitator.user_id).update(is_active=not has_left)

    upgrade()

    assert room.workshop.link_by == Member.objects.get(name="owner" if has_left else "facilitator")
    knocks = [room.knock(name, room.invitation[name]).status_code for name in ("code", "link")]
    assert knocks == [400 if has_left else 201] * 2


def test_damaged_minutes_in_a_file_are_refused_with_their_place(cast, room, row):
    hold_a_full_workshop(cast, room, row)
    file = parsed(cast.owner)
    for path, value, place in (
        ("topics", {}, "topics: Expected a list"),
        ("topics.0.row.id", 10**9, "topics[0].row.id: Nothing in failure_modes"),
        ("topics.0.rounds.1.revealed_at", "noon", "topics[0].rounds[1].revealed_at: Expected a time"),
        ("topics.0.actions.0.status", "lost", "topics[0].actions[0].status: Expected one of"),
        ("topics.0.worksheet.raters", GONE, "topics[0].worksheet.raters: This is missing"),
        ("proposals.0.failure_mode", 10**9, "proposals[0].failure_mode: Nothing in failure_modes"),
    ):
        with pytest.raises(Invalid) as refused:
            reader.read(json.dumps(edited(file, f"minutes.0.contents.{path}", value)).encode())
        assert f"minutes[0].contents.{place}" in refused.value.fields["file"][0]
