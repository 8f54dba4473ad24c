"""The index finds what reading every row would, whatever was written and however far the indexing has come."""

import os
import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from django.core.management.sql import emit_post_migrate_signal, emit_pre_migrate_signal
from django.db import connection, migrations, models
from django.test.utils import CaptureQueriesContext

from risk.core import search
from risk.core.errors import Invalid
from risk.core.search_index import matching, schema, updating
from risk.models import FailureMode, Project
from risk.projects.services import deletion
from risk.revisions.services import copies
from risk.rows.services import items, rows
from tests.imports.files import export, imported, undo
from tests.serving import fmea
from tests.support import add_row, fresh, work

pytestmark = pytest.mark.services

WORDS = (
    *("Seal", "sealing", "LEAK", "worn", "lip", "O2", "M8", "7", "12", "20%", "a_b", "a\\b", 'say"so', "it's", "*"),
    *("AND", "NEAR(", "col:umn", "^up", "--", "Überdruck", "U\u0308bel", "Straße", "STRASSE", "ﬁlter", "ＰＵＭＰ"),
    *("İZİ", "sızıntı", "ΔΙΑΡΡΟΗΣ", "διαρροή", "Утечка", "密封件厂", "密封", "漏", "누유", "🔥🔥🔥", "½", "a\u00a0b"),
)


class Team:
    """Writes at random, in every way that changes what a row is found by."""

    def __init__(self, cast, api, seed):
        self.owner, self.project, self.api, self.chance = cast.owner, cast.project, api, random.Random(seed)

    def text(self):
        return " ".join(self.chance.choices(WORDS, k=self.chance.randint(1, 2)))

    def item(self):
        return self.chance.choice([None, *self.project.items.values_list("pk", flat=True)])

    def row(self):
        return self.chance.choice(self.project.failure_modes.live()).pk

    def cells(self):
        return {self.chance.choice(search.ROW_TEXTS): self.text(), "item": self.item(), "extra": {"Plant": self.text()}}

    def add_rows(self):
        rows.create(self.owner, [{"name": self.text()} | self.cells() for _ in range(4)])

    def edit_cell(self):
        rows.update(self.owner, [rows.Edit(self.row(), dict([self.chance.choice(list(self.cells().items()))]))])

    def delete_row(self):
        rows.delete(self.owner, [self.row()])

    def add_item(self):
        items.create(self.owner, {"name": f"{self.text()} {self.project.items.count()}", "parent": self.item()})

    def change_item(self):
        if item := self.project.items.filter(pk=self.item()).first():
            change = self.chance.choice([{"name": self.text()}, {"parent": self.item()}, None])
            try:
                items.update(self.owner, item, change) if change else items.delete(self.owner, item)
            except Invalid:
                self.add_item()

    def import_sheet(self):
        lines = [f"{self.text()} › {self.text()},Mode {self.text()},{self.text()},5,5,5" for _ in range(3)]
        sheet = "\n".join(["Item,Failure mode,Site,S,O,D", *lines]).replace('"', "")
        return imported(self.api, self.project, sheet)

    def undo_import(self):
        done = self.import_sheet()
        updating.catch_up()
        assert undo(self.api, done).status_code == 200

    def copy(self):
        made = copies.start(fresh(self.owner), copies.CopyOptions("Copy"))
        work()
        return made

    def delete_project(self):
        made = self.copy()
        updating.catch_up()
        deletion.delete(made, "Copy")

    def import_json(self):
        imported(self.api, None, export(self.api, self.project, "json"), "pump.json")

    def typed(self):
        def part():
            word = self.chance.choice(WORDS)
            start = self.chance.choice([0, self.chance.randrange(len(word))])
            return self.chance.choice([str.upper, str])(word[start : start + self.chance.randint(1, 9)])

        return " ".join(part() for _ in range(self.chance.choice([1, 1, 1, 2, 3])))

    def check(self, searches=6):
        """How many rows were found."""
        every, count = list(Project.objects.values_list("pk", flat=True)), 0
        for _ in range(searches):
            text, projects = self.typed(), self.chance.choice([[self.project.pk], every])
            expected = names(projects, text, search.scanning_filter)
            assert names(projects, text) == expected, text
            count += len(expected)
        return count


