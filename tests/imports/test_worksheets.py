"""A team's own worksheet, through the API."""

import io
import zipfile
from datetime import date, timedelta

import pytest
from django.utils import timezone

from risk import limits
from risk.actions.services import actions
from risk.core.errors import Invalid
from risk.imports.services import uploads
from risk.models import Channel, Project
from risk.models.imports import Import
from risk.projects.services import projects
from tests.imports.files import EXPERTS, SHEET, as_file, counts, export, imported, levels, upload, warnings
from tests.support import add_row, api_client, url

WITH_ACTIONS = """Company: Acme Pumps,,Customer: Harbour Works,,,,,,,,
Core team: Design and Service,,,,,,,,,,
,,,,,,,,,,
Failure mode,S,O,D,Recommended action,Owner,Due date,Status,New S,New O,New D
Seal leaks,8,4,6,Harder lip,facilitator,03/04/2027,In progress,8,2,6
Shaft breaks,9,2,3,Thicker shaft,Tool room,,,,,
"""


def test_rows_items_extra_columns_and_ratings_are_stored(api, project):
    done = imported(api, project, SHEET)

    rows = project.failure_modes.all()
    assert (done["status"], counts(done)) == ("imported", {"added": 3, "ratings": 3})
    assert [(row.item.name, row.cause, row.extra) for row in rows] == [
        ("Pump", "Worn lip", {"Plant": "North"}),
        ("Pump", "Fatigue", {}),
        ("Motor", "Overload", {"Plant": "South"}),
    ]
    assert project.items.count() == 2
    assert [(one.source, one.detection) for one in project.assessments.all()][1] == ("imported", "3?")
    assert levels(api, project) == {"Seal leaks": (8, 4, 6), "Shaft breaks": (9, 2, 3), "Winding burns": (7, 3, 2)}
    assert {change.door for change in rows[0].changes.all()} == {Channel.IMPORT}
    assert Import.objects.values_list("file", flat=True).get() is None


def test_actions_residual_ratings_and_the_title_block_are_stored(api, cast):
    projects.update(cast.owner, {"customer": "Ours already"})

    imported(api, cast.project, WITH_ACTIONS, day_first=False)

    project = Project.objects.get()
    assert (project.company, project.customer) == ("Acme Pumps", "Ours already")
    assert (project.team, project.description) == ("Design and Service", "")
    assert [(one.description, one.owner, one.owner_name, one.due, one.status) for one in project.actions.all()] == [
        ("Harder lip", cast.facilitator, "", date(2027, 3, 4), "in_progress"),
        ("Thicker shaft", None, "Tool room", None, "open"),
    ]
    assert levels(api, project, stage="residual")["Seal leaks"] == (8, 2, 6)


def test_experts_become_members_with_their_weights(api, project):
    imported(api, project, EXPERTS)

    assert [(one.name, one.weight) for one in project.members.filter(user=None)] == [("Design", 3), ("Service", 1)]
    assert levels(api, project)["Seal leaks"] == (7, 4, 5)


def test_an_expert_who_is_a_member_is_not_added_again(api, cast):
    done = imported(api, cast.project, EXPERTS.replace("Design", "Facilitator"))

    assert cast.facilitator.assessments.count() == 2
    assert counts(done)["members"] == 1
    assert "keeps the weight 1, not the file's 3" in warnings(done)


def test_a_dry_run_changes_nothing_and_can_be_remapped_and_confirmed(api, project):
    version = Project.objects.get().version

    preview = upload(api, project, SHEET, dry_run="true")
    address = url("api:import-detail", project, preview.json()["id"])
    remapped = api.patch(address, {"columns": {"H": "function"}})

    assert (preview.status_code, preview.json()["status"]) == (200, "previewed")
    assert [column["role"] for column in preview.json()["columns"]][4:] == [
        *("severity", "occurrence", "detection", "extra")
    ]
    assert preview.json()["sample"][1]["detection"] == "3?"
    assert remapped.json()["columns"][7]["role"] == "function"
    assert (Project.objects.get().version, project.failure_modes.count()) == (version, 0)
    assert api.post(f"{address}confirm/").json()["status"] == "imported"
    assert project.failure_modes.first().function == "North"
    assert api.post(f"{address}confirm/").status_code == 409
    assert project.failure_modes.count() == 3


def test_a_dry_run_can_be_asked_for_in_the_query(api, project):
    address = f"{url('api:import-list', project)}?dry_run=true"

    response = api.post(address, {"file": as_file(SHEET)}, format="multipart")

    assert (response.status_code, counts(response.json())["added"], project.failure_modes.count()) == (200, 3, 0)


def test_the_preview_says_when_experts_ratings_will_wait_for_approval(api, cast):
    projects.update(cast.owner, {"require_approval": True})

    assert "count once reviewed" in warnings(upload(api, cast.project, EXPERTS, dry_run=True).json())


def test_options_can_come_with_the_file(api, project):
    text = "Failure mode|S|O|D|Plant\nDichtung löst sich|3|2|1|Nord\n"

    imported(api, project, text.encode("cp1252"), encoding="cp1252", delimiter="|", top=5, columns='{"E": "cause"}')

    assert [(row.name, row.cause) for row in project.failure_modes.all()] == [("Dichtung löst sich", "Nord")]
    assert Project.objects.get().scales["top"] == 5


