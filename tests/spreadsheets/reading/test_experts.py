import pytest

from risk.spreadsheets.reading import ReadError
from scoring import Settings
from scoring.scores import score_panel
from tests.spreadsheets.reading.files import HEADER, names, ratings, read, warned_cells, xlsx


def raters(worksheet):
    return [[given.expert for given in row.assessments] for row in worksheet.rows]


def test_lines_with_one_id_are_one_row_pooled_by_weight():
    worksheet = read("""
        ID,Failure mode,Expert,Weight,S,O,D,Rationale
        1,Leak,Design,3,8,2,4,Seen in the field
        2,Crack,Design,3,6,2,7,
        1,Leakage,quality,1,4,6,,
        2,Crack,Quality,,,2,7,
    """)
    assert (names(worksheet), worksheet.experts) == (["Leak", "Crack"], {"Design": 3, "quality": 1})
    assert worksheet.rows[0].assessments[0].rationale == "Seen in the field"
    first = score_panel(worksheet.panel(), Settings()).rows()[0]
    assert (first["severity"], first["occurrence"], first["detection"]) == (7, 3, 4)


@pytest.mark.parametrize("ids", [("", "", "", ""), (1, 2, 3, 4), (10, 10, 10, 10)], ids=["none", "counter", "step"])
def test_without_a_telling_id_the_text_joins_lines(ids):
    lines = ["Leak,Design,8,3,4", "leak,Quality,7,3,4", "Crack,Design,6,2,7", "Crack,Quality,5,2,7"]
    worksheet = read("\n".join(["ID,Failure mode,Expert,S,O,D", *map("{},{}".format, ids, lines)]))
    assert raters(worksheet) == [["Design", "Quality"]] * 2


def test_lines_that_differ_only_in_their_ids_are_not_joined():
    worksheet = read("ID,Expert,S,O,D\n1,Design,8,3,4\n2,Quality,6,2,7")
    assert raters(worksheet) == [["Design"], ["Quality"]]


def test_an_experts_blank_is_not_filled_from_the_line_above():
    worksheet = read("Failure mode,Expert,S,O,D\nLeak,Design,8,3,4\n,Quality,,2,5")
    assert (names(worksheet), ratings(worksheet)) == (["Leak"], [("8", "3", "4"), ("", "2", "5")])


@pytest.mark.parametrize(
    ("header", "experts"),
    [
        ("Failure mode,S_E1,O_E1,D_E1,S_E2,O_E2,D_E2", ["E1", "E2"]),
        ("Failure mode,Expert 1 S,Expert 1 O,Expert 1 D,Expert 2 S,Expert 2 O,Expert 2 D", ["Expert 1", "Expert 2"]),
        ("Failure mode,Sev (Design),Occ (Design),Det (Design),Sev (QA),Occ (QA),Det (QA)", ["Design", "QA"]),
        ("Failure mode,Design,,,Quality,,\n,S,O,D,S,O,D", ["Design", "Quality"]),
    ],
)
def test_experts_side_by_side(header, experts):
    worksheet = read(f"{header}\nLeak,8,3,4,6,2,7")
    assert (raters(worksheet), ratings(worksheet)) == ([experts], [("8", "3", "4"), ("6", "2", "7")])


def test_experts_under_each_factor():
    worksheet = read("Failure mode,Severity,,Occurrence,,Detection,\n,E1,E2,E1,E2,E1,E2\nLeak,8,6,3,2,4,7")
    assert (raters(worksheet), ratings(worksheet)) == ([["E1", "E2"]], [("8", "3", "4"), ("6", "2", "7")])


@pytest.mark.parametrize("weight", ["0", "-1", "heavy", "inf"])
def test_a_weight_must_be_above_zero(weight):
    with pytest.raises(ReadError, match="Cell C2: the weight"):
        read(f"Failure mode,Expert,Weight,S,O,D\nLeak,Design,{weight},8,3,4")


def test_a_second_weight_is_reported():
    worksheet = read("Failure mode,Expert,Weight,S,O,D\nLeak,Design,2,8,3,4\nCrack,Design,3,6,2,7")
    assert (worksheet.experts, warned_cells(worksheet)) == ({"Design": 2}, ["C3"])


@pytest.mark.parametrize(
    "text",
    [
        "Failure mode,Severity,,Occurrence,,Detection,\n,1,2,1,2,1,2\nLeak,8,6,3,2,4,7",
        "Expert 1\nFailure mode,S,O,D\nLeak,8,3,4\n\nExpert 2\nFailure mode,S,O,D\nLeak,6,2,7",
        "Failure mode,Cause,Expert,S,O,D\nLeak,Wear,1,8,3,4\n,,2,6,2,7",
    ],
)
def test_numbered_experts(text):
    worksheet = read(text)
    assert (raters(worksheet), ratings(worksheet)) == ([["Expert 1", "Expert 2"]], [("8", "3", "4"), ("6", "2", "7")])


