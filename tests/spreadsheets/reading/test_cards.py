import pytest

from tests.spreadsheets.reading.files import HEADER, names, ratings, read, warned_cells, xlsx
from tests.spreadsheets.reading.test_documents import table

MODES = [("Leak", "Wear", 8, 3, 4), ("Crack", "Heat", 6, 2, 7)]
EXPECTED = [("Leak", "Wear", "8", "3", "4"), ("Crack", "Heat", "6", "2", "7")]
PLAIN = "Failure mode,{0}\nCause,{1}\nSeverity,{2}\nOccurrence,{3}\nDetection,{4}\n"
SIDE = "Failure mode,Leak,Crack\nCause,Wear,Heat\nSeverity,8,6\nOccurrence,3,2\nDetection,4,7\n"


def found(worksheet):
    return [(row.name, row.cause, *rated) for row, rated in zip(worksheet.rows, ratings(worksheet), strict=True)]


def cards(card):
    return "".join(card.format(*mode) for mode in MODES)


def grid(text):
    return [line.split(",") for line in text.split("\n")]


@pytest.mark.parametrize(
    "card",
    [
        PLAIN,
        PLAIN + "\n",
        PLAIN.replace("\n", "\n\n"),
        "Failure mode,{0}\nCause,{1}\nS/O/D,{2}/{3}/{4}\n\n",
        "Field,Value\n" + PLAIN + "\n",
        "ID,F{2}\nItem,Pump\n" + PLAIN,
        "{0}\nCause,{1}\nS,{2}\nO,{3}\nD,{4}\n\n",
        "FM-{2}: {0}\n\nCause:,{1}\nSeverity:,{2}\nOccurrence:,{3}\nDetection:,{4}\n\n",
        "Failure mode {2}: {0},\nCause,{1}\nSeverity,{2}\nOccurrence,{3}\nDetection,{4}\n",
        "Failure mode,{0},Severity,{2}\nCause,{1},Occurrence,{3}\nControl,,Detection,{4}\n\n",
        "Failure mode,{0}\nCause,{1}\nS,{2},O,{3},D,{4}\n\n",
        "Failure mode,{0}\nCause,{1}\nSeverity,Occurrence,Detection\n{2},{3},{4}\n\n",
        "Failure mode,{0}\nCause,{1}\n\nRisk rating\nSeverity,{2}\nOccurrence,{3}\nDetection,{4}\n\n",
        ",Fehlerart,{0}\n,Ursache,{1}\n,B,{2}\n,A,{3}\n,E,{4}\n\n",
        "Analysis,Failure mode,{0}\n,Cause,{1}\nRating,Severity,{2}\n,Occurrence,{3}\n,Detection,{4}\n\n",
    ],
)
def test_blocks_of_labels_and_values_are_rows(card):
    worksheet = read(xlsx(grid("Pump FMEA\nPrepared by:,Quality\n\n" + cards(card))))
    assert found(worksheet) == EXPECTED
    assert (worksheet.title_block, warned_cells(worksheet)) == ({"prepared_by": "Quality"}, [])


def test_cards_side_by_side():
    lines = zip(*(PLAIN.format(*mode).splitlines() for mode in MODES), strict=True)
    assert found(read("\n".join(map(",,".join, lines)))) == EXPECTED


@pytest.mark.parametrize(
    "card",
    [
        PLAIN + "After actions\nSeverity,{2}\nOccurrence,1\nDetection,2\n\n",
        PLAIN + "New severity,{2}\nNew occurrence,1\nNew detection,2\n\n",
        "Failure mode,{0}\nCause,{1}\n,Before,After\nSeverity,{2},{2}\nOccurrence,{3},1\nDetection,{4},2\n\n",
    ],
)
def test_a_card_may_rate_again_after_the_actions(card):
    worksheet = read(xlsx(grid(cards(card))))
    assert (found(worksheet), ratings(worksheet, "residual")) == (EXPECTED, [("8", "1", "2"), ("6", "1", "2")])


def test_a_card_that_is_not_rated_yet_is_a_row_and_a_blank_one_is_not():
    text = cards(PLAIN + "\n") + PLAIN.format("Rust", "Damp", "", "", "") + "\n" + PLAIN.format(*[""] * 5)
    assert (names(read(text)), warned_cells(read(text))) == (["Leak", "Crack", "Rust"], [])


