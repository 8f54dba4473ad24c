"""One working file, uploaded many times."""

import csv
import io
from datetime import date

import pytest

from risk.actions.services import actions
from risk.imports.services import confirming
from risk.models import Project
from risk.models.imports import Import
from risk.projects.services import projects
from risk.ratings.services import reviews
from risk.rows.services import rows
from tests.imports.files import (
    CAUSE,
    EFFECT,
    SHEET,
    Form,
    causes,
    counts,
    described,
    edit,
    export,
    levels,
    questions,
    undo,
    upload,
    warnings,
)
from tests.support import add_row, api_client, fresh


def test_a_copy_above_its_original_is_a_new_row_and_is_known_the_next_time(form, send, project):
    form.copy(2, to=2)
    form[2, CAUSE] = "Keyway craks"

    first = send(form)
    form[2, CAUSE], form[3, "Severity"] = "Keyway cracks", 10
    second = send(form)

    assert (counts(first)["added"], "updated" in counts(first), "added" in counts(second)) == (1, False, False)
    assert causes(project) == [(1, "Worn lip"), (4, "Keyway cracks"), (2, "Fatigue"), (3, "Overload")]
    assert project.assessments.standing().get(severity="10").failure_mode.number == 2


def test_where_neither_of_two_lines_is_plainly_the_original_the_row_stays(form, send, project):
    form.copy(2, to=2)
    form[2, CAUSE], form[3, CAUSE] = "Corrosion", "Misuse"

    done = send(form)

    assert {cause for _, cause in causes(project)} == {"Worn lip", "Fatigue", "Overload", "Corrosion", "Misuse"}
    assert "one of several that could be no. 2" in warnings(done)
    assert "added" not in counts(send(form))


def test_a_copy_becomes_a_row_once_it_differs(form, send):
    form.copy(2, to=3)

    assert counts(send(form)) == {"unchanged": 3, "left_out": 1}
    form[3, "Occurrence"] = 7
    assert counts(send(form))["added"] == 1


@pytest.mark.parametrize("name", ["pump.xlsx", "pump, corrected.xlsx"])
def test_an_edit_can_be_taken_back(api, form, send, project, name):
    form[3, "Severity"], form[3, "Plant"], form[2, "Plant"] = 9, None, "East"
    send(form)
    form[3, "Severity"], form[3, "Plant"], form[2, "Plant"] = 7, "South", None

    done = send(form, name)

    assert levels(api, project)["Winding burns"] == (7, 3, 2)
    assert [row.extra for row in project.failure_modes.all()][1:] == [{}, {"Plant": "South"}]
    assert not any(change["clashes"] for change in done["changes"])


def test_an_actions_status_can_be_taken_back(api, cast, filled, send):
    actions.create(cast.owner, [{"failure_mode": filled.failure_modes.first(), "description": "Harder lip"}])
    form = Form(export(api, filled))
    for status in ("Done", "Open"):
        form[1, "Status"] = status
        send(form)

    assert list(filled.actions.values_list("status", "completed")) == [("open", None)]


def test_editing_ones_own_cell_again_is_no_clash_but_anothers_is(cast, form, send):
    form[1, CAUSE], form[2, CAUSE] = "Grit", "Notch"
    send(form)
    edit(cast, 2, cause="Rust")
    form[1, CAUSE], form[2, CAUSE] = "Sand", "Crack"

    done = send(form)

    assert [(one["before"], one["clashes"]) for one in done["changes"]] == [("Rust", True), ("Grit", False)]


def test_the_projects_value_can_be_kept_in_a_clash_and_is_not_asked_about_again(cast, form, send, project):
    edit(cast, 1, cause="Rust")
    form[1, CAUSE], form[1, EFFECT] = "Grit", "Fire"

    done = send(form, file_wins=False)

    row = project.failure_modes.first()
    assert (row.cause, row.effect, questions(done)) == ("Rust", "Fire", {"file_wins": False})
    assert 'stays "Rust" as in the project. The file has "Grit"' in warnings(done)
    assert counts(send(form)) == {"unchanged": 3}


