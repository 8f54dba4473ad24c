"""A team's own worksheet, which has no keys, uploaded many times."""

from unittest.mock import Mock

import pytest

from risk.imports.queries import pairing
from risk.models.imports import Import
from risk.ratings.services import ratings
from risk.rows.services import rows
from tests.imports.files import (
    EXPERTS,
    SHEET,
    counts,
    edit,
    imported,
    levels,
    questions,
    undo,
    warnings,
)
from tests.support import rate

HEAD = "Item,Failure mode,Effect,Cause,Severity,Occurrence,Detection\n"


def test_it_is_merged(api, cast, filled, send):
    edit(cast, 1, effect="Slip")
    rows.delete(cast.owner, [filled.failure_modes.get(number=3).pk])
    later = SHEET.replace("Worn lip,8,4,6,North", "Worn lips,8,5,6,") + "Motor,Bearing seizes,No drive,Dry,6,5,4,\n"

    done = send(later, "second.csv")

    row = filled.failure_modes.first()
    assert counts(done) == {"added": 1, "updated": 1, "unchanged": 1, "left_out": 1, "ratings": 2}
    assert (row.cause, row.effect, row.extra, questions(done)) == ("Worn lips", "Slip", {}, {"skip_known": None})
    assert levels(api, filled) == {"Seal leaks": (8, 5, 6), "Shaft breaks": (9, 2, 3), "Bearing seizes": (6, 5, 4)}


def test_it_can_be_added_again(filled, send):
    assert counts(send(SHEET, "first.csv", skip_known=False)) == {"added": 3, "ratings": 3}


def test_its_rating_does_not_overrule_the_experts(api, cast, filled, send):
    rate(cast.expert, filled.failure_modes.first(), 5, 5, 5)

    done = send(SHEET.replace("lip,8", "lip,9"), "first.csv")

    assert (levels(api, filled)["Seal leaks"], "their ratings count instead" in warnings(done)) == ((5, 5, 5), True)


def test_a_rating_that_cannot_be_read_clears_nothing(api, filled, send):
    send(SHEET.replace("lip,8", "lip,2025-06-08").replace("Fatigue,9", "Fatigue,"), "first.csv")

    assert [each[0] for each in levels(api, filled).values() if each[0]] == [8, 7]
    assert filled.failure_modes.first().extra == {"Plant": "North"}


def test_a_slip_that_was_kept_as_an_extra_column_goes_when_it_is_corrected(send, project):
    send(SHEET.replace("lip,8", "lip,88"), "first.csv")
    assert project.failure_modes.first().extra == {"Plant": "North", "Severity": "88"}

    send(SHEET, "first.csv")

    assert project.failure_modes.first().extra == {"Plant": "North"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [("Shaft breaks,No flow", "Coupling shears,Noise", 4), ("Pump,Shaft breaks", "Pump,Shaft braeks", 3)],
)
def test_only_a_slip_or_one_rewording_leaves_it_the_same_row(filled, send, old, new, expected):
    send(SHEET.replace(old, new), "first.csv")

    assert filled.failure_modes.count() == expected


def test_a_column_that_is_gone_clears_nothing(filled, send):
    shorter = "\n".join(line.rpartition(",")[0] for line in SHEET.splitlines())

    assert counts(send(shorter, "first.csv")) == {"unchanged": 3}


def test_each_experts_cells_are_merged(api, cast, send, project):
    send(EXPERTS, "panel.csv")
    design = project.members.get(name="Design")
    ratings.record(cast.owner, [ratings.Entry(project.failure_modes.first().pk, {"severity": 10}, member=design)])

    send(EXPERTS.replace("Design,3,8,4,6", "Design,3,8,7,").replace("Service,1,4", "Service,1,5"), "panel.csv")

    standing = project.assessments.standing().filter(failure_mode__number=1).order_by("member")
    assert [tuple(one.ratings.values()) for one in standing] == [("10", "7", ""), ("5", "4", "2")]


def test_a_like_file_about_other_items_is_another_file(filled, send):
    other = SHEET.replace("Pump,", "Spare pump,").replace("Motor,", "Spare motor,")

    done = send(other, "first.csv")

    assert counts(done) == {"added": 3, "ratings": 3}


