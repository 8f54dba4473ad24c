from datetime import date

import pytest

from risk.spreadsheets.reading import ReadError
from tests.spreadsheets.reading.files import HEADER, names, ratings, read, warned_cells, xlsx


def test_blank_cells_mean_as_above_until_the_failure_mode_changes():
    worksheet = read("""
        Item,Failure mode,Effect,S,Cause,O,D
        Pump,Leak,Oil loss,8,Wear,3,4
        ,,,,Heat,2,5
        ,Crack,,,Shock,1,6
    """)
    assert [(row.item, row.name, row.effect) for row in worksheet.rows] == [
        ("Pump", "Leak", "Oil loss"),
        ("Pump", "Leak", "Oil loss"),
        ("Pump", "Crack", ""),
    ]
    assert ratings(worksheet) == [("8", "3", "4"), ("8", "2", "5"), ("", "1", "6")]


@pytest.mark.parametrize("ditto", ["〃", "same as above", "同上", "Idem"])
def test_ditto_marks_repeat_the_cell_above(ditto):
    worksheet = read(f"Failure mode,Cause,S,O,D\nLeak,Wear,8,3,4\nCrack,{ditto},{ditto},2,5")
    assert (worksheet.rows[1].cause, ratings(worksheet)[1]) == ("Wear", ("8", "2", "5"))


def test_merged_cells_apply_to_each_of_their_rows():
    rows = [["Failure mode", "Cause", "S", "O", "D"], ["Leak", "Wear", 8, 3, 4], ["Crack", "Heat", None, 2, None]]
    assert ratings(read(xlsx(rows, merges=["C2:C3", "E2:E3"]))) == [("8", "3", "4"), ("8", "2", "4")]


def test_section_rows_become_items():
    rows = [["ID", *HEADER], ["Hydraulic unit"], [1, "Leak", 8, 3, 4], ["Frame"], [2, "Crack", 6, 2, 7]]
    worksheet = read(xlsx(rows, merges=["A2:E2", "A4:E4"]))
    assert [(row.item, row.name) for row in worksheet.rows] == [("Hydraulic unit", "Leak"), ("Frame", "Crack")]


def test_a_section_of_one_word_in_the_id_column_is_a_section():
    assert [row.item for row in read("ID,Failure mode,S,O,D\nFrame\n1,Crack,6,2,7").rows] == ["Frame"]


def test_formula_rows_are_skipped_and_footers_reported():
    worksheet = read("""
        No.,Failure mode,S,O,D,RPN
        1,Leak,8,3,4,96
        2,,,,,0
        3,,0,0,0,0
        ,Average,8,3,4,96

        Severity scale
        10,Hazardous
        Prepared by: Quality
    """)
    assert names(worksheet) == ["Leak"]
    assert worksheet.warnings[0].message.endswith("was left out. (4 cells like this: B5, A7, A8, A9)")


def test_failure_modes_that_start_like_a_footer_or_have_no_rating_are_kept():
    worksheet = read("Failure mode,S,O,D\nTotal loss of power,9,2,2\nKey,4,4,4\nPage missing,,,\nNot rated yet")
    assert names(worksheet) == ["Total loss of power", "Key", "Page missing", "Not rated yet"]


def test_a_legend_beside_the_table_is_left_out():
    worksheet = read("""
        Failure mode,S,O,D,,Rating,Severity,Detection
        Leak,8,3,4,,10,Hazardous without any warning,It cannot be found at all
        ,,,,,9,Hazardous with a warning,It is hardly ever found
    """)
    assert [(row.name, row.detection_control, row.extra) for row in worksheet.rows] == [("Leak", "", {})]
    assert warned_cells(worksheet) == ["F1"]


def test_one_fmea_in_several_tables():
    worksheet = read("""
        Pump
        Failure mode,S,O,D
        Leak,8,3,4
        Valve
        Failure mode,S,O,D
        Sticks,6,2,7

        Cause,Failure mode,Occurrence,Severity,Detection
        Debris,Blocks,1,5,2
    """)
    assert ratings(worksheet) == [("8", "3", "4"), ("6", "2", "7"), ("5", "1", "2")]
    assert [row.item for row in worksheet.rows[:2]] == ["Pump", "Valve"]


def test_a_summary_table_does_not_double_the_rows():
    worksheet = read(
        "ID,Failure mode,Cause,S,O,D\n1,Leak,Wear,8,3,4\n2,Crack,Heat,6,2,7\n\nID,Failure mode,S,O,D\n1,Leak,8,3,4"
    )
    assert (names(worksheet), warned_cells(worksheet)) == (["Leak", "Crack"], ["A5"])


