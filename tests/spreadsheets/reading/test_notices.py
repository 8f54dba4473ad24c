from risk.spreadsheets.reading import Notice
from risk.spreadsheets.reading.notices import grouped, on_sheet
from tests.spreadsheets.reading.files import read

HEADER = "Failure mode,S,O,D,RPN\n"
RIGHT = "Rust,2,3,2,12\n" * 200


def test_a_warning_that_repeats_is_given_once_with_its_cells():
    (warning,) = read(HEADER + "Leak,8,3,4,69\n" * 50 + "Rust,2,2,2,8\nLeak,8,3,4,69\n" + RIGHT).warnings
    assert warning.cell == "E2"
    assert warning.message.endswith("check which is right. (51 cells: E2 to E51, E53)")


def test_a_few_warnings_keep_their_details_and_many_become_one():
    lines = [f"Leak,8,3,4,{rpn}\n" for rpn in (10, 20, 30, 40)]
    assert [warning.cell for warning in read(HEADER + "".join(lines[:3]) + RIGHT).warnings] == ["E2", "E3", "E4"]
    (warning,) = read(HEADER + "".join(lines) + RIGHT).warnings
    assert warning.message.startswith("The RPN is 10,")
    assert warning.message.endswith("(4 cells like this: E2 to E5)")


def test_an_endless_list_of_cells_is_cut():
    (warning,) = grouped(Notice("Wrong.", f"B{2 * line}") for line in range(1, 1001))
    assert warning.message.startswith("Wrong. (1,000 cells: B2, B4, ")
    assert warning.message.endswith("B198, B200, …)")


def test_rows_and_other_sheets_are_places_too():
    rows = [Notice(f"Row {line} has no rating.") for line in (3, 9)]
    cells = [*on_sheet("Lid", [Notice("Wrong.", "B2")]), *on_sheet("Base", [Notice("Wrong.", "C7")])]
    once = grouped(rows + cells)
    assert list(map(str, once)) == [
        "Row 3 has no rating. (2 rows: 3, 9)",
        'Sheet "Lid". Cell B2: Wrong. (2 cells: Lid!B2, Base!C7)',
    ]
    assert grouped(once) == once
