import pytest

from tests.spreadsheets.reading.files import names, read, warned_cells, xlsx

HEADER = ["No.", "Function", "Failure mode", "Effect", "S", "Cause", "O", "D"]
LEAK, CRACK, RUST = (
    [1, "Seal", "Leak", "Oil loss", 8, "Wear", 3, 4],
    [2, "Carry", "Crack", "Stop", 6, "Heat", 2, 7],
    [3, "Last", "Rust", "Stain", 2, "Damp", 5, 5],
)


def items(worksheet):
    return [row.item for row in worksheet.rows]


def sectioned(*lines, merges=()):
    return read(xlsx([HEADER, *lines], merges=merges))


@pytest.mark.parametrize("column", range(len(HEADER)))
@pytest.mark.parametrize(
    ("title", "item"),
    [
        ("System element: {}", "{}"),
        ("Process step 20 – {}", "Process step 20 – {}"),
        ("OP10 - {}", "OP10 - {}"),
        ("Systemelement: {}", "{}"),
        ("工序：{}", "{}"),
    ],
)
def test_a_labelled_title_is_an_item_in_any_column(column, title, item):
    pump, frame = ([None] * column + [title.format(name)] for name in ("Pump", "Frame"))
    worksheet = sectioned(pump, LEAK, frame, CRACK, RUST)
    assert items(worksheet) == [item.format(name) for name in ("Pump", "Frame", "Frame")]
    assert worksheet.warnings == []


@pytest.mark.parametrize(("first", "last"), [("A", "H"), ("B", "H"), ("C", "D"), ("D", "H")])
def test_a_merged_title_needs_no_label(first, last):
    before = [None] * (ord(first) - ord("A"))
    merges = [f"{first}{line}:{last}{line}" for line in (2, 4)]
    worksheet = sectioned([*before, "Pumppu"], LEAK, [*before, "Source"], CRACK, merges=merges)
    assert (items(worksheet), worksheet.warnings) == (["Pumppu", "Source"], [])


@pytest.mark.parametrize(
    ("pump", "frame", "expected"),
    [
        (["System element:", "Pump"], ["System element:", "Frame"], ["Pump", "Frame"]),
        (["Process step", None, "Pump"], ["Process step", None, "Frame"], ["Pump", "Frame"]),
        (["Pump"] * 8, ["Frame"] * 8, ["Pump", "Frame"]),
        ([10, "Station: Pump"], [20, "Station: Frame"], ["Pump", "Frame"]),
        (["Step 10", "Pump"], ["Step 20", "Frame"], ["Step 10 Pump", "Step 20 Frame"]),
    ],
)
def test_a_title_in_several_cells(pump, frame, expected):
    worksheet = sectioned(pump, LEAK, frame, CRACK)
    assert (items(worksheet), worksheet.warnings) == (expected, [])


def test_a_numbered_title_above_its_numbered_rows():
    worksheet = read("No.,Failure mode,S,O,D\n1,Pump,,,\n1.1,Leak,8,3,4\n2,Frame,,,\n2.1,Crack,6,2,7")
    assert (names(worksheet), items(worksheet)) == (["Leak", "Crack"], ["1 Pump", "2 Frame"])


def test_plain_titles_among_the_failure_modes_are_a_guess_with_one_warning():
    worksheet = read("Failure mode,Effect,S,O,D\nPump,,,,\nLeak,Oil loss,8,3,4\nFrame,,,,\nCrack,Stop,6,2,7")
    assert (items(worksheet), warned_cells(worksheet)) == (["Pump", "Frame"], ["A2"])


def test_an_unrated_failure_mode_that_starts_like_a_title_stays_one():
    worksheet = read("Failure mode,Effect,S,O,D\nLeak,Oil loss,8,3,4\nStep 3 skipped,,,,\nCrack,Stop,6,2,7")
    assert (names(worksheet), items(worksheet)) == (["Leak", "Step 3 skipped", "Crack"], [""] * 3)


