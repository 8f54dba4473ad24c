import pytest

from tests.spreadsheets.reading.files import names, ratings, read, warned_cells

FMEA = "ID,Failure mode,S,O,D\nF1,Leak,8,3,4\nF2,Crack,6,2,7\n"
RATINGS = [("8", "3", "4"), ("6", "2", "7")]


@pytest.mark.parametrize(
    "legend",
    [
        "Rating,Severity,Occurrence,Detection\n1,Minor,Remote,High\n5,Moderate,Low,Medium\n10,Hazardous,High,Remote\n",
        "Severity,Description\n1,Nobody notices\n5,The line stops\n10,Someone is injured\n",
    ],
)
def test_a_legend_longer_than_the_worksheet_gives_no_rows(legend):
    for text in (f"{legend}\n{FMEA}", f"{FMEA}\n{legend}"):
        worksheet = read(text)
        assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], RATINGS)


def test_a_legend_of_numbers_beside_the_table_is_no_residual_rating():
    worksheet = read("Failure mode,S,O,D,,Scale,S,O,D\nLeak,8,3,4,,Low,1,1,1")
    assert (ratings(worksheet, "residual"), warned_cells(worksheet)) == ([], ["F1"])


def test_tables_side_by_side_are_all_read():
    worksheet = read("Failure mode,S,O,D,,Failure mode,S,O,D\nLeak,8,3,4,,Crack,6,2,7")
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], RATINGS)


def test_the_title_block_of_a_second_page_gives_no_rows():
    page = "Process FMEA,,,Page {} of 2\nPart name:,Pump,Prepared by:,Quality\nItem,Failure mode,Effect,S,O,D\n{}\n\n"
    worksheet = read(page.format(1, "Pump,Leak,Oil loss,8,3,4") + page.format(2, "Frame,Crack,Stop,6,2,7"))
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], RATINGS)


def test_the_same_failure_mode_rated_otherwise_is_no_summary():
    assert ratings(read(f"{FMEA}\nFailure mode,Sev,Occ,Det\nLeak,2,2,2")) == [*RATINGS, ("2", "2", "2")]


@pytest.mark.parametrize(
    "text",
    [
        f"{FMEA}\nAfter mitigation\nID,Failure mode,S,O,D\nF2,Crack,6,1,3",
        f"{FMEA}\nID,New S,New O,New D\nF2,6,1,3",
        "Failure mode,Stage,S,O,D\nLeak,Before,8,3,4\nCrack,Before,6,2,7\nCrack,After,6,1,3",
    ],
)
def test_rows_rated_again_after_the_actions_are_residual(text):
    worksheet = read(text)
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], RATINGS)
    assert [(given.stage, given.occurrence) for given in worksheet.rows[1].assessments][1:] == [("residual", "1")]


def test_tables_of_descriptions_and_actions_join_by_id():
    worksheet = read("""
        ID,Failure mode,Cause
        F1,Leak,Wear
        F2,Crack,Heat

        ID,S,O,D
        F1,8,3,4
        F2,6,2,7

        ID,Action,Owner
        F2,Round the corner,Design
    """)
    assert [(row.name, row.cause) for row in worksheet.rows] == [("Leak", "Wear"), ("Crack", "Heat")]
    assert [[action.owner for action in row.actions] for row in worksheet.rows] == [[], ["Design"]]


def test_a_table_that_only_counts_its_rows_joins_nothing():
    worksheet = read("No.,Failure mode,S,O,D\n1,Leak,8,3,4\n\nNo.,Action,Owner\n1,Book the review,Quality")
    assert (worksheet.rows[0].actions, warned_cells(worksheet)) == ([], ["A4"])


def test_another_table_off_the_scale_is_reported_and_does_not_refuse_the_fmea():
    worksheet = read(f"{FMEA}\nRisk,Severity,Likelihood\n" + "Late delivery,Dire,Maybe\n" * 5)
    assert (ratings(worksheet), warned_cells(worksheet)) == (RATINGS, ["B6"])


def test_an_fmea_in_a_document_of_many_tables():
    others = "".join(f"|Topic|Remark {n}|\n|-|-|\n|One|Two|\n\n" for n in range(40))
    assert ratings(read(f"{others}|Failure mode|S|O|D|\n|-|-|-|-|\n|Leak|8|3|4|")) == RATINGS[:1]


def test_a_risk_matrix_under_the_ratings_gives_no_rows():
    worksheet = read(f"{FMEA}\nRisk matrix\n,Low,1,2,3\n,High,3,6,9")
    assert (ratings(worksheet), warned_cells(worksheet)) == (RATINGS, ["A5", "B6", "B7"])
