"""One name is one item among its siblings, whichever way it comes in."""

import pytest

from risk.models import FailureMode, Item
from risk.rows.services import items
from tests.grid.steps import cell, send, stored
from tests.imports.files import export, imported, undo
from tests.support import add_row, fresh, url

SPELLINGS = [("Pump", "pump"), ("Насос", "НАСОС"), ("Gehäuse  groß", "GEHÄUSE GROSS"), ("Kapı", "KAPI")]


def paths(api, project):
    return [item["path"] for item in api.get(url("api:item-list", project)).json()["results"]]


def file_rows(member, *texts):
    new = [-1 - number for number in range(len(texts))]
    return send(member, *map(cell, new, ["item"] * len(new), texts), add=[{"rows": new}]).json()


@pytest.mark.parametrize(("first", "second"), SPELLINGS)
def test_two_spellings_are_one_item(cast, api, project, first, second):
    file_rows(cast.owner, first, second)
    file_rows(cast.owner, second)
    refused = api.post(url("api:item-list", project), {"name": second})

    assert stored(project, "item__name") == [first] * 3
    assert (refused.status_code, list(refused.json()["fields"]), paths(api, project)) == (400, ["name"], [first])


def test_a_typed_arrow_nests_and_a_sign_in_a_name_does_not(cast, api, project):
    file_rows(cast.owner, "Capper > Chuck", "capper › CHUCK", "Hose >5 bar")
    api.post(url("api:item-list", project), {"name": "CAPPER > Head > Pin", "nested": True})

    assert paths(api, project) == ["Capper", "Hose >5 bar", "Capper › Chuck", "Capper › Head", "Capper › Head › Pin"]


def test_no_rename_move_or_deletion_makes_twins(cast, api, project):
    ids, _added = items.add_paths(cast.owner, [["Pump", "Seal"], ["seal"]])
    pump, inner, outer = (
        url("api:item-detail", project, ids[path]) for path in [("Pump",), ("Pump", "Seal"), ("seal",)]
    )

    assert list(api.patch(outer, {"name": "PUMP"}).json()["fields"]) == ["name"]
    assert list(api.patch(inner, {"parent": None}).json()["fields"]) == ["parent"]
    assert "Rename or move it first" in api.delete(pump).json()["detail"]
    assert api.patch(outer, {"name": "Seal"}).status_code == 200
    assert paths(api, project) == ["Pump", "Seal", "Pump › Seal"]


def test_an_item_that_was_changed_unseen_is_not_deleted(cast, api, project):
    pump = items.create(cast.owner, {"name": "Pump"})
    items.update(cast.facilitator, pump, {"name": "Main pump"})

    assert api.delete(url("api:item-detail", project, pump), query_params={"version": 1}).status_code == 409
    assert api.delete(url("api:item-detail", project, pump), headers={"If-Match": "2"}).status_code == 204


def test_older_twins_are_told_apart_and_can_still_be_edited(cast, api, project):
    names = ("Valve", "Valve", "valve", "A > B")
    first, second, lower, flat = (Item.objects.create(project=project, name=name) for name in names)
    row, twin = add_row(cast.owner, item=second), f"Valve [{second.pk}]"

    file_rows(cast.owner, "Valve", twin, "valve", "A > B", f"{twin} > Stem")

    assert stored(project, "item")[:5] == [second.pk, first.pk, second.pk, lower.pk, flat.pk]
    assert paths(api, project) == ["Valve", twin, "valve", "A > B", f"{twin} › Stem"]
    assert api.get(url("api:worksheet", project), {"ids": row.pk}).json()["results"][0]["cells"]["item"] == twin
    edit = {"name": "Valve", "parent": None, "failure_rate": 0.1}
    assert api.patch(url("api:item-detail", project, second), edit).status_code == 200


def test_taking_rows_back_takes_their_new_items_but_those_in_use_or_edited(cast, api, project):
    outcome = file_rows(cast.owner, "Pump > Seal", "Motor > Shaft", "Fan", "Belt")
    add_row(cast.facilitator, item=project.items.get(name="Shaft"))
    items.update(cast.facilitator, project.items.get(name="Fan"), {"failure_rate": 0.1})

    send(cast.owner, delete=list(outcome["added"].values()), unused_items=outcome["added_items"])

    assert paths(api, project) == ["Motor", "Fan", "Motor › Shaft"]


def test_an_import_files_every_spelling_under_one_item(cast, api, project):
    items.add_paths(cast.owner, [["Насос", "Seal"]])
    lines = [f"{item},Leak,5,5,5" for item in ("НАСОС", "насос > SEAL", "Fan", "fan")]

    done = imported(api, project, "\n".join(["Item,Failure mode,S,O,D", *lines]))

    assert stored(project, "item__name") == ["Насос", "Seal", "Fan", "Fan"]
    undo(api, done)
    assert paths(api, project) == ["Насос", "Насос › Seal"]


def test_older_twins_are_copied_as_they_are(cast, api, project):
    for name in ("Valve", "Valve", "valve"):
        add_row(cast.owner, item=Item.objects.create(project=project, name=name))

    copy = imported(api, None, export(api, project, "json"), "pump.json")["project"]

    filed = FailureMode.objects.filter(project=copy).values_list("item", "item__name")
    assert [name for _pk, name in dict.fromkeys(filed)] == ["Valve", "Valve", "valve"]


def test_the_proposal_form_offers_items_by_their_paths(cast, pages, project):
    items.add_paths(cast.owner, [["Pump", "Seal"], ["Motor", "Seal"]])
    page = pages.get(url("propose", project)).text
    assert ">Pump › Seal</option>" in page
    assert ">Motor › Seal</option>" in page


@pytest.mark.parametrize("change", ["rename", "rename above", "move up", "move across"])
def test_a_path_read_before_a_rename_or_a_move_adds_no_item(cast, project, change):
    file_rows(cast.owner, "Pump > Seal", "Motor")
    pump, motor, seal = (project.items.get(name=name) for name in ("Pump", "Motor", "Seal"))
    read = fresh(cast.owner).project.version
    edits = {
        "rename": (seal, {"name": "Lip seal"}),
        "rename above": (pump, {"name": "Main pump"}),
        "move up": (seal, {"parent": None}),
        "move across": (seal, {"parent": motor.pk}),
    }
    items.update(cast.facilitator, *edits[change])
    first = project.failure_modes.first()

    send(cast.owner, cell(-1, "item", "Pump › Seal"), add=[{"rows": [-1]}], items_version=read)
    send(cast.owner, cell(first, "item", "Motor", was="Pump › Seal"), items_version=read)
    assert (stored(project, "item"), project.items.count()) == ([motor.pk, motor.pk, seal.pk], 3)

    send(cast.owner, cell(first, "item", "Pump › Seal"), items_version=fresh(cast.owner).project.version)
    assert stored(project, "item")[0] not in (pump.pk, motor.pk, seal.pk)
