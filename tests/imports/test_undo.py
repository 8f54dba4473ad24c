from risk.actions.services import actions
from risk.models import Project
from risk.rows.services import rows
from tests.imports.files import EXPERTS, SHEET, Form, export, imported, levels, undo
from tests.support import add_row, api_client, rate
from tests.workshops.room import Room


def test_undo_takes_back_rows_items_experts_header_and_scale(api, project):
    text = (
        "Company: Acme,,,,,\n,,,,,\nItem,Failure mode,Expert,S,O,D\nPump,Leak,Design,3,2,1\nPump,Leak,Service,4,2,1\n"
    )
    done = imported(api, project, text, top=5)
    changed = Project.objects.get()

    undone = undo(api, done).json()

    project = Project.objects.get()
    assert (changed.company, changed.scales["top"], project.company, project.scales["top"]) == ("Acme", 5, "", 10)
    assert (undone["status"], undone["undone"]["rows_deleted"]) == ("undone", 1)
    assert (levels(api, project), project.items.count(), project.members.active().count()) == ({}, 0, 4)
    assert undo(api, done).status_code == 409


def test_rows_that_were_worked_on_stay_and_so_do_those_from_before(api, cast):
    add_row(cast.owner, "Ours")
    done = imported(api, cast.project, SHEET)
    _, first, second, _ = cast.project.failure_modes.all()
    rows.update(cast.owner, [rows.Edit(first.pk, {"cause": "Grit"})])
    rate(cast.expert, second, 5, 5, 5)

    undone = undo(api_client(cast.facilitator), done).json()["undone"]

    assert (undone["rows_deleted"], undone["rows_kept"]) == (1, 2)
    assert levels(api, cast.project) == {"Ours": (None,) * 3, "Seal leaks": (8, 4, 6), "Shaft breaks": (5, 5, 5)}
    assert [item.name for item in cast.project.items.all()] == ["Pump"]


def test_importing_again_after_an_undo_brings_the_same_experts_back(api, project):
    undo(api, imported(api, project, EXPERTS))

    imported(api, project, EXPERTS.replace("Design,3", "Design,1"))

    assert [(one.name, one.weight, one.removed_at) for one in project.members.filter(user=None)] == [
        ("Design", 1, None),
        ("Service", 1, None),
    ]
    assert levels(api, project)["Seal leaks"] == (6, 4, 4)


def edited(api, project):
    form = Form(export(api, project))
    form[1, "Cause of failure"], form[1, "Effect of failure"], form[1, "Item"], form[1, "Plant"] = "A", "B", "C", "D"
    form[1, "Severity"], form[1, "Occurrence"], form[2, "Residual severity"] = 2, 2, 2
    form[2, "Recommended actions"] = "Thicker shaft"
    return form


def test_changed_values_are_put_back_unless_they_were_changed_again(api, cast):
    imported(api, cast.project, SHEET)
    row = cast.project.failure_modes.first()
    [action] = actions.create(cast.owner, [{"failure_mode": row, "description": "Harder lip"}])
    form = edited(api, cast.project)
    form[1, "Status"] = "Done"
    done = imported(api, cast.project, form.saved(), "pump.xlsx")
    rows.update(cast.owner, [rows.Edit(row.pk, {"effect": "Fire"})])
    rate(cast.owner, row, 10, source="imported")

    undone = undo(api, done).json()["undone"]

    row.refresh_from_db()
    assert (row.cause, row.effect, row.item.name, row.extra) == ("Worn lip", "Fire", "Pump", {"Plant": "North"})
    assert levels(api, cast.project)["Seal leaks"] == (10, 4, 6)
    assert not cast.project.assessments.standing().filter(stage="residual").exists()
    assert list(cast.project.actions.values_list("pk", "status", "completed")) == [(action.pk, "open", None)]
    assert undone["values_kept"] == 2


def test_imports_are_undone_one_after_the_other(api, project):
    first = imported(api, project, SHEET)
    second = imported(api, project, edited(api, project).saved(), "pump.xlsx")

    undo(api, second)
    undo(api, first)

    assert (levels(api, project), project.items.count()) == ({}, 0)


def test_an_agreed_rating_from_a_file_is_withdrawn(api, project):
    imported(api, project, EXPERTS)
    form = Form(export(api, project))
    form[1, "Severity"] = 10

    undo(api, imported(api, project, form.saved(), "pump.xlsx"))

    assert levels(api, project)["Seal leaks"] == (7, 4, 5)


def test_an_agreed_rating_that_was_changed_again_keeps_its_reason(api, cast):
    imported(api, cast.project, EXPERTS)
    form = Form(export(api, cast.project))
    form[1, "Severity"], form[1, "Detection"] = 10, 10
    done = imported(api, cast.project, form.saved(), "pump.xlsx")
    rate(cast.owner, cast.project.failure_modes.first(), 9, source="agreed")

    assert undo(api, done).status_code == 200
    assert levels(api, cast.project)["Seal leaks"] == (9, 4, 5)


def test_undo_keeps_a_row_that_a_workshop_is_voting_on(api, cast, project):
    done = imported(api, project, SHEET)
    room, row = Room(cast), project.failure_modes.first()
    room.open(row)
    room.vote(cast.expert, row, 5, 5, 5)

    undone = undo(api, done).json()["undone"]

    assert (undone["rows_deleted"], undone["rows_kept"]) == (2, 1)
    room.do("reveal")
    assert levels(api, project) == {"Seal leaks": (5, 5, 5)}