def test_an_uploaded_edit_is_not_made_again_over_a_later_one(cast, form, send, project):
    form[1, CAUSE] = "Grit"
    send(form)
    edit(cast, 1, cause="Rust")

    assert (counts(send(form)), causes(project)[0]) == ({"unchanged": 3}, (1, "Rust"))


def test_an_added_row_and_action_can_be_corrected(api, form, send, project):
    form[4, "Failure mode"], form[4, "Severity"], form[4, "Recommended actions"] = "Fan ratles", 3, "Balanse it"
    form[1, "Recommended actions"] = "Hardr lip"
    send(form)
    form[4, "Failure mode"], form[4, "Recommended actions"] = "Fan rattles", "Balance it"
    form[1, "Recommended actions"] = "Use a Viton seal"
    send(form)
    form[4, "Severity"] = 4
    send(form)

    assert (levels(api, project)["Fan rattles"], project.failure_modes.count()) == ((4, None, None), 4)
    assert {one.description for one in project.actions.all()} == {"Use a Viton seal", "Balance it"}


def test_an_action_that_was_added_in_the_file_and_deleted_here_stays_deleted(cast, form, send, project):
    form[1, "Recommended actions"] = "Harder lip"
    send(form)
    actions.delete(cast.owner, project.actions.get())

    for _ in range(2):
        form[1, CAUSE] += "s"
        send(form)

    assert not project.actions.exists()


def test_the_empty_form_can_be_filled_in_and_uploaded_twice(api, cast, send, project):
    form = Form(export(api, project))
    form[1, "Kite no."], form[1, "Failure mode"], form[1, CAUSE], form[1, "Severity"] = 1, "Seal leaks", "Grit", 8
    add_row(cast.facilitator, "Seal leaks", cause="Heat")
    send(form)
    form[1, "Severity"] = 9

    assert counts(send(form)) == {"updated": 1, "ratings": 1}
    assert causes(project) == [(1, "Heat"), (2, "Grit")]


def test_a_typed_number_does_not_claim_a_row_that_someone_else_added(cast, form, send, project):
    add_row(cast.facilitator, "Fan rattles", cause="Loose guard")
    form[4, "Kite no."], form[4, "Failure mode"], form[4, CAUSE] = 4, "Fan rattles", "Bent blade"

    done = send(form)
    form[4, CAUSE] = "Bent blades"
    send(form)

    assert causes(project)[3:] == [(4, "Loose guard"), (5, "Bent blades")]
    assert "its number, 4, belongs to another row" in warnings(done)


def test_a_second_action_in_the_aiag_vda_layout_takes_nothing_from_the_first(api, cast, filled, send):
    done = {"kind": "detection", "status": "done", "owner": "Lab", "evidence": "Report 7", "due": date(2025, 1, 2)}
    actions.create(cast.owner, [{"failure_mode": filled.failure_modes.first(), "description": "Leak test", **done}])
    form = Form(export(api, filled, layout="aiag-vda"))
    form[1, "Recommended prevention action"] = "Harder lip"

    send(form)
    new = filled.actions.last()
    form[1, "Status"], form[1, "Responsible"] = "In progress", "Tool room"

    assert questions(send(form)) == {}
    assert (new.kind, new.status, new.owner_label, new.evidence, new.due) == ("prevention", "open", "", "", None)
    assert described(filled) == [("Leak test", "done", "Lab"), ("Harder lip", "in_progress", "Tool room")]


@pytest.mark.parametrize("left_behind", [["Kite key"], ["Kite key", "Kite no."], ["Kite no."]])
def test_a_sort_that_left_the_key_or_the_number_behind_is_noticed(cast, form, send, project, left_behind):
    edit(cast, 1, effect="Slip")
    form.reorder([3, 1, 2], left_behind)
    form[1, "Occurrence"] = 6

    done = send(form)

    assert [(one["number"], one["column"], one["after"]) for one in done["changes"]] == [(3, "Occurrence", "6")]
    assert "3 rows were sorted or numbered apart from the hidden Kite key" in warnings(done)


