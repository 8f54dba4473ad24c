import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from risk import examples
from risk.core import job_queue
from risk.core.errors import NotFound
from risk.documents import capture
from risk.models import Job, Project
from risk.projects.services import deletion, projects
from risk.revisions.services import copies, revisions
from scoring import runs
from tests.permissions import world as worlds
from tests.support import add_row, api_client, fresh, page_client, url, work
from tests.workshops.room import Room

OF_ACCOUNTS = {"risk.User", "risk.Token"}

pytestmark = pytest.mark.services


def census():
    tables = [model for app in ("risk", "scoring") for model in apps.get_app_config(app).get_models()]
    return {model._meta.label: model._base_manager.count() for model in tables if model._meta.label not in OF_ACCOUNTS}


def delete(member, name="Pump"):
    return api_client(member).post(url("api:project-delete", member.project_id), {"name": name})


def approve(cast):
    add_row(cast.owner, levels=(8, 4, 6))
    return revisions.approve(cast.facilitator, revisions.freeze(cast.owner, {"label": "A"}))


def test_everything_of_the_project_goes_and_nothing_of_another(cast):
    other = examples.create("software", cast.owner.user).project
    work()
    before, contents = census(), capture.analysis(other)
    world = worlds.build(cast)
    room = Room(cast, world["workshop_id"])
    room.vote(cast.owner, world["row"], 5, 5, 5)
    room.do("reveal")
    room.open(world["row"])
    room.vote(cast.expert, world["row"], 6, 5, 5)
    assert room.client().post(f"{Room(cast).address}end/", headers={"Idempotency-Key": "end"}).status_code == 200
    untouched = [table for table, count in census().items() if count == before[table]]

    assert delete(cast.owner).status_code == 204

    connection.check_constraints()
    assert set(untouched) <= {"risk.Project", "scoring.Run", "scoring.StageScores"}, (
        "The test's project must have a record in every table."
    )
    empty_project = {"risk.Project": 1, "risk.Member": 4, "risk.Change": 1, "scoring.Run": 1, "scoring.StageScores": 1}
    assert census() == {table: count - empty_project.get(table, 0) for table, count in before.items()}
    assert capture.analysis(other) == contents


def test_the_page_says_what_is_lost_and_deletes_only_with_the_name(cast, pages, project, caplog):
    add_row(cast.owner)
    Room(cast)
    address = url("delete_project", project)
    assert address in pages.get(url("settings", project)).text
    assert address not in page_client(cast.facilitator).get(url("settings", project)).text
    asking = pages.get(address).text
    assert all(text in asking for text in ("1 row, with", "3 other members lose", "A workshop is still open"))

    for wrong in ("", "pump", "Pump 2", "Pu\0mp"):
        assert pages.post(address, {"name": wrong}).context["form"].errors.keys() == {"name"}
    assert Project.objects.exists()

    assert "&quot;Pump&quot; is deleted." in pages.post(address, {"name": " Pump "}, follow=True).text
    assert not Project.objects.exists()
    assert f"Project {project.pk}, 'Pump', was deleted by owner." in caplog.text
    again = pages.post(address, {"name": "Pump"})
    assert (again.status_code, "It is deleted" in again.text) == (404, True)


def test_an_outsider_cannot_tell_a_deleted_project_from_a_present_one(cast):
    client, address = page_client(cast.outsider), url("pulse", cast.project)
    before = client.get(address, headers={"Accept": "application/json"}).json()

    delete(cast.owner)

    assert client.get(address, headers={"Accept": "application/json"}).json() == before


def test_the_name_is_the_present_one_as_a_page_shows_it(cast):
    projects.update(cast.facilitator, {"name": "O\u0308lpumpe  \n 2"})

    assert delete(cast.owner, "Pump").json()["fields"].keys() == {"name"}
    assert delete(cast.owner, "Ölpumpe 2").status_code == 204


def test_a_project_with_an_approved_revision_can_only_be_archived(cast, pages, project):
    approve(cast)
    why = "facilitator approved revision &quot;A&quot;"

    assert delete(cast.owner).status_code == 409
    settings, refusal = (
        pages.get(url("settings", project)),
        pages.post(url("delete_project", project), {"name": "Pump"}),
    )

    assert why in settings.text
    assert url("delete_project", project) not in settings.text
    assert why in refusal.text
    assert f'action="{url("archive", project)}"' in refusal.text
    pages.post(url("archive", project))
    assert delete(cast.owner).status_code == 409
    assert Project.objects.get().archived


def test_an_archived_project_with_an_unapproved_revision_can_be_deleted(cast):
    revisions.freeze(cast.owner, {"label": "Draft"})
    projects.set_archived(cast.owner, True)

    assert delete(cast.owner).status_code == 204


def test_the_method_delete_still_deletes_nothing(api, project):
    assert api.delete(url("api:project-detail", project), {"name": "Pump"}).status_code == 405
    assert api.delete(url("api:project-delete", project), {"name": "Pump"}).status_code == 405