@pytest.mark.parametrize(("answer", "expected"), [({}, ["Notch"]), ({"reworded": False}, ["Fatigue", "Notch"])])
def test_a_row_with_another_cause_is_asked_about(filled, send, answer, expected):
    done = send(SHEET.replace("Fatigue", "Notch"), "first.csv", **answer)

    assert questions(done)["reworded"] == (not answer)
    assert sorted(filled.failure_modes.filter(name="Shaft breaks").values_list("cause", flat=True)) == expected


def test_a_row_that_was_cut_out_stays_and_is_known_when_it_is_back(filled, send):
    header, first, _, third = SHEET.splitlines()

    cut = send("\n".join([header, first.replace(",8,", ",9,"), third]), "first.csv")

    assert "No. 2 is not in this file, and stays" in warnings(cut)
    assert counts(send(SHEET.replace("Fatigue,9", "Fatigue,8"), "first.csv"))["updated"] == 2


@pytest.mark.parametrize(("answer", "severity"), [({}, 8), ({"file_wins": True}, 10)])
def test_with_no_record_of_it_rows_are_not_doubled_and_nothing_is_overwritten_unasked(
    api, filled, send, answer, severity
):
    Import.objects.update(baseline=None)

    done = send(SHEET.replace("lip,8", "lip,10"), "first.csv", **answer)

    assert (filled.failure_modes.count(), questions(done)["file_wins"]) == (3, bool(answer))
    assert levels(api, filled)["Seal leaks"][0] == severity


def test_the_file_that_started_a_project_is_known_there(api):
    project = imported(api, None, SHEET)["project"]

    assert counts(imported(api, project, SHEET.replace("Fatigue,9", "Fatigue,8")))["updated"] == 1


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Inlet valve,Leaks", "Outlet valve,Leaks"),
        ("Pump A,Leaks", "Pump B,Leaks"),
        ("PSU,Overvoltage", "PSU,Undervoltage"),
    ],
)
def test_a_sister_file_overwrites_nothing(send, project, one, other):
    send(f"{HEAD}{one},Spill,Worn seat,8,4,6", "one.csv")

    assert counts(send(f"{HEAD}{other},Fire,Worn seat,10,2,3", "other.csv")) == {"added": 1, "ratings": 1}


@pytest.mark.parametrize("gone", [0, 2, 3])
def test_rows_are_known_without_one_of_the_columns_that_name_them(filled, send, gone):
    lines = (line.split(",") for line in SHEET.splitlines())

    done = send("\n".join(",".join(cells[:gone] + cells[gone + 1 :]) for cells in lines), "first.csv")

    assert counts(done) == {"unchanged": 3}


def test_a_file_that_shares_no_whole_row_with_its_namesake_is_asked_about(send):
    send(HEAD + "Pump,Seal leaks,Spill,Worn lip,8,4,6", "one.csv")

    done = send(HEAD + "Pump,Seal leaks,Spill,Grit,8,4,6", "one.csv")

    assert (questions(done), "updated" in counts(done)) == ({"later_version": False}, False)


def test_rows_that_read_the_same_are_told_apart_by_their_ratings(send):
    first, second = "Pump,Leak,Spill,Wear,8,4,6\n", "Pump,Leak,Spill,Wear,3,2,1\n"
    send(HEAD + first + second, "a.csv")

    done = send(HEAD + second + first.replace("8,4", "9,4"), "a.csv")

    assert [(change["number"], change["after"]) for change in done["changes"]] == [(1, "9")]


def test_known_rows_can_be_left_as_they_are(filled, send):
    assert counts(send(SHEET.replace("lip,8", "lip,2"), "first.csv", skip_known=True)) == {"left_out": 3}


def test_a_row_that_undoing_kept_does_not_come_twice(api, cast, send, project):
    first = send(SHEET, "a.csv")
    edit(cast, 1, effect="Slip")
    undo(api, first)

    assert counts(send(SHEET, "a.csv"))["added"] == 2


def test_an_expert_under_another_name_is_reported(send):
    send(EXPERTS, "panel.csv")

    assert "gave under Design still count" in warnings(send(EXPERTS.replace("Design", "Layout"), "panel.csv"))


def test_unrelated_files_are_not_compared_row_by_row(send, monkeypatch):
    def sheet(board):
        return HEAD + "".join(f"Part {board}-{at},Open circuit,No output,Ageing,5,4,6\n" for at in range(80))

    send(sheet(1), "one.csv")
    monkeypatch.setattr(pairing, "likeness", compared := Mock(wraps=pairing.likeness))

    assert counts(send(sheet(2), "other.csv"))["added"] == 80
    assert compared.call_count < 80 * 80 / 2