def test_rows_that_were_numbered_afresh_stay_themselves(form, send, project):
    form.sheet.insert_rows(form.top + 1)
    form[1, "Failure mode"], form[1, CAUSE] = "Seal leaks", "Grit"
    for line in range(1, 5):
        form[line, "Kite no."] = line

    assert counts(send(form)) == {"added": 1, "unchanged": 3}
    assert counts(send(form)) == {"unchanged": 4}


@pytest.mark.parametrize(
    ("header", "typed"), [("Severity", "SEV"), ("Severity", "Gewicht"), (CAUSE, "Why"), ("Kite no.", "Nr")]
)
def test_a_renamed_header_is_read_and_reported(api, form, send, project, header, typed):
    form[0, header], form[1, "Severity"] = typed, 10

    done = send(form)

    assert [(one["column"], one["after"]) for one in done["changes"]] == [("Severity", "10")]
    assert f'The column "{typed}" was read as "{header}".' in warnings(done)


def test_the_title_block_is_merged_too(api, cast, filled, send):
    projects.update(cast.owner, {"customer": "Harbour", "company": "Acme", "location": "North"})
    form = Form(export(api, filled))
    projects.update(cast.owner, {"company": "Acme Pumps"})
    form.retitle("Customer: Harbour", "Customer: Dockyard")

    done = send(form)
    first = Project.objects.get()
    form.retitle("Customer: Dockyard", "Customer: Harbour")
    form.retitle("Engineering location: North", "Engineering location:")
    send(form)

    second = Project.objects.get()
    assert (first.customer, first.company, done["header"]) == ("Dockyard", "Acme Pumps", {"customer": "Dockyard"})
    assert 'has "Acme", but the project has changed that since' in warnings(done)
    assert (second.customer, second.company, second.location) == ("Harbour", "Acme Pumps", "")


def test_what_a_spreadsheet_program_does_to_a_csv_export_is_no_edit(api, cast, filled, send):
    saved = {"007": "7", "1.50": "1.5", "1e3": "1.00E+03", "50%": "50.00%", "true": "TRUE", "1/2/2025": "01/02/25"}
    edit(cast, 1, extra={f"Column {index}": text for index, text in enumerate(saved)}, reference="0012")
    text = export(api, filled, "csv").decode("utf-8-sig")
    edit(cast, 1, reference="0013")
    lines = [[(saved | {"0012": "12"}).get(cell, cell) for cell in line] for line in csv.reader(io.StringIO(text))]
    buffer = io.StringIO()
    csv.writer(buffer).writerows(lines)

    assert counts(send(buffer.getvalue(), "pump.csv")) == {"unchanged": 3}
    assert [one["after"] for one in send(buffer.getvalue().replace(",1.5,", ",1.6,"), "pump.csv")["changes"]] == ["1.6"]


def test_two_downloads_are_two_files(api, filled, send):
    one, other = Form(export(api, filled)), Form(export(api, filled))
    one[1, CAUSE], other[2, CAUSE] = "Grit", "Notch"
    send(one)

    assert questions(send(other)) == {}
    assert causes(filled)[:2] == [(1, "Grit"), (2, "Notch")]


@pytest.mark.parametrize(("answer", "cause"), [({}, "Grit"), ({"later_version": True}, "Worn lip")])
def test_another_copy_of_one_download_takes_nothing_back_unless_it_is_meant_to(cast, form, send, answer, cause):
    other = Form(form.saved())
    form[1, CAUSE], other[2, CAUSE] = "Grit", "Notch"
    send(form)

    done = send(other, by=api_client(cast.facilitator), **answer)

    assert questions(done) == {"later_version": bool(answer)}
    assert causes(cast.project)[:2] == [(1, cause), (2, "Notch")]


def test_two_copies_go_on_side_by_side(cast, form, send, project):
    other = Form(form.saved())
    for step in ("a", "b"):
        form[4, "Failure mode"], form[1, CAUSE] = "Fan rattles" + "!" * (step == "b"), f"Grit {step}"
        other[4, "Failure mode"], other[2, CAUSE], other[3, CAUSE] = "Cable chafes", "Notch", f"Heat {step}"
        send(form, "design.xlsx")
        send(other, "service.xlsx")

    assert [row.name for row in project.failure_modes.live()][3:] == ["Fan rattles!", "Cable chafes"]
    assert causes(project)[:3] == [(1, "Grit b"), (2, "Notch"), (3, "Heat b")]


