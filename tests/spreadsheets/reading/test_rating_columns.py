import io

import openpyxl
import pytest

from tests.spreadsheets.reading.files import ratings, read, roles, warned_cells

LEAK = [("8", "3", "4")]


@pytest.mark.parametrize(
    "text",
    [
        'Failure mode,S,O,D\nLeak,"8\nVery high",3 Rare,4) Good',
        "Failure mode,S,O,D\nLeak,8,3 (2 returns last year),4",
        "Failure mode,Impact,Likelihood,Detection\nLeak,8 - Severe,3,4",
        "Failure mode,Time to detect (h),Occurrence count,Severity,Occurrence,Detection\nLeak,5,2,8,3,4",
        "Failure mode,S,S,S,Max S,O,D,RPN\nLeak,4,5,7,8,3,4,96",
        "Failure mode,S/O/D\nLeak,S8 O3 D4",
        "Failure mode,RPN\nLeak,96 (8×3×4)",
    ],
)
def test_the_levels_are_found(text):
    assert ratings(read(text)) == LEAK


def test_a_level_with_a_long_reason_is_read_and_the_reason_kept():
    typed = "3 (" + "seen twice on the test bench and never in the field; " * 5 + "to be reviewed)"
    worksheet = read(f"Failure mode,S,O,D\nLeak,8,{typed},4")
    assert (ratings(worksheet), worksheet.rows[0].extra) == (LEAK, {"O": typed})


def test_the_levels_that_words_were_given_are_reported():
    (notice,) = read("Failure mode,Severity,Occurrence,Detection\nLeak,8,3,High\nCrack,H,2,low").warnings
    assert notice.cell == "D2"
    assert '"High" as 3, "Low" as 6' in notice.message


def test_a_choice_among_several_severities_is_reported():
    worksheet = read("Failure mode,Severity (safety),Severity (output),Occurrence,Detection\nLeak,8,2,3,4")
    assert (ratings(worksheet), warned_cells(worksheet)) == (LEAK, ["B1"])


def test_target_ratings_are_residual():
    worksheet = read("Failure mode,S,O,D,Action,Target,Target occurrence,Target D\nLeak,8,3,4,Reseal,2025-03-14,1,2")
    assert (ratings(worksheet, "residual"), roles(worksheet)[5]) == ([("8", "1", "2")], "action_due")


def test_new_ratings_in_words_are_no_action():
    assert read("Failure mode,S,O,D,New occurrence and detection\nLeak,8,3,4,2 and 3").rows[0].actions == []


def test_the_product_of_a_failure_rate_and_its_shares_is_no_rpn():
    assert ratings(read("Failure mode,λ,α,β,Cm\nLeak,4,0.5,1,2\nCrack,8,0.5,0.5,2")) == []


def test_nan_is_reported_without_condemning_the_scale():
    worksheet = read("Failure mode,S,O,D\nLeak,8,3,4\nCrack,NaN,nan,nan\nRust,nan,-,N/A")
    assert (ratings(worksheet), warned_cells(worksheet)) == ([("8", "3", "4")], ["B3"])


def test_a_rating_whose_formula_has_no_saved_value_is_reported():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Failure mode", "S", "O", "D", "RPN"], ["Leak", 8, 3, 4, "=B2*C2*D2"], ["Crack", "=4*2", 3, None]):
        book.active.append(row)
    book.save(file)

    worksheet = read(file.getvalue())

    assert (ratings(worksheet), warned_cells(worksheet)) == ([("8", "3", "4"), ("", "3", "")], ["B3"])