def test_another_scale_is_refused_once_the_project_has_ratings(api, cast):
    add_row(cast.owner, levels=(2, 2, 2))

    response = upload(api, cast.project, "Failure mode,S,O,D\nLeak,3,2,1\n", top=5)

    assert "rated from 1 to 5, and this project from 1 to 10" in response.json()["detail"]
    assert Project.objects.get().scales["top"] == 10


def test_a_file_starts_a_project(api):
    previewed = upload(api, None, SHEET, dry_run=True).json()
    assert (previewed["project"], Project.objects.count(), Import.objects.count()) == (None, 1, 0)

    done = imported(api, None, SHEET, "Bilge_pump PFMEA.csv")

    project = Project.objects.get(pk=done["project"])
    assert (project.name, project.kind) == ("Bilge pump PFMEA", "process")
    assert len(levels(api, project)) == 3


def test_a_json_file_brings_the_whole_project(api, project):
    imported(api, project, EXPERTS)
    data = export(api, project, "json")
    empty = api.post(url("api:project-list"), {"name": "Empty"}).json()["id"]

    done = imported(api, empty, data, "pump.json")

    assert levels(api, empty) == levels(api, project) == levels(api, imported(api, None, data, "pump.json")["project"])
    assert done["can_undo"]
    assert "not empty" in upload(api, project, data, "pump.json").json()["detail"]


def test_a_file_uploaded_twice_asks_about_the_rows_that_are_there(api, project):
    imported(api, project, SHEET)
    longer = SHEET + "Motor,Bearing seizes,No drive,No grease,6,5,4,\n"

    [question] = upload(api, project, longer, dry_run=True).json()["questions"]
    done = imported(api, project, longer, skip_known=True)

    assert (question["option"], question["assumed"]) == ("skip_known", None)
    assert counts(done) == {"added": 1, "ratings": 1, "left_out": 3}


def bomb():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", b"\0" * 2**21)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("data", "fields", "said"),
    [
        (b"", {}, "empty"),
        (b"%PDF-1.7", {}, "is a PDF"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (b'{"format": "other"}', {}, "not a Kite FMEA project"),
        (bomb(), {}, "unpacks to more than the limit of 1 MB"),
        ("Failure mode,S,O,D\nLeak,80,40,60\n", {}, "cell B2"),
        (EXPERTS.replace("Design,3", "Design,5000"), {}, "Design has the weight 5000"),
        (SHEET, {"columns": '{"Z": "severity"}'}, 'no column "Z"'),
        (SHEET, {"columns": "[1"}, "JSON object"),
        (SHEET, {"encoding": "no such"}, "no such"),
        (SHEET, {"top": 99}, "top"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_is_refused_with_its_cause_and_nothing_is_stored(api, project, monkeypatch, data, fields, said):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)

    for target in (project, None):
        response = upload(api, target, data, **fields)

        assert response.status_code == 400
        assert said.lower() in response.json()["detail"].lower()
    assert (Project.objects.count(), Import.objects.count(), project.failure_modes.count()) == (1, 0, 0)


@pytest.mark.parametrize(
    ("limit", "value", "status", "said"),
    [("UPLOAD_BYTES", 100, 413, "larger than the limit"), ("ROWS", 2, 400, "2 rows"), ("MEMBERS", 5, 400, "5 members")],
)
def test_a_limit_is_named(api, cast, monkeypatch, limit, value, status, said):
    add_row(cast.owner, "Other")
    monkeypatch.setattr(limits, limit, value)

    response = upload(api, cast.project, EXPERTS)

    assert (response.status_code, said in response.json()["detail"]) == (status, True)
    assert (cast.project.failure_modes.count(), cast.project.members.count()) == (1, 4)


def test_a_fault_late_in_the_import_names_its_row_and_stores_nothing(api, project, monkeypatch):
    def refuse(by, entries, **options):
        raise Invalid.field("evidence", "This is too long.").at(1)

    monkeypatch.setattr(actions, "create", refuse)
    history = project.changes.count()

    response = upload(api, project, WITH_ACTIONS)

    assert response.json()["detail"] == "Row 6, evidence: This is too long."
    assert (project.failure_modes.count(), project.changes.count(), Project.objects.get().company) == (0, history, "")


def test_an_expert_cannot_import_a_worksheet_or_see_others_uploads(api, cast):
    expert, done = api_client(cast.expert), imported(api, cast.project, EXPERTS)
    waiting = upload(api, cast.project, SHEET, dry_run=True).json()

    assert upload(expert, cast.project, SHEET).status_code == 403
    assert expert.get(url("api:import-list", cast.project)).json()["count"] == 0
    assert expert.post(url("api:import-undo", cast.project, done["id"])).status_code == 404
    assert api_client(cast.facilitator).get(url("api:import-detail", cast.project, waiting["id"])).status_code == 404


def test_an_archived_project_takes_no_file(api, cast):
    projects.set_archived(cast.owner, True)

    assert upload(api, cast.project, SHEET).status_code == 409


def test_uploads_that_nobody_confirms_expire_and_cannot_pile_up(api, project):
    done = imported(api, project, SHEET)
    for _ in range(uploads.MOST_WAITING + 2):
        upload(api, project, SHEET, dry_run=True)
    assert Import.objects.count() == uploads.MOST_WAITING + 1

    Import.objects.update(created_at=timezone.now() - timedelta(hours=25))
    uploads.expire()

    assert [one.pk for one in Import.objects.all()] == [done["id"]]