def test_an_upload_that_was_undone_counts_as_never_made(api, form, send, project):
    form[1, CAUSE], form[4, "Failure mode"] = "Grit", "Fan rattles"
    undo(api, send(form))

    assert counts(send(form)) == {"added": 1, "updated": 1, "unchanged": 2}


def test_rows_of_an_undone_upload_can_come_again_though_a_later_one_stands(api, form, send):
    form[4, "Failure mode"] = "Fan rattles"
    first = send(form)
    form[1, CAUSE] = "Grit"
    send(form)
    undo(api, first)

    assert counts(send(form)) == {"added": 1, "unchanged": 3}


def test_only_the_latest_versions_of_a_file_are_kept(form, send, monkeypatch):
    monkeypatch.setattr(confirming, "_KEPT_VERSIONS", 1)
    for cause in ("Grit", "Sand", "Dust"):
        form[1, CAUSE] = cause
        send(form)

    assert Import.objects.filter(filename="pump.xlsx").exclude(baseline=None).count() == 2


def test_an_export_that_would_start_a_project_names_its_own(api, form, project):
    shown = upload(api, None, form.saved(), "pump.xlsx", dry_run=True).json()

    assert shown["origin"] == {"id": project.pk, "name": "Pump"}


def test_what_was_edited_while_its_row_was_deleted_arrives_once_it_is_restored(cast, filled, send):
    row = filled.failure_modes.first()
    rows.delete(cast.owner, [row.pk])
    later = SHEET.replace("Worn lip", "Grit")
    send(later, "first.csv")
    rows.restore(cast.owner, [row.pk])

    assert [(one["before"], one["after"]) for one in send(later, "first.csv")["changes"]] == [("Worn lip", "Grit")]


@pytest.mark.parametrize(("answer", "customer"), [({}, "Dockyard"), ({"file_wins": False}, "Shipyard")])
def test_a_field_of_the_title_block_can_clash(api, cast, filled, send, answer, customer):
    projects.update(cast.owner, {"customer": "Harbour"})
    form = Form(export(api, filled))
    projects.update(cast.owner, {"customer": "Shipyard"})
    form.retitle("Customer: Harbour", "Customer: Dockyard")

    done = send(form, **answer)

    assert (Project.objects.get().customer, questions(done)) == (customer, {"file_wins": not answer})


def test_the_edits_of_an_undone_upload_can_come_again_though_a_later_one_stands(api, form, send, project):
    form[3, "Severity"], form[2, "Recommended actions"] = 9, "Thicker shaft"
    first = send(form)
    form[1, CAUSE] = "Grit"
    send(form)
    undo(api, first)

    done = send(form)

    assert [(one["after"], one["clashes"]) for one in done["changes"]] == [("Thicker shaft", False), ("9", False)]
    assert counts(send(form)) == {"unchanged": 3}


def test_a_colleague_can_correct_an_action_that_the_file_added(cast, form, send, project):
    form[1, "Recommended actions"] = "Hardr lip"
    send(form)
    form[1, "Recommended actions"] = "Harder lip"

    send(form, by=api_client(cast.facilitator))

    assert described(project) == [("Harder lip", "open", "")]


def test_other_words_over_a_deleted_action_are_a_new_one(cast, form, send, project):
    form[1, "Recommended actions"] = "Harder lip"
    send(form)
    actions.delete(cast.owner, project.actions.get())
    form[1, "Recommended actions"] = "Fit a drip tray"

    send(form)

    assert described(project) == [("Fit a drip tray", "open", "")]


def test_another_copy_in_the_place_of_a_copy_does_not_overwrite_it(form, send, project):
    form.copy(2, to=3)
    form[3, CAUSE] = "Corrosion"
    send(form)
    form[3, "Failure mode"], form[3, CAUSE], form[3, EFFECT] = "Coupling slips", "Loose screw", "Low flow"

    send(form)

    assert {(4, "Corrosion"), (5, "Loose screw")} < set(causes(project))


