"""What `test_adding.py` has added is in the product, though nothing else was touched. These run only in its copy."""

import io
import json

import pytest
from pypdf import PdfReader

from risk.core.search_index import updating
from risk.core.writing import writing
from risk.models import Project, Role
from risk.models.worksheet import Drawing, Note
from risk.revisions.services import copies, revisions
from risk.rows.services import items
from tests.grid.steps import cell, send
from tests.imports.files import SHEET, counts, export, imported, undo
from tests.support import add_row, fresh, scored, url, work

LABEL, HEADER, TEXT = "Cause mechanism", "Mechanism of failure", "Fretting"


@pytest.fixture
def row(cast):
    return add_row(cast.owner, levels=(8, 4, 6), cause="Worn lip", mechanism=TEXT)


def compared(api, project, revision):
    work()
    return api.get(url("api:revision-compare", project, revision)).json()


def test_the_column_is_in_the_grid_the_api_the_search_and_on_the_rows_page(cast, api, pages, project, row):
    start = pages.get(url("worksheet", project)).context["start"]
    order = start["form_order"]

    assert order[order.index("cause") + 1] == "mechanism"
    assert {"id": "mechanism", "label": LABEL, "shown": True}.items() <= {one["id"]: one for one in start["columns"]}[
        "mechanism"
    ].items()
    assert start["page"]["results"][0]["cells"]["mechanism"] == TEXT
    assert "mechanism" in start["completed"]
    updating.catch_up()
    assert send(cast.owner, cell(row, "mechanism", "Überdruck", was=TEXT)).status_code == 200
    assert api.get(url("api:failure-mode-detail", project, row)).json()["mechanism"] == "Überdruck"
    add_row(cast.owner, "Shaft breaks")
    updating.catch_up()
    found = api.get(url("api:failure-mode-list", project), {"q": "überdruck"}).json()["results"]
    assert [one["id"] for one in found] == [row.pk]
    for page in (url("failure_mode", project, row), url("history", project)):
        assert all(text in pages.get(page).text for text in (LABEL, "Überdruck")), page


@pytest.mark.parametrize("header", [LABEL, HEADER])
def test_the_column_is_pasted_under_its_name(api, project, header):
    block = [["Failure mode", header], ["Seal leaks", TEXT]]

    pasted = api.post(url("api:worksheet-paste", project), {"block": block, "columns": ["name"]}).json()

    assert pasted["rows"][0]["cells"] == {"name": "Seal leaks", "mechanism": TEXT}


@pytest.mark.parametrize("header", [LABEL, HEADER])
def test_the_column_is_read_from_anyones_file(api, project, header):
    imported(api, project, f"Failure mode,Cause,{header},S,O,D\nSeal leaks,Worn lip,{TEXT},8,4,6\n")

    assert list(project.failure_modes.values_list("cause", "mechanism", "extra")) == [("Worn lip", TEXT, {})]


def test_a_column_of_the_mode_goes_on_to_its_further_causes(api, pages, project):
    imported(api, project, "Failure mode,Tier,Cause,S,O,D\nSeal leaks,Two,Worn lip,8,4,6\n,,Grit,,3,5\n")
    start = pages.get(url("worksheet", project)).context["start"]

    assert list(project.failure_modes.values_list("action_level", flat=True)) == ["Two", "Two"]
    assert ("action_level" in start["copied_to_cause"], "mechanism" in start["copied_to_cause"]) == (True, False)
    assert start["form_order"][start["form_order"].index("detection") + 1] == "action_level"


@pytest.mark.parametrize(("kind", "query"), [("csv", {}), ("xlsx", {}), ("xlsx", {"layout": "aiag-vda"}), ("json", {})])
def test_the_column_goes_out_in_every_export_and_comes_back(api, project, row, kind, query):
    done = imported(api, None, export(api, project, kind, **query), f"pump.{kind}")

    assert Project.objects.get(pk=done["project"]).failure_modes.get().mechanism == TEXT


def test_an_edit_of_the_column_in_an_export_is_merged(api, project, row):
    edited = export(api, project, "csv").replace(TEXT.encode(), b"Creep")

    assert counts(imported(api, project, edited)) == {"updated": 1}
    assert project.failure_modes.get().mechanism == "Creep"


def test_an_export_is_as_before_while_the_column_is_empty(cast, api, project):
    add_row(cast.owner)

    assert HEADER.encode() not in export(api, project, "csv")