@pytest.mark.parametrize(
    "text",
    [
        "Failure mode,S_E1,O_E1,D_E1,S_E2,O_E2,D_E2,S avg,O avg,D avg\nLeak,8,3,4,6,3,6,7,3,5",
        "Failure mode,E1,,,E2,,,Average,,\n,S,O,D,S,O,D,S,O,D\nLeak,8,3,4,6,3,6,7,3,5",
        "Failure mode,Expert,S,O,D\nLeak,E1,8,3,4\nLeak,E2,6,3,6\nLeak,Mean,7,3,5",
    ],
)
def test_the_sheets_own_average_is_no_expert(text):
    worksheet = read(text)
    assert (names(worksheet), list(worksheet.experts)) == (["Leak"], ["E1", "E2"])


def test_two_named_sets_are_questioned_and_can_be_made_stages():
    text = "Failure mode,Spring,,,Autumn,,\n,S,O,D,S,O,D\nLeak,8,3,4,8,1,2"
    assert warned_cells(read(text)) == ["B1"]
    worksheet = read(text, columns={"E": "residual_severity", "F": "residual_occurrence", "G": "residual_detection"})
    assert (worksheet.experts, worksheet.warnings, ratings(worksheet, "residual")) == ({}, [], [("8", "1", "2")])


def test_an_accent_stored_apart_makes_no_second_expert_or_item():
    worksheet = read("Item,Failure mode,Expert,S,O,D\nTür,Leak,Qualité,8,3,4\nTu\u0308r,Crack,Qualite\u0301,6,2,7")
    assert (list(worksheet.experts), {row.item for row in worksheet.rows}) == (["Qualité"], {"Tür"})


def sheet(*rows):
    return [["No.", *HEADER], *([number, *row] for number, row in enumerate(rows, 1))]


FIRST = sheet(["Leak", 8, 3, 4], ["Crack", 6, 2, 7])


def test_a_sheet_for_each_expert_is_joined_by_text_whatever_its_order():
    second = sheet(["crack", 5, 2, 6], ["Leak", 7, 30, 4], ["Rust", None, None, None])
    worksheet = read(xlsx(sheets={"Expert 1": FIRST, "Expert 2": second}))
    assert (names(worksheet), list(worksheet.experts)) == (["Leak", "Crack", "Rust"], ["Expert 1", "Expert 2"])
    assert ratings(worksheet) == [("8", "3", "4"), ("7", "", "4"), ("6", "2", "7"), ("5", "2", "6")]
    assert worksheet.warnings[1].message.startswith('Sheet "Expert 2". Cell D3: Occurrence 30')


def test_chosen_columns_hold_for_every_experts_sheet_and_a_chosen_sheet_is_read_alone():
    data = xlsx(sheets={"Expert 1": FIRST, "Expert 2": FIRST})
    assert ratings(read(data, columns={"C": "detection", "E": "severity"}))[:2] == [("4", "3", "8")] * 2
    assert raters(read(data, sheet="Expert 2")) == [[""], [""]]


def test_sheets_with_other_rows_are_not_experts_whatever_their_names():
    assert not read(xlsx(sheets={"Member login": FIRST, "Member area": sheet(["Timeout", 3, 3, 3])})).experts


def test_other_sheets_are_named_and_not_pooled():
    worksheet = read(xlsx(sheets={"2024": FIRST, "2025": FIRST}))
    assert raters(worksheet) == [[""], [""]]
    assert "Other sheets with rated rows" in worksheet.warnings[0].message


def test_another_failure_under_the_same_id_is_reported_and_its_text_kept():
    worksheet = read("""
        No.,Failure mode,Effect,Assessor,S,O,D
        10,Leak,Fire,Design,9,2,3
        10,Crack,Stop,Quality,3,2,3
        20,Wear,Noise,Design,4,4,4
        20,wear,,Quality,4,4,4
    """)
    assert [row.extra for row in worksheet.rows] == [{"Also described as": "Crack · Stop"}, {}]
    [warning] = worksheet.warnings
    assert warning.message.startswith('Row 3 has the ID of row 2 but says "Crack"')


def test_ratings_on_a_line_that_names_no_expert_are_reported():
    worksheet = read("Failure mode,Expert,S,O,D\nLeak,Design,8,8,8\nLeak,,2,2,2\nCrack,Design,3,3,3")
    assert warned_cells(worksheet) == ["B3"]