def test_typed_numbers_may_shift(api, send, project):
    form = Form(export(api, project))
    for typed in (["Grit", "Heat"], ["Wrong size", "Grit", "Heat"]):
        for at, cause in enumerate(typed, 1):
            form[at, "Kite no."], form[at, "Failure mode"], form[at, CAUSE] = at, "Seal leaks", cause
        send(form)

    assert sorted(causes(project)) == [(1, "Grit"), (2, "Heat"), (3, "Wrong size")]


def test_a_workbook_is_known_after_a_version_of_it_came_as_csv(form, send, project):
    form[1, CAUSE] = "Grit"
    send(form)
    form[4, "Failure mode"], text = "Fan ratles", io.StringIO()
    csv.writer(text).writerows(form.sheet.values)
    send(text.getvalue(), "pump.csv")
    form[4, "Failure mode"] = "Fan rattles"

    send(form)

    assert [row.name for row in project.failure_modes.all()][3:] == ["Fan rattles"]


def test_two_patches_of_one_csv_export_both_stand(api, filled, send):
    data = export(api, filled, "csv")

    send(data.replace(b"Worn lip", b"Grit"), "pump.csv")
    send(data.replace(b"Fatigue", b"Notch"), "pump.csv")

    assert causes(filled) == [(1, "Grit"), (2, "Notch"), (3, "Overload")]


def test_a_csv_export_with_an_edit_that_was_put_back_is_asked_about(api, cast, filled, send):
    data = export(api, filled, "csv").replace(b"Worn lip", b"Grit")
    send(data, "pump.csv")
    edit(cast, 1, cause="Worn lip")

    assert (questions(send(data, "pump.csv")), causes(filled)[0]) == ({"later_version": True}, (1, "Worn lip"))
    send(data, "pump.csv", later_version=False)
    assert causes(filled)[0] == (1, "Grit")


def test_an_export_whose_numbers_are_disowned_is_added_again(form, send):
    assert counts(send(form, update_rows=False))["added"] == 3


def test_a_field_emptied_in_an_exports_first_upload_is_reported(api, cast, filled, send):
    projects.update(cast.owner, {"customer": "Harbour"})
    form = Form(export(api, filled))
    form.retitle("Customer: Harbour", "Customer:")

    assert ("is gone from the title block" in warnings(send(form)), Project.objects.get().customer) == (True, "Harbour")


def test_the_date_that_marking_an_action_done_gave_it_is_no_clash(api, cast, filled, send):
    actions.create(cast.owner, [{"failure_mode": filled.failure_modes.first(), "description": "Harder lip"}])
    form = Form(export(api, filled))
    form[1, "Status"] = "Done"
    send(form)
    form[1, "Completion date"] = "2025-03-31"

    assert (questions(send(form)), filled.actions.get().completed) == ({}, date(2025, 3, 31))


def test_a_rating_that_waits_for_approval_can_be_corrected(api, cast, send, project):
    add_row(cast.owner, levels=(7, 3, 3))
    form = Form(export(api, project))
    projects.update(cast.owner, {"require_approval": True})
    reviews.approve(fresh(cast.facilitator), list(project.assessments.values_list("pk", flat=True)))
    form[1, "Severity"] = 9
    send(form)
    form[1, "Severity"] = 8

    assert (questions(send(form)), project.assessments.standing().get().severity) == ({}, "8")


def test_shared_cells_of_two_finished_actions_speak_of_the_one_that_they_showed(api, cast, filled, send):
    first = {"description": "Leak test", "kind": "detection", "status": "done", "owner": "Lab"}
    actions.create(cast.owner, [first | {"failure_mode": filled.failure_modes.first()}])
    form = Form(export(api, filled, layout="aiag-vda"))

    for edits in (
        {"Recommended prevention action": "Harder lip"},
        {"Status": "In progress", "Responsible": "Tool room"},
        {"Status": "Done"},
        {"Responsible": "Tool shop"},
    ):
        for header, text in edits.items():
            form[1, header] = text
        send(form)

    assert described(filled) == [("Leak test", "done", "Lab"), ("Harder lip", "done", "Tool shop")]