def test_a_line_of_further_controls_and_actions_belongs_to_the_row_above():
    (row,) = read("Failure mode,Detection control,S,O,D,Action\nLeak,Soap test,8,3,4,New seal\n,Gauge,,,,Audit").rows
    assert row.detection_control == "Soap test\nGauge"
    assert [action.description for action in row.actions] == ["New seal", "Audit"]


def test_unknown_columns_are_kept_under_their_headers():
    (row,) = read("Failure mode,S,O,D,Supplier,Notes,Notes\nLeak,8,3,4,North plant,First,Second").rows
    assert row.extra == {"Supplier": "North plant", "Notes (F)": "First", "Notes (G)": "Second"}


def test_failure_modes_without_ratings_are_a_fair_upload():
    worksheet = read("Failure mode,Effect\nLeak,Oil loss\nCrack,Stop")
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], [])
    assert "No column of severity, occurrence or detection" in str(worksheet.warnings[0])


@pytest.mark.parametrize(
    ("typed", "canonical"),
    [
        ("7,5", "7.5"),
        (" 7 ", "7"),
        ("7.0", "7"),
        ("Major", "7 - Major"),
        ("8 🔴", "8"),
        ("High (8)", "8"),
        ("hoch", "H"),
    ],
)
def test_ratings_are_given_in_canonical_text(typed, canonical):
    assert ratings(read(f"Failure mode;S;O;D\nLeak;{typed};3;4\nCrack;6;2;7"))[0] == (canonical, "3", "4")


@pytest.mark.parametrize(
    ("typed", "kept", "reason"),
    [
        (date(2025, 2, 10), "2025-02-10", "is the date 2025-02-10"),
        ("8-Jun", "8-Jun", "is the date"),
        (11, "11", "outside"),
    ],
)
def test_a_bad_rating_is_left_out_named_and_kept(typed, kept, reason):
    worksheet = read(xlsx([HEADER, ["Leak", typed, 3, 4], ["Crack", 6, 2, 7]]))
    assert ratings(worksheet)[0] == ("", "3", "4")
    assert worksheet.rows[0].extra == {"Severity": kept}
    (warning,) = worksheet.warnings
    assert warning.cell == "B2"
    assert reason in warning.message


def test_a_wrong_rpn_is_reported():
    (warning,) = read("Failure mode,S,O,D,RPN\nLeak,8,3,4,69\nCrack,6,2.5,7,105").warnings
    assert str(warning).startswith("Cell E2: The RPN is 69, but 8 × 3 × 4 is 96.")


def test_a_sheet_of_percentages_is_refused_with_its_columns():
    with pytest.raises(ReadError, match=r'Sheet "FMEA", cell B2: severity 100 .* 6 of 6 ratings') as refusal:
        read(xlsx([HEADER, ["Leak", 100, 80, 50], ["Crack", 50, 20, 100]]))
    assert [column.header for column in refusal.value.worksheet.columns] == HEADER


def test_a_sheet_with_nothing_above_5_asks_for_its_scale_once():
    text = "Failure mode,S,O,D\nLeak,5,3,4"
    (question,) = read(text).questions
    assert (question.option, question.assumed, [top for top, _ in question.choices]) == ("top", 10, [5, 10])
    assert [(read(text, top=top).scales.top, read(text, top=top).questions) for top in (5, 10)] == [(5, []), (10, [])]


def test_our_own_export_keeps_its_numbers_and_its_blanks():
    worksheet = read("""
        Kite no.,ID,Item,Failure mode,Effect,S,O,D,TIFN-RPN,Rank
        4,A-1,Pump > Seal,Leak,Oil loss,8,3,4,0.016,1
        9,A-2,,Leak,,,2,7,,
        9,A-3,,Copied,,6,2,7,,
    """)
    assert [(row.number, row.reference, row.item_path, row.effect, row.extra) for row in worksheet.rows] == [
        (4, "A-1", ("Pump", "Seal"), "Oil loss", {}),
        (9, "A-2", (), "", {}),
        (None, "A-3", (), "", {}),
    ]
    assert warned_cells(worksheet) == ["A4"]


@pytest.mark.parametrize("typed", ["8/10,3/10,4/10", "S8,O3,D4", "S=8,O: 3,D-4", "High - 8,3*,4点", "8 High,3 low,4"])
def test_levels_with_labels_and_marks(typed):
    assert ratings(read(f"Failure mode,Severity,Occurrence,Detection\nLeak,{typed}")) == [("8", "3", "4")]


