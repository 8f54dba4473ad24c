"""Uploading an export again."""

import csv
import io
from datetime import date
from functools import partial

import pytest
from django.db import transaction
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from risk.actions.services import actions
from risk.imports.services import storing
from risk.models import Project
from risk.models.ids import batches
from risk.projects.services import projects
from risk.rows.services import items, rows
from risk.spreadsheets.reading import read_worksheet
from tests.imports.files import EXPERTS, SHEET, Form, counts, export, imported, levels, upload, warnings
from tests.support import add_row, rate

KINDS = [("xlsx", {}), ("xlsx", {"layout": "aiag-vda"}), ("csv", {})]


@pytest.fixture
def filled(api, cast):
    """Three rows, of which the first has two actions and the second one."""
    imported(api, cast.project, SHEET)
    first, second, _ = cast.project.failure_modes.all()
    entries = [
        {"failure_mode": first, "description": "Harder lip", "owner": "Tool room", "due": date(2027, 3, 4)},
        {"failure_mode": first, "description": "Leak test\n[2] bar", "kind": "detection", "owner": cast.expert},
        {"failure_mode": second, "description": "Thicker shaft", "due": date(2027, 5, 6), "status": "done"},
    ]
    actions.create(cast.owner, entries)
    rate(cast.owner, first, 8, 2, 2, stage="residual")
    return cast.project


def names(project):
    return [row.name for row in project.failure_modes.live()]


@pytest.mark.parametrize(("kind", "query"), KINDS)
def test_an_untouched_export_changes_nothing(api, cast, filled, kind, query):
    imported(api, filled, EXPERTS)
    data, version = export(api, filled, kind, **query), Project.objects.get().version

    done = imported(api, filled, Form(data).saved() if kind == "xlsx" else data, f"pump.{kind}")

    assert (counts(done), done["warnings"], done["questions"], done["can_undo"]) == ({"unchanged": 5}, [], [], False)
    assert Project.objects.get().version == version


def test_edits_update_rows_by_number_and_a_second_upload_does_nothing(api, filled):
    form = Form(export(api, filled))
    form[1, "Failure mode"], form[1, "Occurrence"], form[1, "Plant"] = "Seal weeps", "5?", None
    form[2, "Item"], form[3, "Detection"] = "Pump > Shaft", None
    form[4, "Failure mode"], form[4, "Severity"], form[4, "Recommended actions"] = "Fan rattles", 3, "Balance it"

    done = imported(api, filled, form.saved(), "pump.xlsx")
    again = imported(api, filled, form.saved(), "pump.xlsx")

    first, second, *_ = filled.failure_modes.all()
    assert counts(done) == {"added": 1, "updated": 3, "ratings": 3, "actions": 1}
    assert (first.extra, second.item.name, second.item.parent.name) == ({}, "Shaft", "Pump")
    assert levels(api, filled) == {
        "Seal weeps": (8, 5, 6),
        "Shaft breaks": (9, 2, 3),
        "Winding burns": (7, 3, None),
        "Fan rattles": (3, None, None),
    }
    assert counts(again) == {"unchanged": 4}
    assert filled.actions.count() == 4


def test_an_old_export_takes_back_nothing_that_was_done_since(api, cast, filled):
    form = Form(export(api, filled))
    first, second, third = filled.failure_modes.all()
    rows.update(cast.owner, [rows.Edit(first.pk, {"cause": "Grit", "function": "Hold oil", "effect": "Slip"})])
    rate(cast.expert, second, 5, 5, 5)
    rows.delete(cast.owner, [third.pk])
    actions.delete(cast.owner, first.actions.first())
    actions.update(cast.owner, second.actions.get(), {"description": "Forged shaft"})
    form[1, "Effect of failure"] = "Fire"

    done = imported(api, filled, form.saved(), "pump.xlsx")

    first.refresh_from_db()
    assert (first.cause, first.function, first.effect) == ("Grit", "Hold oil", "Fire")
    assert [(one["column"], one["before"], one["clashes"]) for one in done["changes"]] == [
        ("Effect of failure", "Slip", True)
    ]
    assert levels(api, filled) == {"Seal leaks": (8, 4, 6), "Shaft breaks": (5, 5, 5)}
    assert [action.description for action in filled.actions.all()] == ["Leak test\n[2] bar", "Forged shaft"]
    assert "no. 3 has been deleted in the project" in warnings(done)