def test_a_warning_names_the_cell_in_its_card():
    worksheet = read(xlsx(grid(cards(PLAIN + "\n") + PLAIN.format("Rust", "Damp", 2, 12, 2))))
    assert warned_cells(worksheet) == ["B16"]


def test_cards_win_over_a_summary_of_fewer_rows_and_a_legend():
    text = "".join(table(f"## {mode[0]}", *PLAIN.format(*mode).replace(",", "|").splitlines()) for mode in MODES)
    text += table("## Top risk", "Failure mode|S|O|D", "Leak|8|3|4")
    text += table("## Scale", "Level|Severity|Occurrence|Detection", *(f"{n}|Low|Low|High" for n in range(1, 6)))
    worksheet = read(text)
    assert found(worksheet) == EXPECTED
    assert "(2 cells: A18, A23)" in worksheet.warnings[1].message


def test_a_web_page_of_cards():
    card = "<h2>{0}</h2><table><tr><th>Cause<td>{1}<tr><th>Severity<td>{2}<tr><th>O<td>{3}<tr><th>D<td>{4}</table>"
    assert found(read(f"<html><body><h1>Pump FMEA</h1>{cards(card)}</body></html>")) == EXPECTED


def test_a_card_may_have_its_heading_in_its_first_row():
    card = "<table><tr><th colspan=2>{0}<tr><td>Cause<td>{1}<tr><td>S<td>{2}<tr><td>O<td>{3}<tr><td>D<td>{4}</table>"
    worksheet = read(f"<html><body>{cards(card)}</body></html>")
    assert (found(worksheet), warned_cells(worksheet)) == (EXPECTED, [])


def test_a_sheet_for_each_card():
    modes = [*MODES, ("Rust", "Damp", 2, 12, 2)]
    sheets = {"Overview": [HEADER, ["Leak", 8, 3, 4]]} | {
        f"FM{n}": grid(PLAIN.format(*mode)) for n, mode in enumerate(modes)
    }
    worksheet = read(xlsx(sheets=sheets))
    assert (found(worksheet)[:2], worksheet.sheets_read) == (EXPECTED, ["FM0", "FM1", "FM2"])
    assert warned_cells(worksheet) == ["FM2!B4"]
    assert found(read(xlsx(sheets=sheets), sheet="FM1")) == EXPECTED[1:]


@pytest.mark.parametrize(
    "text",
    [
        SIDE,
        "Pump FMEA\nPrepared by:,Quality\n\nID,1,2\n" + SIDE,
        SIDE.replace("Failure mode", ""),
        SIDE.replace("Severity", "\nRatings\nS").replace("Occurrence", "O").replace("Detection", "D"),
        "".join(
            f"{group},{line}\n" for group, line in zip(["Analysis", "", "Risk", "", ""], SIDE.splitlines(), strict=True)
        ),
    ],
    ids=["plain", "title and IDs", "no label for the names", "groups", "groups to the left"],
)
def test_a_column_for_each_failure_mode(text):
    worksheet = read(xlsx(grid(text)))
    assert (found(worksheet), warned_cells(worksheet)) == (EXPECTED, [])


def test_a_table_on_its_side_keeps_merges_residuals_and_true_cells():
    text = "Failure mode,Leak,,Jam\nCause,Wear,Heat,Dirt\nS,8,,5\nO,3,2,5\nD,4,7,5\nRPN,96,112,100\n"
    text += "After actions\nS,8\nO,1\nD,2"
    worksheet = read(xlsx(grid(text), merges=["B1:C1", "B3:C3"]))
    assert found(worksheet)[1] == ("Leak", "Heat", "8", "2", "7")
    assert (ratings(worksheet, "residual"), warned_cells(worksheet)) == ([("8", "1", "2")], ["D6"])


def test_tables_on_their_side_under_each_other():
    worksheet = read(f"Pump\n{SIDE}\nFrame\n{SIDE.replace('Leak', 'Bend')}")
    assert [(row.item, row.name) for row in worksheet.rows][1:3] == [("Pump", "Crack"), ("Frame", "Bend")]


def test_two_versions_of_one_card_are_not_two_rows():
    sheets = {"2024": grid(PLAIN.format("Leak", "Wear", 8, 3, 4)), "2025": grid(PLAIN.format("Leak", "Wear", 8, 2, 4))}
    assert names(read(xlsx(sheets=sheets))) == ["Leak"]
