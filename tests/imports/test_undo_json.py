"""Undoing the import of a JSON file."""

import pytest
from django.apps import apps

from risk.accounts.services import invitations, members, merging_members
from risk.core import record_types, scoreboard
from risk.documents import capture, reader
from risk.imports.services import confirming
from risk.models import Import, Project, Role
from risk.projects.services import projects
from risk.revisions.services import document_loader, document_removal, revisions
from tests.documents import whole
from tests.imports.files import imported, undo
from tests.support import add_row, add_user, api_client, fresh, page_client, rate, url, work


@pytest.fixture
def file(cast):
    rate(cast.expert, add_row(cast.owner), 8, 4, 6)
    members.update(cast.owner, cast.expert.pk, {"weight": 3})
    return whole.exported(cast.owner)


@pytest.fixture
def owner(cast):
    return projects.create(cast.outsider, {"name": "Empty", "start_date": "2026-02-01", "scales": "5-level"})


def stored():
    """How many records each table has, but for the trace that an import leaves."""
    tables = apps.get_app_config("risk").get_models(include_auto_created=True)
    return {
        one.__name__: one._base_manager.count() for one in tables if one.__name__ not in ("Change", "Import", "Job")
    }


@pytest.mark.services
@pytest.mark.parametrize("quick_writes", [confirming.QUICK_WRITES, 0], ids=["at once", "by a worker"])
def test_undo_leaves_the_project_as_it_was_and_ready_for_another_file(cast, owner, monkeypatch, quick_writes):
    whole.fill(cast)
    members.add_without_account(owner, "Test bench")
    api, project, file = api_client(owner), owner.project, whole.exported(cast.owner)
    before = stored(), capture.header(project), cast.project.changes.count()
    done = imported(api, project, file, "pump.json")
    work()
    assert done["can_undo"]
    assert all(section.of(project).exists() for section in record_types.IN_THE_FILE)
    monkeypatch.setattr(confirming, "QUICK_WRITES", quick_writes)

    assert undo(api, done).status_code in (200, 202)
    if not quick_writes:
        work()

    assert not scoreboard.for_member(fresh(owner)).row_ids.size
    assert (stored(), capture.header(project), cast.project.changes.count()) == before
    assert project.imports.get().undone["rows_deleted"] == 3
    history = page_client(owner).get(url("history", project)).text
    assert "imported the file “pump.json”" in history
    assert "undid the import of “pump.json”" in history
    assert not project.changes.filter(user=None).exists()
    assert undo(api, done).status_code == 409
    monkeypatch.undo()
    assert imported(api, project, file, "pump.json")["counts"]["added"] == 3


@pytest.mark.parametrize(
    ("act", "named"),
    [
        (lambda by: rate(by, by.project.failure_modes.get(), 1, 1, 1), "outsider gave their rating (#1)"),
        (lambda by: add_row(by), "outsider added the row (#2)"),
        (lambda by: revisions.freeze(by, {"label": "A"}), "outsider froze the revision “A”"),
        (lambda by: projects.update(by, {"top_n": 3}), "outsider changed the settings"),
        (lambda by: members.update(by, by.project.members.get(name="expert").pk, {"weight": 2}), "member “expert”"),
        (lambda by: merging_members.merge(by, by.project.members.get(name="expert").pk, by.pk), "merged another"),
        (lambda by: invitations.create(by, {}, 7, by.project.members.get(name="expert").pk), "open invitation"),
    ],
)
def test_work_done_since_stands_in_the_way_and_is_named(file, owner, act, named):
    api = api_client(owner)
    done = imported(api, owner.project, file, "pump.json")
    act(fresh(owner))
    before = stored()

    refused = undo(api, done)

    assert (refused.status_code, stored()) == (409, before)
    assert named in refused.json()["detail"]
    assert not api.get(url("api:import-detail", owner.project, done["id"])).json()["can_undo"]


def test_a_new_name_and_a_new_colleague_do_not_stand_in_the_way_and_stay(file, owner):
    done = imported(api_client(owner), owner.project, file, "pump.json")
    projects.update(owner, {"name": "Renamed"})
    colleague = members.add(owner, add_user("colleague").username, Role.FACILITATOR)

    assert undo(api_client(colleague), done).status_code == 403
    assert undo(api_client(owner), done).status_code == 200

    project = Project.objects.get(pk=owner.project_id)
    assert (project.name, project.scales["top"], list(project.members.all())) == ("Renamed", 5, [owner, colleague])


def test_a_member_who_was_in_the_file_stays_and_gets_their_weight_back(cast, file, owner):
    journal = document_loader.load_document(owner, reader.read(file), same_members={cast.expert.pk: owner})

    document_removal.remove(owner, document_loader.DocumentJournal(**journal), owner.project.version)

    assert list(owner.project.members.values_list("pk", "weight")) == [(owner.pk, 1)]


def test_an_import_with_no_journal_says_why_it_stays(file, owner):
    done = imported(api_client(owner), owner.project, file, "pump.json")
    Import.objects.update(journal={})

    assert "kept no record" in undo(api_client(owner), done).json()["detail"]