def test_actions_are_edited_in_their_cells_and_never_doubled(api, filled):
    form = Form(export(api, filled))
    form[1, "Recommended actions"] = form[1, "Recommended actions"].replace("Harder", "Softer") + "\n[3] Train fitters"
    form[1, "Status"], form[2, "Target date"] = "[1] Open\n[2] in progress", date(2028, 1, 2)

    imported(api, filled, form.saved(), "pump.xlsx")
    imported(api, filled, form.saved(), "pump.xlsx")

    assert [(one.description, one.owner_label, one.status, one.due) for one in filled.actions.all()] == [
        ("Softer lip", "Tool room", "open", date(2027, 3, 4)),
        ("Leak test\n[2] bar", "expert", "in_progress", None),
        ("Thicker shaft", "", "done", date(2028, 1, 2)),
        ("Train fitters", "", "open", None),
    ]


def test_an_action_taken_out_of_the_file_stays_with_a_warning(api, filled):
    form = Form(export(api, filled))
    for header in ("Recommended actions", "Target date", "Status"):
        form[2, header] = None

    done = imported(api, filled, form.saved(), "pump.xlsx")

    assert "an action is missing from the file, and stays" in warnings(done)
    assert filled.actions.count() == 3


def test_changing_a_pooled_level_records_an_agreed_rating(api, project):
    imported(api, project, EXPERTS)
    form = Form(export(api, project))
    form[1, "Severity"], form[2, "Detection"] = 10, None

    done = imported(api, project, form.saved(), "meeting.xlsx")

    agreed = project.assessments.get(source="agreed")
    assert (agreed.severity, agreed.occurrence, agreed.rationale) == ("10", "", "Changed in meeting.xlsx.")
    assert levels(api, project) == {"Seal leaks": (10, 4, 5), "Shaft breaks": (9, 2, 3)}
    assert "emptying it here changes nothing" in warnings(done)


def test_a_rating_that_only_the_uploader_gave_stays_their_own(api, cast):
    add_row(cast.owner, levels=(8, 4, 6))
    form = Form(export(api, cast.project))
    form[1, "Severity"] = 9

    imported(api, cast.project, form.saved(), "pump.xlsx")

    assert [(one.source, one.severity, one.detection) for one in cast.project.assessments.standing()] == [
        ("expert", "9", "6")
    ]


def test_a_rating_turned_into_a_date_is_reported_and_the_old_one_stays(api, filled):
    form = Form(export(api, filled))
    form[1, "Severity"] = date(2027, 6, 8)

    done = imported(api, filled, form.saved(), "pump.xlsx")

    assert done["warnings"][0]["cell"] == form.cell(1, "Severity").coordinate
    assert levels(api, filled)["Seal leaks"] == (8, 4, 6)


def test_a_new_column_is_kept_and_one_that_is_gone_clears_nothing(api, filled):
    form = Form(export(api, filled))
    form[0, "Plant"], form[1, "Plant"], form[3, "Plant"] = "Rationale", "Seen on the rig", None

    imported(api, filled, form.saved(), "pump.xlsx")

    assert filled.failure_modes.first().extra == {"Plant": "North", "Rationale": "Seen on the rig"}


def test_a_copied_row_does_not_overwrite_its_original(api, filled):
    form = Form(export(api, filled))
    for header in form.columns:
        form[4, header] = form[3, header]
    form[4, "Failure mode"] = "Winding shorts"

    imported(api, filled, form.saved(), "pump.xlsx")

    assert names(filled)[2:] == ["Winding burns", "Winding shorts"]


def test_rows_inserted_in_the_file_are_inserted_in_the_worksheet(api, filled, monkeypatch):
    monkeypatch.setattr(storing, "batches", partial(batches, size=1))
    form = Form(export(api, filled))
    form.sheet.insert_rows(form.top + 2, 2)
    form[2, "Failure mode"], form[3, "Failure mode"], form[6, "Failure mode"] = "Seal tears", "Seal melts", "Last"
    form.sheet.insert_rows(form.top + 1)
    form[1, "Failure mode"] = "Top"

    imported(api, filled, form.saved(), "pump.xlsx")

    assert names(filled) == ["Top", "Seal leaks", "Seal tears", "Seal melts", "Shaft breaks", "Winding burns", "Last"]


def test_another_projects_numbers_are_not_taken_for_this_ones(api, cast, filled):
    other = projects.create(cast.owner.user, {"name": "Fan"})
    add_row(other, "Seal leaks", cause="Heat")

    done = imported(api, other.project, export(api, filled), "pump.xlsx")

    assert [question["option"] for question in done["questions"]] == ["update_rows"]
    assert [row.cause for row in other.project.failure_modes.all()] == ["Heat", "Worn lip", "Fatigue", "Overload"]


def test_another_projects_numbers_are_used_when_asked_for(api, cast, filled):
    other = projects.create(cast.owner.user, {"name": "Fan"})
    add_row(other, "Seal leaks", cause="Heat")

    imported(api, other.project, export(api, filled), "pump.xlsx", update_rows=True)

    assert [row.cause for row in other.project.failure_modes.all()] == ["Worn lip", "Fatigue", "Overload"]


