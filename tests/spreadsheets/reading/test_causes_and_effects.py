import pytest

from tests.spreadsheets.reading.files import names, ratings, read, warned_cells, xlsx

HEADER = "Failure mode,Effect,S,Cause,O,D,RPN\n"
WORST = [("9", "3", "2"), ("9", "4", "5")]


@pytest.mark.parametrize(
    "lines",
    [
        "Leak,Fire,9,Wear,3,2,54\n,Stain,4,Heat,4,5,180",
        "Leak,Fire,9,Wear,3,2,54\nLeak,Stain,4,Heat,4,5,180",
        "Leak,Fire,9,Wear,3,2,\n,Stain,4,,,,\n,,,Heat,4,5,",
        "Leak,Fire,9,,,,\n,Stain,4,,,,\n,,,Wear,3,2,\n,,,Heat,4,5,",
        "Leak,Fire,9,Wear,3,2,54\n,Stain,4,,,,\n,,,Heat,4,5,180",
    ],
    ids=["by the RPN", "typed again", "by the layout", "effects first", "by both"],
)
def test_the_worst_effect_counts_for_every_cause(lines):
    worksheet = read(HEADER + lines)
    assert [(row.effect, row.cause) for row in worksheet.rows] == [("Fire\nStain", "Wear"), ("Fire\nStain", "Heat")]
    assert ratings(worksheet) == WORST
    assert worksheet.rows[1].extra == {"Severity of each effect": "Fire: 9\nStain: 4"}
    assert len(warned_cells(worksheet)) == 1


def test_the_worst_effect_may_come_last_and_left_of_the_failure_mode():
    worksheet = read(
        "Effect,S,Failure mode,Cause,O,D,RPN\nStain,4,Leak,Wear,3,2,54\nFire,9,,Heat,4,5,180\nOdour,2,,,,,"
    )
    assert (ratings(worksheet), worksheet.rows[0].effect) == (WORST, "Stain\nFire\nOdour")


@pytest.mark.parametrize("rpns", [(54, 80), ("", "")])
def test_lines_that_are_chains_of_their_own_stay_so(rpns):
    worksheet = read(HEADER + "Leak,Fire,9,Wear,3,2,{}\n,Stain,4,Heat,4,5,{}".format(*rpns))
    assert [row.effect for row in worksheet.rows] == ["Fire", "Stain"]
    assert ratings(worksheet) == [("9", "3", "2"), ("4", "4", "5")]


@pytest.mark.parametrize(("rpns", "expected"), [((54, None), ["9"]), ((54, 24), ["4", "9"])])
def test_a_cause_merged_over_its_effects_goes_by_its_rpns(rpns, expected):
    rows = [
        HEADER.strip().split(","),
        ["Leak", "Fire", 9, "Wear", 3, 2, rpns[0]],
        [None, "Stain", 4, *[None] * 3, rpns[1]],
    ]
    merges = [f"{column}2:{column}3" for column in "ADEF" + "G" * (rpns[1] is None)]
    assert sorted(severity for severity, _, _ in ratings(read(xlsx(rows, merges=merges)))) == expected


def test_a_failure_mode_without_an_rpn_is_read_as_the_others_are():
    lines = "Leak,Fire,9,Wear,3,2,54\n,Stain,4,Heat,4,5,180\nJam,Stop,7,Dirt,2,2,\n,Noise,3,Rust,5,5,"
    assert ratings(read(HEADER + lines))[2:] == [("7", "2", "2"), ("7", "5", "5")]


def test_severities_listed_in_one_cell():
    rows = [
        HEADER.strip().split(","),
        ["Leak", "Stain\nFire", "4\n9", "Wear", 3, 2, 54],
        [*[None] * 3, "Heat", 4, 5, 180],
    ]
    assert ratings(read(xlsx(rows))) == WORST


@pytest.mark.parametrize(
    ("cause", "rpn", "expected"),
    [("Wear", None, ["9"]), ("Wear\nHeat", None, ["4", "9"]), ("Wear", "24\n54", ["4", "9"])],
)
def test_severities_in_one_cell_are_the_effects_unless_causes_or_rpns_pair_off_with_them(cause, rpn, expected):
    rows = [HEADER.strip().split(","), ["Leak", "Stain\nFire", "4\n9", cause, 3, 2, rpn]]
    assert [severity for severity, _, _ in ratings(read(xlsx(rows)))] == expected


def test_an_action_beside_a_further_effect_is_kept():
    worksheet = read("Failure mode,Effect,S,Cause,O,D,Action\nLeak,Fire,9,Wear,3,2,\n,Stain,4,,,,Add a tray")
    assert [[action.description for action in row.actions] for row in worksheet.rows] == [["Add a tray"]]


@pytest.mark.parametrize(
    "header",
    [
        "Process step,Work element,Function of the process step,Function of the work element",
        "Focus element,Next lower level,Function of the focus element,Next lower level function",
        "Process step,Equipment,Function,Remark",
    ],
)
def test_a_further_cause_in_another_work_element_keeps_the_failure_mode(header):
    worksheet = read(f"""
        {header},Effect,S,Failure mode,Cause,O,D
        Press,Operator,Seat the bush,Load,Binds,7,Too high,Stopped early,3,4
        ,Fixture,,Hold,,,,Chips,2,5
        ,,,Locate,,,,Worn,1,5
        Grease,Pump,,Dose,,,,Air,5,3
    """)
    assert names(worksheet) == ["Too high", "Too high", "Too high", "Air"]
    assert [(row.item, row.function, row.effect) for row in worksheet.rows[1:3]] == [
        ("Press > Fixture", "Seat the bush", "Binds")
    ] * 2
    assert [severity for severity, _, _ in ratings(worksheet)] == ["7", "7", "7", ""]


def test_a_work_element_may_be_known_by_its_function_alone():
    worksheet = read("""
        Process step,Function of work element,Effect,S,Failure mode,Cause,O,D
        Press,Operator loads,Binds,7,Too high,Stopped early,3,4
        ,Fixture holds,,,,Chips,2,5
    """)
    assert (names(worksheet), ratings(worksheet)[1]) == (["Too high"] * 2, ("7", "2", "5"))