@pytest.mark.parametrize("typed", ["2 a year", "about 3", "less than: <3"])
def test_a_number_in_a_phrase_is_no_level(typed):
    worksheet = read(f"Failure mode,S,O,D\nLeak,8,{typed},4\nCrack,6,2,7")
    assert (ratings(worksheet)[0], warned_cells(worksheet)) == (("8", "", "4"), ["C2"])


def test_an_arrow_leads_to_the_residual_rating():
    worksheet = read("Failure mode,S,O,D,RPN\nLeak,8,6→2,4 -> 3,192→48")
    assert (ratings(worksheet), ratings(worksheet, "residual")) == ([("8", "6", "4")], [("8", "2", "3")])
    assert worksheet.warnings == []


def test_causes_and_their_ratings_stacked_in_cells_are_rows():
    worksheet = read(xlsx([[*HEADER, "Cause", "RPN"], ["Leak", 8, "3\n2", "4\n\n5", "Wear\nHeat", "96\n80"]]))
    assert [(row.name, row.cause) for row in worksheet.rows] == [("Leak", "Wear"), ("Leak", "Heat")]
    assert (ratings(worksheet), warned_cells(worksheet)) == ([("8", "3", "4"), ("8", "2", "5")], ["C2"])


def test_effects_listed_under_one_severity_stay_one_row():
    worksheet = read("Failure mode,Effect,S,Cause,O,D\nLeak,Oil loss,8,Wear,3,4\n,Fire,,,,\n,,,Heat,2,5")
    assert [row.effect for row in worksheet.rows] == ["Oil loss\nFire"] * 2
    assert ratings(worksheet) == [("8", "3", "4"), ("8", "2", "5")]


def test_a_failure_mode_on_a_line_above_its_causes():
    worksheet = read("Effect,S,Failure mode,Cause,O,D\nOil loss,8,Leak,,,\n,,,Wear,3,4\n,,,Heat,2,5")
    assert (names(worksheet), ratings(worksheet)) == (["Leak"] * 2, [("8", "3", "4"), ("8", "2", "5")])


def test_a_second_control_keeps_its_cause_and_occurrence():
    worksheet = read("Failure mode,S,Cause,O,Detection control,D\nLeak,8,Wear,3,Soap test,4\n,,,,Gauge,2")
    assert (worksheet.rows[1].cause, ratings(worksheet)[1]) == ("Wear", ("8", "3", "2"))


@pytest.mark.parametrize(("rpn", "severity"), [(48, "8"), (30, "")])
def test_the_rpn_can_prove_that_a_blank_is_as_above(rpn, severity):
    assert ratings(read(f"Failure mode,S,O,D,RPN\nLeak,8,3,4,96\nCrack,,1,6,{rpn}"))[1] == (severity, "1", "6")


def test_totals_are_reported_wherever_they_stand():
    worksheet = read("""
        Item,Failure mode,S,O,D,RPN
        Pump,Leak,8,3,4,96
        ,Subtotal,,,,96
        Count,Skips,6,2,7,84
        ,Average RPN,7,2.5,5.5,90
    """)
    assert (names(worksheet), warned_cells(worksheet)) == (["Leak", "Skips"], ["B3", "B5"])


def test_a_revision_history_is_no_failure_mode_but_an_unrated_last_row_is():
    worksheet = read("""
        Item,Failure mode,Effect,S,O,D
        Pump,Leak,Oil loss,8,3,4

        ,Jam,,,,

        Revision history
        A,2025-01-01,First issue,Quality
    """)
    assert (names(worksheet), warned_cells(worksheet)) == (["Leak", "Jam"], ["A6", "A7"])


def test_cells_without_a_header_are_kept_or_reported_however_far_down():
    worksheet = read(xlsx([HEADER, *[["Leak", 8, 3, 4]] * 500], cells={"E499": "Ask", "Z600": "Stray"}))
    assert (worksheet.rows[497].extra, warned_cells(worksheet)) == ({"Column E": "Ask"}, ["Z1"])


def test_a_factor_without_a_residual_column_stays_as_it_was():
    worksheet = read("Failure mode,S,O,D,New O,New D\nLeak,8,3,4,1,2\nCrack,6,2,7,,")
    assert ratings(worksheet, "residual") == [("8", "1", "2")]