@pytest.mark.parametrize(("name", "expected"), [("Seal leaks", {"updated": 1}), ("Fan rattles", {"added": 1})])
def test_numbers_without_a_key_count_where_the_names_agree(api, filled, name, expected):
    done = imported(api, filled, f"Kite no.,Failure mode,Cause,S,O,D\n1,{name},Grit,8,4,7\n")

    assert counts(done) == expected | {"ratings": 1}
    assert filled.failure_modes.first().effect == "Oil on the floor"


def test_dates_that_excel_rewrote_in_a_csv_file_are_no_edit(api, filled):
    text = export(api, filled, "csv").decode("utf-8-sig").replace("2027-05-06", "5/6/2027")
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=";").writerows(csv.reader(io.StringIO(text)))

    assert counts(imported(api, filled, buffer.getvalue())) == {"unchanged": 3}


def test_an_export_starts_a_project_with_its_header_and_scale(api, cast):
    projects.update(cast.owner, {"scales": "5-level", "kind": "system", "customer": "Harbour: East"})
    add_row(cast.owner, levels=(5, 2, "3?"))

    project = Project.objects.get(pk=imported(api, None, export(api, cast.project), "x.xlsx")["project"])

    assert (project.name, project.kind, project.customer, project.scales["top"]) == (
        "Pump",
        "system",
        "Harbour: East",
        5,
    )
    assert project.assessments.get().detection == "3?"


def test_an_empty_form_can_be_filled_in(api, project):
    data = export(api, project)
    form = Form(data)
    form[1, "Failure mode"], form[1, "Severity"] = "Seal leaks", 8

    assert "no failure modes" in upload(api, project, data, "pump.xlsx").json()["detail"]
    assert counts(imported(api, project, form.saved(), "pump.xlsx")) == {"added": 1, "ratings": 1}


def test_a_sheet_with_no_status_column_reopens_no_action(api, filled):
    text = "Kite no.,Failure mode,S,O,D,Recommended action\n2,Shaft breaks,9,2,3?,Thicker shaft\n"

    assert counts(imported(api, filled, text)) == {"unchanged": 1}


def test_a_named_level_is_exported_as_its_number_with_its_doubt(api, cast):
    add_row(cast.owner, levels=("Major", "1 in 200", "Remote?"))

    form = Form(export(api, cast.project))

    assert [form[1, factor] for factor in ("Severity", "Occurrence", "Detection")] == [7, "1 in 200", "9?"]
    assert counts(imported(api, cast.project, form.saved())) == {"unchanged": 1}


@pytest.mark.parametrize(("kind", "query"), KINDS)
def test_the_command_line_reads_an_export_too(api, filled, kind, query):
    read = read_worksheet(export(api, filled, kind, **query)).rows

    assert [(row.number, row.item, row.name, row.assessments[0].detection) for row in read] == [
        (1, "Pump", "Seal leaks", "6"),
        (2, "Pump", "Shaft breaks", "3?"),
        (3, "Motor", "Winding burns", "2"),
    ]


AWKWARD = ["=1+1", "'=A1", "+1", "-", "@x", "N/A", '"', "ditto", "007", "1e3", "2025-01-02", "[1] a", "a\n [2] b"]
AWKWARD += ["Severity", "Status", "RPN (extra)", "Kite key", "_x000D_", "<r>a</r>", "a\x01\tb", "a > b", '="7"', "故障"]
texts = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cs"], exclude_characters="\0\r\ufeff"), max_size=9
)
texts = texts.map(str.strip).filter(bool)


@pytest.mark.slow
@settings(max_examples=4, suppress_health_check=[HealthCheck.function_scoped_fixture])
@example(AWKWARD)
@given(st.lists(texts, min_size=1, max_size=4, unique=True))
def test_any_text_survives_the_round_trip(api, cast, words):
    def said(project):
        return [
            (row.name, row.effect, row.no_action_reason, row.extra, [(one.description, one.evidence) for one in acts])
            for row in project.failure_modes.all()
            for acts in [row.actions.all()]
        ]

    with transaction.atomic():
        for index, word in enumerate(words):
            item = items.create(cast.owner, {"name": word})
            row = add_row(cast.owner, word, item=item, effect=word, no_action_reason=word, extra={word: word})
            entry = {"failure_mode": row, "description": word, "evidence": word, "owner": word}
            actions.create(cast.owner, [entry] * (1 + index % 2))
        for kind, query in KINDS:
            data = export(api, cast.project, kind, **query)

            assert counts(imported(api, cast.project, data)) == {"unchanged": len(words)}
            assert said(Project.objects.get(pk=imported(api, None, data)["project"])) == said(cast.project)
        transaction.set_rollback(True)
