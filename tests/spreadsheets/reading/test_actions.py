from datetime import date

import pytest

from risk.spreadsheets.reading import Action
from tests.spreadsheets.reading.files import read, warned_cells


def sheet(columns, *lines, **options):
    return read("\n".join([f"Failure mode;S;O;D;{columns}", *(f"Leak;8;3;4;{line}" for line in lines)]), **options)


def dues(worksheet):
    return [row.actions[0].due for row in worksheet.rows]


def test_an_action_has_its_owner_dates_status_and_evidence():
    worksheet = sheet(
        "Action;Owner;Due date;Status;Action taken;Completion date",
        "New seal;Design;2025-03-14;Closed;Fitted;2025-03-10",
    )
    assert worksheet.rows[0].actions == [
        Action("New seal", "Design", date(2025, 3, 14), "done", "Fitted", date(2025, 3, 10))
    ]


@pytest.mark.parametrize(
    "typed",
    [
        *("2025-03-14", "2025/3/14", "2025-03-14T08:00:00Z", "20250314", "2025年3月14日", "2025. 3. 14.", "45730"),
        *("14.03.2025", "14/03/25", "3/14/2025", "14-Mar-25", "March 14, 2025", "14. März 2025", "14 de marzo de 2025"),
    ],
)
def test_date_spellings(typed):
    worksheet = sheet("Action;Due", f"New seal;{typed}")
    assert (dues(worksheet), worksheet.questions) == ([date(2025, 3, 14)], [])


def test_an_ambiguous_date_is_asked_about():
    (question,) = sheet("Action;Due", "New seal;01/02/2025").questions
    assert question.option == "day_first"
    assert "F2" in question.text
    answered = sheet("Action;Due", "New seal;01/02/2025", day_first=False)
    assert (dues(answered), answered.questions) == ([date(2025, 1, 2)], [])


def test_another_date_settles_the_order():
    worksheet = sheet("Action;Due", "New seal;01/02/2025", "Audit;03/25/2025")
    assert (dues(worksheet), worksheet.questions) == ([date(2025, 1, 2), date(2025, 3, 25)], [])


def test_owner_and_date_in_one_cell_are_separated():
    (action,) = sheet("Action;Responsibility & target date", "New seal;Tooling, 3 Feb 2025").rows[0].actions
    assert (action.owner, action.due) == ("Tooling", date(2025, 2, 3))


@pytest.mark.parametrize(
    ("typed", "status"),
    [
        ("", "open"),
        ("✅ Done", "done"),
        ("in_progress", "in_progress"),
        ("Decision pending", "decision_pending"),
        ("Not implemented", "not_implemented"),
        ("erledigt 14.03.2025", "done"),
        ("未完成", "open"),
    ],
)
def test_statuses(typed, status):
    worksheet = sheet("Action;Status", f"New seal;{typed}")
    assert (worksheet.rows[0].actions[0].status, worksheet.warnings) == (status, [])


def test_what_cannot_be_read_is_kept_and_reported():
    worksheet = sheet("Action;Due;Status", "New seal;Week 12;Amber")
    assert worksheet.rows[0].actions == [Action("New seal")]
    assert worksheet.rows[0].extra == {"Due": "Week 12", "Status": "Amber"}
    assert warned_cells(worksheet) == ["F2", "G2"]


def test_a_placeholder_is_no_action():
    (row,) = sheet("Action;Owner", "None;Design").rows
    assert (row.actions, row.extra) == ([], {"Owner": "Design"})


@pytest.mark.parametrize(
    ("header", "typed", "status"),
    [
        ("Status", "✅", "done"),
        ("Status", "50%", "in_progress"),
        ("Status", "Done - verified by test", "done"),
        ("Action taken", "Seal replaced", "done"),
        ("Action taken", "Awaiting parts", "open"),
        ("Action taken", "Rejected because of its cost", "not_implemented"),
    ],
)
def test_a_status_in_other_words(header, typed, status):
    worksheet = read(f"Failure mode,S,O,D,Action,{header}\nLeak,8,3,4,New seal,{typed}")
    assert (worksheet.rows[0].actions[0].status, worksheet.warnings) == (status, [])