def test_a_copy_outlives_its_original(cast):
    add_row(cast.owner, levels=(8, 4, 6))
    copy = copies.start(fresh(cast.owner), copies.CopyOptions("Pump 2"))

    delete(cast.owner)
    work()

    assert api_client(copy).get(url("api:ranking", copy.project)).json()["results"][0]["scores"]["rpn"]["value"] == 192
    assert page_client(copy).get(url("history", copy.project)).status_code == 200


def test_invitations_and_a_guests_link_and_key_stop_working(cast):
    world = worlds.build(cast)
    room = Room(cast, world["workshop_id"])
    guest = room.guest("Plant")
    links = [url("invitation", world["invitation_key"]), url("join_link", world["join_token"])]
    assert [Client().get(link).status_code for link in links] == [200, 200]

    delete(cast.owner)

    assert [Client().get(link).status_code for link in links] == [410, 404]
    assert room.vote(guest, world["row"], 5, 5, 5).status_code in (401, 404)
    assert "This workshop has been deleted" in guest.get(room.page("workshop_seat")).text


def test_a_write_that_was_let_in_before_the_deletion_is_refused(cast):
    delete(cast.owner)

    with pytest.raises(NotFound, match="has been deleted"):
        add_row(cast.facilitator)


def test_a_request_that_loses_its_project_half_way_is_not_found_and_other_faults_stay_faults(cast, monkeypatch):
    client, address = page_client(cast.expert), url("pulse", cast.project)
    monkeypatch.setattr("risk.core.scoreboard.status", lambda project: project.failure_modes.get())
    with pytest.raises(Exception, match="does not exist"):
        client.get(address)

    monkeypatch.setattr("risk.core.scoreboard.status", lambda project: (delete(cast.owner), project.refresh_from_db()))
    assert client.get(address).status_code == 404


@pytest.mark.parametrize("then", [lambda job: job.project.refresh_from_db(), lambda job: job_queue.finish(job, {})])
def test_waiting_and_running_jobs_end_quietly(cast, monkeypatch, caplog, then):
    def run(job):
        deletion.delete(cast.owner, "Pump")
        then(job)

    monkeypatch.setitem(sys.modules, "risk.jobs.trial", SimpleNamespace(run=run))
    running, waiting = (job_queue.start(cast.owner, "trial", {}) for _job in range(2))

    job_queue.run(running.pk)
    job_queue.run(waiting.pk)

    assert not Job.objects.exists()
    assert [record.levelname for record in caplog.records] == ["WARNING"]


@pytest.mark.parametrize("is_computed", [False, True])
def test_a_rescore_under_way_stores_nothing(cast, monkeypatch, caplog, is_computed):
    add_row(cast.owner, levels=(8, 4, 6))
    compute = runs.compute

    def interrupted(project_id):
        packed = is_computed and compute(project_id)
        deletion.delete(cast.owner, "Pump")
        return packed or compute(project_id)

    monkeypatch.setattr(runs, "compute", interrupted)
    runs.rescore(cast.project.pk)
    runs.rescore(cast.project.pk)
    runs.sweep(all_lost=True)

    assert set(census().values()) == {0}
    assert [record.levelname for record in caplog.records] == ["WARNING"]


def at_once(*calls):
    barrier = Barrier(len(calls))

    def make(call):
        barrier.wait()
        try:
            return getattr(call(), "status_code", None)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(make, calls))


def deleting(cast):
    return partial(api_client(cast.owner).post, url("api:project-delete", cast.project), {"name": "Pump"})


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("way", [1, -1])
def test_of_an_approval_and_a_deletion_at_the_same_moment_exactly_one_happens(cast, way):
    revision = revisions.freeze(cast.owner, {"label": "A"})
    approving = partial(api_client(cast.facilitator).post, url("api:revision-approve", cast.project, revision))

    statuses = at_once(*[deleting(cast), approving][::way])[::way]

    assert (statuses, Project.objects.count()) in [([204, 404], 0), ([409, 200], 1)]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("place", [0, 4, 8])
def test_a_deletion_amid_other_work_leaves_nothing_and_fails_nobody(cast, caplog, place):
    row = add_row(cast.owner, levels=(8, 4, 6))
    room = Room(cast)
    guests = [room.guest(f"Guest {number}") for number in range(3)]
    room.open(row)
    sheet = {"file": SimpleUploadedFile("rows.csv", b"Failure mode,S,O,D\nImpeller cracks,9,2,4\n")}
    calls = [
        *(partial(room.vote, guest, row, 8, 4, 6) for guest in guests),
        partial(api_client(cast.facilitator).post, url("api:failure-mode-list", cast.project), {"name": "Leak"}),
        partial(api_client(cast.facilitator).post, url("api:import-list", cast.project), sheet, format="multipart"),
        partial(api_client(cast.expert).post, url("api:how-sure-list", cast.project)),
        partial(page_client(cast.viewer).get, url("overview", cast.project)),
        partial(runs.rescore, cast.project.pk),
    ]
    calls.insert(place, deleting(cast))

    first, second = (statuses := at_once(*calls, deleting(cast)))[place], statuses[-1]

    assert sorted([first, second]) == [204, 404]
    assert set(census().values()) == {0}
    assert [record.getMessage() for record in caplog.records if record.levelname == "ERROR"] == []