def names(projects, text, by=search.row_filter):
    found = FailureMode.objects.filter(by(projects, text), project__in=projects)
    return list(found.order_by("pk").values_list("name", flat=True))


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture(autouse=True)
def _trigrams_for_few_rows_too(monkeypatch):
    monkeypatch.setattr(matching, "FEW_ROWS", 0)
    monkeypatch.setattr(updating, "PAUSE_SECONDS", 0)


@pytest.fixture
def without_trigrams(db, monkeypatch, caplog):
    schema.remove()
    if connection.vendor == "sqlite":
        monkeypatch.setattr(schema, "sqlite_has_trigrams", lambda: False)
        schema.install()
        return
    # One who may make tables and triggers, but no extension.
    sql("DROP EXTENSION pg_trgm; CREATE ROLE kite_limited; GRANT ALL ON SCHEMA public TO kite_limited")
    sql("GRANT ALL ON ALL TABLES IN SCHEMA public TO kite_limited; SET LOCAL ROLE kite_limited")
    schema.install()
    sql("RESET ROLE")
    assert "slower without pg_trgm: permission denied" in caplog.text


def run_at_random(team, monkeypatch):
    if connection.vendor == "postgresql":
        sql("SET LOCAL enable_seqscan = off")
    monkeypatch.setattr(updating, "STEP_MARKS", 5)
    monkeypatch.setattr(updating, "STEP_CHARACTERS", 100)
    small = [team.add_rows, team.edit_cell, team.edit_cell, team.delete_row, team.add_item, *[team.change_item] * 2]
    steps = [*small * 4, team.import_sheet, team.undo_import, team.copy, team.delete_project, team.import_json]
    found = 0
    for step in [team.add_item, team.add_rows, team.add_rows, *team.chance.sample(steps, len(steps))]:
        step()
        found += team.check(3)
        updating.catch_up(team.chance.choice([0, 60]))
        found += team.check(3)
    updating.catch_up()

    assert found + team.check(60) > 300
    assert matching.waiting_rows([team.project.pk]) == set()
    assert sql(f"SELECT count(*) FROM {schema.WORDS}") == [(FailureMode.objects.count(),)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 8))])
def test_the_index_finds_what_a_scan_does(cast, api, monkeypatch, seed):
    run_at_random(Team(cast, api, seed), monkeypatch)


@pytest.mark.slow
def test_so_it_does_without_trigrams(without_trigrams, cast, api, monkeypatch):
    run_at_random(Team(cast, api, 0), monkeypatch)

    assert schema.TRIGRAMS not in connection.introspection.table_names()


def test_an_indexed_row_is_found_without_reading_its_texts(cast, project):
    add_row(cast.owner, "Überdruck")
    updating.catch_up()

    with CaptureQueriesContext(connection) as queries:
        assert names([project.pk], "ÜBER") == ["Überdruck"]

    assert not any("prevention_control" in query["sql"] for query in queries)
    if connection.vendor == "sqlite":
        assert "MATCH" in queries[-1]["sql"]
    else:
        assert sql(f"SELECT to_regclass('{schema.TRIGRAMS}')") != [(None,)]


def test_rows_follow_an_item_far_above_them(cast, project):
    top, other = (items.create(cast.owner, {"name": name}) for name in ("Pump", "Motor"))
    middle = items.create(cast.owner, {"name": "Housing", "parent": top.pk})
    add_row(cast.owner, "Leak", item=items.create(cast.owner, {"name": "Seal", "parent": middle.pk}))

    for item, change, word in ((top, {"name": "Valve"}, "valve"), (middle, {"parent": other.pk}, "motor")):
        updating.catch_up()
        items.update(cast.owner, item, change)
        for _ in ("before indexing", "after"):
            assert [one for one in ("pump", "valve", "motor") if names([project.pk], one)] == [word]
            updating.catch_up()


def test_moving_rows_marks_none(cast, project):
    first, second = add_row(cast.owner), add_row(cast.owner)
    updating.catch_up()

    rows.move(cast.owner, [first.pk], second.pk)

    assert matching.waiting_rows([project.pk]) == set()


