import pytest

from tests.spreadsheets.reading.files import names, ratings, read, roles

FMEA = "No.,Failure mode,Effect,S,O,D,RPN,Priority,Action,Status\n"
FMEA += "1,Leak,Fire,8,3,4,96,H,Seal,Done\n2,Crack,Stop,6,2,7,84,M,,\n"


@pytest.mark.parametrize(
    "line",
    [
        ",,,,,,#VALUE!,#N/A,,",
        "{n},#REF!,#REF!,#REF!,#REF!,#REF!,#REF!,,,",
        "{n},,,#NV,#NV,#NV,#WERT!,,,",
        "{n},0,0,0,0,0,0,0,0,0",
        "FM-{n},,,,,,0,L,,Open",
        "{n},-,-,-,-,-,-,-,-,-",
        "{n},,,1,1,1,1,L,,",
        ",,,10,10,10,1000,H,,",
        "{n},,,Select...,Select...,Select...,,FALSE,,Please select",
        "{n},N/A,N/A,,,,,,,",
    ],
)
@pytest.mark.parametrize("below", ["", "3,Rust,Stain,2,2,2,8,L,,"], ids=["at the end", "in between"])
def test_a_templates_unused_rows_are_skipped(line, below):
    worksheet = read(FMEA + "".join(line.format(n=n) + "\n" for n in range(3, 40)) + below)
    assert names(worksheet) == ["Leak", "Crack", "Rust"][: 2 + bool(below)]
    assert ratings(worksheet)[:2] == [("8", "3", "4"), ("6", "2", "7")]
    assert roles(worksheet) == roles(read(FMEA))
    assert len(worksheet.warnings) <= 1


def test_the_warning_says_where_they_are():
    (warning,) = read(FMEA + ",,,,,,#VALUE!,,,\n" * 3).warnings
    assert str(warning).startswith("Cell G4: 3 rows from here to G6 hold only error values")


def test_ratings_without_a_text_are_no_filler():
    assert len(read(FMEA + "3,,,5,5,5,125,,,\n4,,,4,2,2,16,,,").rows) == 4
    assert len(read("ID,S,O,D\n" + "".join(f"{n},1,1,1\n" for n in range(1, 5))).rows) == 4
