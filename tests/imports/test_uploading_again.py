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
from risk.ratings.services import ratings
from risk.rows.services import rows
from tests.imports.files import (
    EXPERTS,
    SHEET,
    Form,
    counts,
    export,
    imported,
    levels,
    questions,
    undo,
    upload,
    warnings,
)
from tests.support import add_row, api_client, rate

CAUSE, EFFECT = "Cause of failure", "Effect of failure"


@pytest.fixture
def filled(api, project):
    imported(api, project, SHEET, "first.csv")
    return project


@pytest.fixture
def form(api, filled):
    return Form(export(api, filled))


@pytest.fixture
def send(api, project):
    def send(file, name="pump.xlsx", by=api, **options):
        return imported(by, project, file.saved() if isinstance(file, Form) else file, name, **options)

    return send


def causes(project):
    return [(row.number, row.cause) for row in project.failure_modes.live()]


def edit(cast, number, **values):
    rows.update(cast.owner, [rows.Edit(cast.project.failure_modes.get(number=number).pk, values)])


def described(project):
    return [(one.description, one.status, one.owner_label) for one in project.actions.all()]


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
    assert "no. 4 is another row" in warnings(done)


def test_a_second_action_in_the_aiag_vda_layout_takes_nothing_from_the_first(api, cast, filled, send):
    done = {"kind": "detection", "status": "done", "owner": "Lab", "evidence": "Report 7", "due": date(2025, 1, 2)}
    actions.create(cast.owner, [{"failure_mode": filled.failure_modes.first(), "description": "Leak test", **done}])
    form = Form(export(api, filled, layout="aiag-vda"))
    form[1, "Recommended prevention action"] = "Harder lip"

    send(form)
    new = filled.actions.last()
    form[1, "Status"], form[1, "Responsible"] = "In progress", "Tool room"
    send(form)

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
    assert f'The column "{typed}" was read as {header}.' in warnings(done)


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
    assert 'has "Acme", which the project has changed since' in warnings(done)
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


class TestATeamsOwnWorksheet:
    def test_it_is_merged(self, api, cast, filled, send):
        edit(cast, 1, effect="Slip")
        rows.delete(cast.owner, [filled.failure_modes.get(number=3).pk])
        later = SHEET.replace("Worn lip,8,4,6,North", "Worn lips,8,5,6,") + "Motor,Bearing seizes,No drive,Dry,6,5,4,\n"

        done = send(later, "second.csv")

        row = filled.failure_modes.first()
        assert counts(done) == {"added": 1, "updated": 1, "unchanged": 1, "left_out": 1, "ratings": 2}
        assert (row.cause, row.effect, row.extra, questions(done)) == ("Worn lips", "Slip", {}, {"skip_known": True})
        assert levels(api, filled) == {"Seal leaks": (8, 5, 6), "Shaft breaks": (9, 2, 3), "Bearing seizes": (6, 5, 4)}

    def test_it_can_be_added_again(self, filled, send):
        assert counts(send(SHEET, "first.csv", skip_known=False)) == {"added": 3, "ratings": 3}

    def test_its_rating_does_not_overrule_the_experts(self, api, cast, filled, send):
        rate(cast.expert, filled.failure_modes.first(), 5, 5, 5)

        done = send(SHEET.replace("lip,8", "lip,9"), "first.csv")

        assert (levels(api, filled)["Seal leaks"], "goes on counting" in warnings(done)) == ((5, 5, 5), True)

    def test_a_rating_that_cannot_be_read_clears_nothing(self, api, filled, send):
        send(SHEET.replace("lip,8", "lip,2025-06-08").replace("Fatigue,9", "Fatigue,"), "first.csv")

        assert [each[0] for each in levels(api, filled).values() if each[0]] == [8, 7]

    def test_a_column_that_is_gone_clears_nothing(self, filled, send):
        shorter = "\n".join(line.rpartition(",")[0] for line in SHEET.splitlines())

        assert counts(send(shorter, "first.csv")) == {"unchanged": 3}

    def test_each_experts_cells_are_merged(self, api, cast, send, project):
        send(EXPERTS, "panel.csv")
        design = project.members.get(name="Design")
        ratings.record(cast.owner, [ratings.Entry(project.failure_modes.first().pk, {"severity": 10}, member=design)])

        send(EXPERTS.replace("Design,3,8,4,6", "Design,3,8,7,").replace("Service,1,4", "Service,1,5"), "panel.csv")

        standing = project.assessments.standing().filter(failure_mode__number=1).order_by("member")
        assert [tuple(one.ratings.values()) for one in standing] == [("10", "7", ""), ("5", "4", "2")]

    def test_a_like_file_about_other_items_is_another_file(self, filled, send):
        other = SHEET.replace("Pump,", "Spare pump,").replace("Motor,", "Spare motor,")

        done = send(other, "first.csv")

        assert counts(done) == {"added": 3, "ratings": 3}

    @pytest.mark.parametrize(("answer", "expected"), [({}, ["Notch"]), ({"reworded": False}, ["Fatigue", "Notch"])])
    def test_a_row_with_another_cause_is_asked_about(self, filled, send, answer, expected):
        done = send(SHEET.replace("Fatigue", "Notch"), "first.csv", **answer)

        assert questions(done)["reworded"] == (not answer)
        assert sorted(filled.failure_modes.filter(name="Shaft breaks").values_list("cause", flat=True)) == expected

    def test_a_row_that_was_cut_out_stays_and_is_known_when_it_is_back(self, filled, send):
        header, first, _, third = SHEET.splitlines()

        cut = send("\n".join([header, first.replace(",8,", ",9,"), third]), "first.csv")

        assert "No. 2 is no longer in the file, and stays" in warnings(cut)
        assert counts(send(SHEET.replace("Fatigue,9", "Fatigue,8"), "first.csv"))["updated"] == 2

    @pytest.mark.parametrize(("answer", "severity"), [({}, 8), ({"file_wins": True}, 10)])
    def test_with_no_record_of_it_rows_are_not_doubled_and_nothing_is_overwritten_unasked(
        self, api, filled, send, answer, severity
    ):
        Import.objects.update(baseline=None)

        done = send(SHEET.replace("lip,8", "lip,10"), "first.csv", **answer)

        assert (filled.failure_modes.count(), questions(done)["file_wins"]) == (3, bool(answer))
        assert levels(api, filled)["Seal leaks"][0] == severity

    def test_the_file_that_started_a_project_is_known_there(self, api):
        project = imported(api, None, SHEET)["project"]

        assert counts(imported(api, project, SHEET.replace("Fatigue,9", "Fatigue,8")))["updated"] == 1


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
