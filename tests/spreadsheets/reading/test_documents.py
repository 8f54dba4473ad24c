import pytest

from tests.spreadsheets.reading.files import names, ratings, read, warned_cells

HEADER = "No.|Failure mode|S|O|D"
RATINGS = [("8", "3", "4"), ("6", "2", "7")]


def table(heading, header, *rows):
    lines = [header, "|".join("-" * len(header.split("|"))), *rows]
    return f"{heading}\n" + "".join(f"|{line}|\n" for line in lines) + "\n"


def items(worksheet):
    return [row.item for row in worksheet.rows]


def test_a_small_table_for_each_failure_mode_is_a_row():
    worksheet = read(
        table("## Leak", "Field|Value|Why", "Cause|Wear|", "Severity|8|Oil on the floor", "O|3|", "Detection|4|")
        + table("## Crack", "Field|Value", "Detection|7", "Severity|6", "O|TBD")
        + table("## Team", "Role|Site", "Design|North")
    )
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], [("8", "3", "4"), ("6", "", "7")])
    assert (worksheet.rows[0].cause, worksheet.rows[0].extra) == ("Wear", {"Notes": "Severity: Oil on the floor"})
    assert warned_cells(worksheet) == ["A17"]


def test_small_tables_do_not_displace_a_table_of_all_rows():
    details = table("## Leak", "Field|Value", "Severity|8", "Occurrence|3", "Detection|4")
    assert ratings(read(table("", HEADER, "1|Leak|8|3|4", "2|Crack|6|2|7") + details)) == RATINGS


def test_a_glossary_of_the_factors_is_no_row():
    glossary = table("## Terms", "Column|Holds", "Severity|1-10", "Occurrence|1-10", "Detection|1-10")
    assert names(read(glossary + table("## FMEA", "Failure mode|Cause", "Leak|Wear"))) == ["Leak"]


def test_a_table_on_its_side_is_not_cut_to_its_first_failure_mode():
    worksheet = read(table("", "Failure mode|Leak|Crack", "Severity|8|6", "Occurrence|3|2", "Detection|4|7"))
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], RATINGS)


@pytest.mark.parametrize(
    "text",
    [
        table("## Pump", HEADER, "1|Leak|8|3|4") + table("## Frame", "Failure mode|Sev|Occ|Det", "Crack|6|2|7"),
        table("## Pump\n### Risks", HEADER, "1|Leak|8|3|4") + table("## Frame\n### Risks", HEADER, "1|Crack|6|2|7"),
    ],
    ids=["other columns", "same subheading"],
)
def test_headings_become_items(text):
    assert items(read(text)) == ["Pump", "Frame"]


def test_rows_that_are_commented_out_are_not_read():
    assert names(read(table("", HEADER, "1|Leak|8|3|4") + "<!--\n|2|Crack|6|2|7|\n-->\n|3|Rust|2|2|2|")) == [
        "Leak",
        "Rust",
    ]


def test_final_assembly_is_an_item_and_not_the_final_ratings():
    worksheet = read(table("## Welding", HEADER, "1|Leak|8|3|4") + table("## Final assembly", HEADER, "1|Crack|6|2|7"))
    assert (items(worksheet), ratings(worksheet)) == (["Welding", "Final assembly"], RATINGS)


def test_a_table_after_the_actions_may_reword_causes_and_add_rows():
    header = f"{HEADER}|Cause"
    worksheet = read(
        table("## Before", header, "1|Leak|8|3|4|Wear", "2|Crack|6|2|7|Heat")
        + table("## After", header, "1|Leak|8|1|4|Less wear", "2|Crack|6|1|3|Heat", "3|Rust|2|2|2|Damp")
    )
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack", "Rust"], [*RATINGS, ("2", "2", "2")])
    assert ratings(worksheet, "residual") == [("8", "1", "4"), ("6", "1", "3")]
    assert worksheet.rows[0].extra == {"Cause (after)": "Less wear"}