@pytest.mark.parametrize(("upper", "lower"), [("System: ", "Component: "), ("", "")], ids=["labelled", "plain"])
def test_two_levels_of_titles_are_a_path(upper, lower):
    worksheet = sectioned(
        *([f"{upper}Drive"], [f"{lower}Pump"], LEAK, [f"{lower}Shaft"], CRACK, [f"{upper}Body"], [f"{lower}Lid"], RUST)
    )
    assert (items(worksheet), worksheet.warnings) == (["Drive > Pump", "Drive > Shaft", "Body > Lid"], [])


def test_numbers_say_how_deep_a_title_is():
    worksheet = sectioned(["1 Drive"], LEAK, ["1.1 Shaft"], CRACK, ["2 Body"], RUST)
    assert items(worksheet) == ["1 Drive", "1 Drive > 1.1 Shaft", "2 Body"]


def test_a_section_without_rows_is_no_parent_of_the_next():
    worksheet = sectioned(["Station: Wash"], ["Station: Pump"], LEAK)
    assert (items(worksheet), warned_cells(worksheet)) == (["Pump"], ["A2"])


def test_titles_stand_above_a_column_of_items():
    worksheet = read("""
        Item,Failure mode,S,O,D
        Subsystem: Drive
        Pump,Leak,8,3,4
        ,Jam,5,5,5
        Subsystem: Body
        Lid,Crack,6,2,7
    """)
    assert (items(worksheet), warned_cells(worksheet)) == (["Drive > Pump", "Drive > Pump", "Body > Lid"], [])


@pytest.mark.parametrize("between", ["\n", ",", " | "], ids=["next line", "next cell", "same cell"])
def test_a_function_under_a_title_is_its_rows_function(between):
    worksheet = read(
        f"Failure mode,Effect,S,O,D\nSystem element: Pump{between}Function: Move oil\nLeak,Oil loss,8,3,4\n"
        "Function: Run quietly\nRattle,Noise,2,2,2\nSystem element: Frame\nCrack,Stop,6,2,7"
    )
    assert [(row.item, row.function) for row in worksheet.rows] == [
        ("Pump", "Move oil"),
        ("Pump", "Run quietly"),
        ("Frame", ""),
    ]
    assert worksheet.warnings == []


def test_a_last_section_that_is_not_rated_yet_is_one_too():
    worksheet = sectioned(["Station: Pump"], LEAK, ["Station: Frame"], [2, "Carry", "Crack", "Stop"])
    assert items(worksheet) == ["Pump", "Frame"]


def test_a_section_goes_on_under_a_repeated_header():
    worksheet = sectioned(["Station: Pump"], LEAK, ["Station: Frame"], HEADER, CRACK, HEADER, RUST)
    assert (items(worksheet), worksheet.warnings) == (["Pump", "Frame", "Frame"], [])


def test_titles_above_each_tables_header():
    table = "System element: {}\nFunction: {}\nFailure mode,Effect,S,O,D\nLeak,Fire,8,3,4\n\n"
    worksheet = read(
        xlsx([line.split(",") for line in (table * 2).format("Pump", "Seal", "Frame", "Carry").split("\n")])
    )
    assert [(row.item, row.function) for row in worksheet.rows] == [("Pump", "Seal"), ("Frame", "Carry")]
    assert worksheet.warnings == []


def test_formulas_that_are_copied_down_do_not_hide_a_title():
    worksheet = read("No.,Failure mode,S,O,D,Band\n1,Station: Fill,,,,#VALUE!\n2,Leak,8,3,4,High")
    assert (names(worksheet), items(worksheet)) == (["Leak"], ["Fill"])


def test_lone_texts_without_an_id_among_numbered_rows_are_items():
    worksheet = read("ID,Failure mode,S,O,D\n-,Pump,-,-,-\n1,Leak,8,3,4\n-,Frame,-,-,-\n2,Rust,2,5,5")
    assert (names(worksheet), items(worksheet)) == (["Leak", "Rust"], ["Pump", "Frame"])
    assert len(worksheet.warnings) == 1