def test_more_rows_than_can_be_listed_may_wait(cast, project, monkeypatch):
    monkeypatch.setattr(matching, "MOST_WAITING", 1)
    item = items.create(cast.owner, {"name": "Pump"})
    rows.create(cast.owner, [{"name": name, "item": item.pk} for name in ("Leak", "Crack", "Wear")])
    assert names([project.pk], "pump") == ["Leak", "Crack", "Wear"]
    updating.catch_up()

    items.update(cast.owner, item, {"name": "Valve"})

    assert names([project.pk], "valve") == ["Leak", "Crack", "Wear"]


def test_an_index_of_other_columns_is_not_used_and_is_made_again(cast, project, monkeypatch):
    add_row(cast.owner, "Leak")
    updating.catch_up()
    sql(f"UPDATE {schema.WORDS} SET words = ''")
    monkeypatch.setattr(schema, "REVISION", 0)

    assert names([project.pk], "k") == ["Leak"]
    schema.install()
    updating.catch_up()
    assert names([project.pk], "k") == ["Leak"]


@pytest.mark.slow
@pytest.mark.parametrize("with_signals", [True, False])
def test_the_search_outlives_a_migration_that_rebuilds_the_table(transactional_db, cast, project, with_signals):
    if connection.vendor == "postgresql" and not with_signals:
        pytest.skip("PostgreSQL keeps the triggers.")
    row = add_row(cast.owner, "Leak")
    updating.catch_up()
    narrow, wide = FailureMode._meta.get_field("mission_phase"), models.CharField(max_length=300)
    wide.set_attributes_from_name("mission_phase")
    wide.model = FailureMode

    for old, new, name in ((narrow, wide, "Crack"), (wide, narrow, "Wear")):
        if with_signals:
            emit_pre_migrate_signal(0, False, "default", plan=[(migrations.Migration("later", "risk"), False)])
        with connection.schema_editor() as editor:
            editor.alter_field(FailureMode, old, new)
        rows.update(cast.owner, [rows.Edit(row.pk, {"name": name})])
        assert (schema.is_installed(), names([project.pk], name)) == (False, [name])

        emit_post_migrate_signal(0, False, "default")
        updating.catch_up()
        assert (matching.waiting_rows([project.pk]), names([project.pk], name)) == (set(), [name])


def fmea_here(folder, *arguments):
    """The command, on this test's own database."""
    name, url = connection.settings_dict["NAME"], os.environ.get("DATABASE_URL")
    settings = {"DATABASE_URL": urlsplit(url)._replace(path=f"/{name}").geturl()} if url else {}
    if not (url or (folder / "data").exists()):
        (folder / "data").mkdir()
        (folder / "data/kite.sqlite3").symlink_to(name)
    done = fmea(folder, *arguments, **settings)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_a_backup_holds_no_index_and_a_restore_renews_it(transactional_db, cast, api, tmp_path):
    team = Team(cast, api, 1)
    for step in (team.add_item, team.add_rows, team.add_rows, team.import_sheet, updating.catch_up):
        step()
    fmea_here(tmp_path, "backup", backup := tmp_path / "monday.sqlite3")
    for step in (*[team.edit_cell] * 8, team.add_rows, team.copy, updating.catch_up):
        step()
    with closing(sqlite3.connect(backup)) as file:
        assert not file.execute("SELECT name FROM sqlite_master WHERE name LIKE 'kite_search%'").fetchall()

    fmea_here(tmp_path, "restore", backup, "--replace")

    assert team.check(40)
    updating.catch_up()
    assert team.check(40)
    assert sql(f"SELECT count(*) FROM {schema.WORDS}") == [(11,)]


@pytest.mark.slow
def test_indexing_in_two_threads_beside_edits_loses_none(transactional_db, cast, api):
    team, busy = Team(cast, api, 2), [True]

    def index():
        while busy:
            updating.catch_up()
        connection.close()

    with ThreadPoolExecutor(2) as pool:
        indexers = [pool.submit(index) for _ in range(2)]
        try:
            for step in [team.add_item, team.add_rows, team.edit_cell, team.change_item, team.edit_cell] * 6:
                step()
                team.check(2)
        finally:
            busy.clear()
        for indexer in indexers:
            indexer.result()
    updating.catch_up()

    indexed = sql(f"SELECT * FROM {schema.WORDS} ORDER BY row_id")
    schema.remove()
    schema.install()
    updating.catch_up()
    assert indexed == sql(f"SELECT * FROM {schema.WORDS} ORDER BY row_id")
