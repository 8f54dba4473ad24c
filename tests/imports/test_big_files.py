"""What workers do. Every file counts as big here."""

from functools import partial

import pytest

from risk.accounts.services import members
from risk.core import job_queue
from risk.imports.queries import last_reading, loading
from risk.imports.queries.baselines import Base, Baseline
from risk.imports.services import confirming, storing, uploads
from risk.models import Job, Project
from risk.models.ids import batches
from risk.models.imports import Import
from risk.projects.services import projects
from scoring import default_scales, scales_to_data
from tests.imports.files import EXPERTS, SHEET, as_file, counts, levels, undo, upload
from tests.support import api_client, url, work


@pytest.fixture(autouse=True)
def _all_big(monkeypatch):
    monkeypatch.setattr(loading, "_QUICK_BYTES", 10)
    monkeypatch.setattr(confirming, "QUICK_WRITES", 0)
    monkeypatch.setattr(storing, "batches", partial(batches, size=2))


def test_a_big_file_is_read_imported_and_undone_by_a_worker(api, project):
    asked = upload(api, project, SHEET, dry_run=True)
    address = asked["Location"]
    assert (asked.status_code, asked.json()["status"]) == (202, "reading")
    work()
    assert counts(api.get(address).json()) == {"added": 3, "ratings": 3}

    assert api.post(f"{address}confirm/").json()["status"] == "importing"
    assert (api.get(address).status_code, project.failure_modes.count()) == (202, 0)
    assert [api.post(f"{address}confirm/").status_code, api.delete(address).status_code] == [409, 409]
    assert len(levels(api, project)) == 3

    assert undo(api, api.get(address).json()).json()["status"] == "undoing"
    assert levels(api, project) == {}
    assert api.get(address).json()["status"] == "undone"


def test_a_task_that_comes_twice_imports_once(api, project):
    upload(api, project, EXPERTS)
    job = Job.objects.get()

    job_queue.run(job.pk)
    job_queue.run(job.pk)

    assert (project.failure_modes.count(), project.members.count()) == (2, 6)


def test_a_worker_that_dies_halfway_leaves_nothing_and_the_next_imports_once(api, project, monkeypatch):
    upload(api, project, SHEET)

    def die(job, progress):
        if progress > 0.5:
            assert project.failure_modes.count() == 2
            raise SystemExit

    with monkeypatch.context() as dying, pytest.raises(SystemExit):  # noqa: PT012
        dying.setattr(Job, "report", die)
        job_queue.run(Job.objects.get().pk)
    assert (project.failure_modes.count(), project.items.count()) == (0, 0)

    monkeypatch.setattr("scoring.heartbeats.is_alive", lambda name: False)
    job_queue.sweep(all_lost=True)

    assert len(levels(api, project)) == project.failure_modes.count() == 3


def test_an_attempt_that_was_presumed_lost_stores_nothing(api, project):
    upload(api, project, SHEET)
    Job.objects.update(status="running", attempts=1)
    slow = Job.objects.get()
    Job.objects.update(attempts=2)

    with pytest.raises(job_queue.AttemptSuperseded):
        confirming.run(Import.objects.get(), slow.member, slow)

    assert (project.failure_modes.count(), Import.objects.get().stage) == (0, "uploaded")


def test_a_failure_is_told_at_the_location(api, project):
    address = upload(api, project, "Failure mode,S,O,D\nLeak,80,40,60\n")["Location"]
    work()

    failed = api.get(address).json()

    assert (failed["status"], "outside the scale" in failed["error"]) == ("failed", True)


def test_someone_who_lost_their_role_meanwhile_imports_nothing(cast):
    upload(api_client(cast.facilitator), cast.project, SHEET)
    members.update(cast.owner, cast.facilitator.pk, {"role": "viewer"})

    work()

    assert (cast.project.failure_modes.count(), Import.objects.get().status) == (0, "failed")


def test_the_project_that_a_big_file_started_goes_when_the_file_is_discarded(api):
    asked = upload(api, None, SHEET, dry_run=True).json()
    work()
    assert Project.objects.count() == 2

    assert api.delete(url("api:import-detail", asked["project"], asked["id"])).status_code == 204
    assert [project.name for project in Project.objects.all()] == ["Pump"]


@pytest.fixture
def readings(monkeypatch):
    read, load = [], loading.load
    monkeypatch.setattr(loading, "load", lambda *arguments: read.append(1) or load(*arguments))
    return read


def previewed(api, project, file):
    address = upload(api, project, file, dry_run=True)["Location"]
    work()
    return address


def test_a_file_is_read_once_for_its_preview_and_its_import(api, project, readings):
    api.post(f"{previewed(api, project, SHEET)}confirm/")

    assert (len(levels(api, project)), len(readings)) == (3, 1)


def test_a_file_is_not_mistaken_for_the_one_previewed_after_it(api, project, readings):
    address = previewed(api, project, SHEET)
    previewed(api, project, EXPERTS)

    api.post(f"{address}confirm/")

    assert (len(levels(api, project)), len(readings)) == (3, 3)


@pytest.mark.parametrize("changed", ["options", "scales"])
def test_a_reading_is_not_used_once_what_it_was_read_by_has_changed(api, project, changed):
    previewed(api, project, SHEET)
    waiting = Import.objects.get()
    other, rescaled = Import.objects.get(), Project.objects.get(pk=project.pk)
    if changed == "options":
        other.options |= {"day_first": True}
    else:
        rescaled.scales = scales_to_data(default_scales(5))

    assert last_reading.take(other, rescaled) is None
    assert len(last_reading.take(waiting, project).rows) == 3


def test_what_a_file_held_is_kept_even_with_half_a_character():
    lines = [Base(1, {"name": "Leak \ud83d", "cause": "Größe"})]

    assert Baseline.unpacked(Baseline(lines).packed(), None).lines == lines


@pytest.mark.parametrize("earlier", [{}, {"C": "ignore"}])
def test_a_file_is_imported_as_previewed_whatever_was_chosen_for_its_headers_since(api, cast, project, earlier):
    def choose_for_another(columns):
        other = projects.create(cast.owner.user, {"name": "Other"})
        waiting = uploads.receive(cast.owner.user, other, as_file(SHEET), {"columns": columns})
        confirming.confirm(waiting, other)
        work()

    choose_for_another(earlier)
    address = previewed(api, project, SHEET)
    choose_for_another({"D": "ignore"})
    last_reading._kept.clear()  # As for another worker.

    api.post(f"{address}confirm/")
    work()

    row = project.failure_modes.first()
    assert (row.effect, row.cause) == ("" if earlier else "Oil on the floor", "Worn lip")