def test_the_column_is_in_the_report_in_revisions_and_in_copies(cast, api, project, row):
    revision = revisions.freeze(cast.owner, {"label": "A"})
    send(cast.owner, cell(row, "mechanism", "Creep", was=TEXT))

    pages = PdfReader(io.BytesIO(export(api, project, "pdf"))).pages
    assert "CausemechanismCreep" in "".join("".join(page.extract_text() for page in pages).split())
    [change] = compared(api, project, revision)["results"][0]["changes"]
    assert change == {"field": "mechanism", "label": LABEL, "before": TEXT, "after": "Creep"}
    copy = copies.start(fresh(cast.owner), copies.CopyOptions("Copy", revision.pk))
    assert copy.project.failure_modes.get().mechanism == TEXT


@pytest.fixture
def notes(cast, project, row):
    """The first follows the second, so it points ahead."""
    with writing(cast.owner, Role.OWNER) as write:
        first, second = (Note.objects.create(project=project, failure_mode=row, text=text) for text in ("Ask", "Test"))
        write.log("added", first)
        write.change(first, {"follows": second})
        Drawing.objects.create(
            project=project, title="D-17", note=second, item=items.create(cast.owner, {"name": "Seal"})
        )
    return first, second


def held(project):
    of_rows = Note.objects.filter(project=project, failure_mode__project=project).order_by("pk")
    drawings = Drawing.objects.filter(project=project, item__project=project)
    return [
        *of_rows.values_list("text", "follows__text", "follows__project"),
        *drawings.values_list("title", "item__name"),
    ]


def test_the_records_are_in_the_history(pages, project, notes):
    page = pages.get(url("history", project), {"entity": "note"}).text

    assert "noted “Ask”" in page
    assert ">Notes</option>" in page
    assert "the row" not in page.partition("noted")[2]


def test_the_records_move_with_the_file_and_with_a_copy(cast, api, project, notes):
    file = export(api, project, "json")
    moved = imported(api, None, file, "pump.json")["project"]
    copy, bare = (
        copies.start(fresh(cast.owner), copies.CopyOptions("Copy", actions=on)).project_id for on in (True, False)
    )

    assert [one["text"] for one in json.loads(file)["notes"]] == ["Ask", "Test"]
    for other in (moved, copy):
        assert held(other) == [("Ask", "Test", other), ("Test", None, None), ("D-17", "Seal")]
    assert held(bare) == [("D-17", "Seal")]


def test_undoing_an_import_keeps_an_item_that_a_record_points_at(api, project):
    done = imported(api, project, SHEET)
    Drawing.objects.create(project=project, title="D-17", item=project.items.get(name="Motor"))

    assert undo(api, done).status_code == 200
    assert list(project.items.values_list("name", "drawing__title")) == [("Motor", "D-17")]


def test_the_records_are_frozen_and_compared(cast, api, project, notes):
    revision = revisions.freeze(cast.owner, {"label": "A"})
    assert not compared(api, project, revision)["results"]
    with writing(cast.owner, Role.OWNER) as write:
        write.change(notes[0], {"follows": None})
        write.change(Drawing.objects.get(), {"title": "D-18"})

    found = compared(api, project, revision)

    assert found["results"][0]["changes"] == [
        {"field": "notes", "label": "Notes", "before": "Text: Ask; Follows: Test", "after": "Text: Ask"}
    ]
    assert found["settings"] == [
        {
            "field": "drawings",
            "label": "Drawings",
            "before": "Title: D-17; Item: Seal; Note: Test",
            "after": "Title: D-18; Item: Seal; Note: Test",
        }
    ]


def test_the_kind_has_its_own_columns_factors_scales_classes_checks_and_tabs(cast, api, pages):
    pages.post(url("new_project"), {"name": "Plant", "kind": "screening"})
    project = Project.objects.get(kind="screening")
    owner = project.members.get()
    row = add_row(owner, levels=(5, 4, 1))

    labels = {one["id"]: one["label"] for one in pages.get(url("worksheet", project)).context["start"]["columns"]}
    assert (labels["name"], "prevention_control" in labels) == ("Hazard", False)
    proposal = pages.get(url("propose", project)).context["form"].fields
    assert [one.label for one in proposal.values()] == ["Hazard", "Effect", "Cause", "Function"]
    assert project.scales["top"] == 5
    assert '<input type="hidden" name="detection"' in pages.get(url("rate", project), {"row": row.pk}).text
    assert scored(owner, row)["risk_class"] == "H"
    assert [one["id"] for one in api.get(url("api:checks", project)).json()["results"]] == ["unrated", "no_cause"]
    assert pages.get(url("check", project, "no_effect")).status_code == 404
    assert url("software_risks", project) in pages.get(url("worksheet", project)).text


def test_a_file_can_suggest_the_kind(api, db):
    done = imported(api, None, "Failure mode,S,O\nSeal leaks,8,4\n", "screening.csv")

    assert Project.objects.get(pk=done["project"]).kind == "screening"
