import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from risk.spreadsheets.reading import ReadError, ReadOptions, formats
from risk.spreadsheets.reading.formats import quotes
from tests.spreadsheets.reading.files import names, ratings, read

HEADER = ["Failure mode", "Effect", "Cause", "S", "O", "D", "Action"]
ROWS = [
    ["Leak", "Oil loss", "Wear", "8", "3", "4", "Harden"],
    ["Crack", "Stops", "Shock", "6", "2", "7", "Damp"],
    ["Jam", "Noise", "Dirt", "5", "5", "1", "Filter"],
    ["Rust", "Stain", "Salt", "2", "9", "3", "Paint"],
]


def loaded(text):
    return formats.load(text.encode(), "", ReadOptions()).sheets[0]


def typed(changes, delimiter=","):
    rows = [[changes.get((line, at), cell) for at, cell in enumerate(row)] for line, row in enumerate(ROWS, 2)]
    return "\n".join(map(delimiter.join, [HEADER, *rows]))


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    ("changes", "rows"),
    [
        ({(3, 1): '"'}, "Row 3 has"),
        ({(3, 1): '"', (4, 1): '"'}, "Rows 3 and 4 have"),
        ({(3, 1): '"', (5, 2): '"'}, "Rows 3 and 5 have"),
        ({(3, 1): '"', (4, 1): '"', (5, 1): '"'}, "Rows 3 to 5 have"),
        ({(3, 1): '"', (3, 2): '"'}, "Row 3 has"),
        ({(line, at): '"' for line in (3, 4, 5) for at in (1, 2)}, "Rows 3 to 5 have"),
        ({(3, 1): '"', (3, 6): '"'}, "Row 3 has"),
        ({(3, 6): '"', (4, 6): '"'}, "Rows 3 and 4 have"),
        ({(5, 6): '"'}, "Row 5 has"),
        ({(3, 1): ' " ', (4, 1): ' " '}, "Rows 3 and 4 have"),
        ({(3, 1): '"', (4, 2): 'Pipe 3/4"'}, "Row 3 has"),
        ({(2, 0): '"Leak'}, "Row 2 has"),
        ({(2, 0): '"Leak', (4, 0): '"Jam"'}, "Row 2 has"),
        ({(2, 1): '"Oil loss', (3, 1): 'Gap of 2"'}, "Row 2 has"),
        ({(2, 1): '"Oil loss', (2, 2): 'Gap of 2"'}, "Row 2 has"),
        ({(2, 3): '"8'}, "Row 2 has"),
        ({(2, 2): '"Pipe 3/4""'}, "Row 2 has"),
        ({(2, 1): '"Oil\nloss"', (3, 1): '"', (4, 1): '"', (4, 2): '"Dirt\nor sand"'}, "Rows 3 and 4 have"),
        ({(2, 1): '"Oil\nloss"', (2, 2): '"Wear', (3, 2): 'Gap of 2"'}, "Row 2 has"),
        ({(2, 6): '"Harden', (3, 6): '"Damp\nor stiffen"'}, "Row 2 has"),
        ({(3, 1): '"', (3, 2): '"Shock\nor heat"'}, "Row 3 has"),
    ],
)
def test_a_stray_quote_costs_no_row_and_no_rating(changes, rows, delimiter):
    worksheet = read(typed(changes, delimiter).encode())
    assert names(worksheet) == [row[0] for row in ROWS]
    assert ratings(worksheet) == [tuple(row[3:6]) for row in ROWS]
    assert worksheet.warnings[0].message.startswith(f"{rows} a quote")


def test_ditto_marks_repeat_the_cell_above():
    worksheet = read(typed({(3, 0): '"', (4, 0): '"', (3, 3): '"', (4, 3): '"'}))
    assert names(worksheet) == ["Leak", "Leak", "Leak", "Rust"]
    assert [levels[0] for levels in ratings(worksheet)] == ["8", "8", "8", "2"]


@pytest.mark.parametrize(
    ("cell", "text"),
    [('Pipe 3/4" worn', 'Pipe 3/4" worn'), ('"3/4" pipe, worn"', '3/4" pipe, worn'), ('"Wear', "Wear")],
)
def test_the_text_around_a_stray_quote_is_kept(cell, text):
    assert read(typed({(2, 2): cell})).rows[0].cause == text


@pytest.mark.parametrize(
    "text",
    [
        'Failure mode,Effect,S,O,D,Notes\nLeak,Loss,8,3,4\nCrack,",6,2,7\nJam,",5,5,1\n',
        '"Failure\nmode",Effect,"Cause\n(why)",S,O,D\nLeak,a,b,8,3,4\nCrack,",",6,2,7\nJam,",c,5,5,1\n',
        '"Pump FMEA\nFailure mode;S;O;D\nLeak;8;3;4\nCrack;6;2;7\nJam;5;5;1\n',
        '"Pump FMEA\n"Failure mode",S,O,D\nLeak,8,3,4\nCrack,6,2,7\nJam,5,5,1\n',
        'Failure mode,Cause,S,O,D\nLeak,"Wear,H,L,M\nCrack,Gap 2",M,L,H\nJam,Dirt,L,L,L\n',
        'Failure mode,Cause,Effect\nLeak,Wear,Loss\nCrack,",Stop\nJam,",Noise\n',
    ],
)
def test_stray_quotes_in_short_rows_titles_and_tables_without_numbers(text):
    assert names(read(text)) == ["Leak", "Crack", "Jam"]


def test_a_quote_that_is_open_for_longer_than_any_cell():
    sheet = loaded('Failure mode,S,O,D\n"Leak,8,3,4\n' + f"{'Crack ' * 200},6,2,7\n" * 200)
    assert (len(sheet.rows), sheet.rows[1]) == (202, ["Leak", "8", "3", "4"])


def test_mending_ends_within_its_budget(monkeypatch):
    monkeypatch.setattr(quotes, "_MOST_STEPS", 1000)
    with pytest.raises(ReadError, match="too many quotes"):
        loaded("Failure mode,S,O,D\n" + 'a"b,"c,3,4\n' * 500)


texts = st.lists(st.sampled_from(["Seal", " worn", ", ", "; ", "\n", '"', ' 3/4"', " 7", "1. "]), min_size=1).map(
    lambda parts: "".join(parts).strip() or "Seal"
)


@settings(max_examples=60)
@given(st.lists(st.tuples(texts, texts, texts, texts), min_size=1, max_size=4), st.sampled_from(",;\t"), st.booleans())
def test_a_file_that_keeps_the_rules_is_read_by_them(cells, delimiter, quote_all):
    rows = [HEADER, *([*row[:3], "8", "3", "4", row[3]] for row in cells)]
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL).writerows(rows)
    sheet = loaded(file.getvalue())
    assert (sheet.rows, sheet.warnings) == (rows, [])


@settings(max_examples=60)
@given(st.sets(st.tuples(st.integers(2, 5), st.sampled_from([0, 1, 2, 3, 6]))), st.sampled_from(",;\t"))
def test_ditto_marks_anywhere_leave_every_cell_in_its_place(places, delimiter):
    text = typed(dict.fromkeys(places, '"'), delimiter)
    assert loaded(text).rows == [line.split(delimiter) for line in text.split("\n")]


@pytest.mark.parametrize("piece", ['"', '"\n', '"""\n', '","\n', '",",",\n'])
def test_a_file_of_nothing_but_quotes_is_refused_unread(piece):
    with pytest.raises(ReadError, match="nothing but quotes"):
        loaded(piece * (2_000_000 // len(piece)))


@pytest.mark.parametrize("piece", ['"\n', '"""\n', '","\n'])
def test_quotes_under_a_header_get_only_the_search_that_its_text_pays_for(piece):
    records = quotes.Records("Failure mode,Cause,S,O,D\nLeak,Wear,8,3,4\n" + piece * 400_000, ",")

    with pytest.raises(ReadError, match="too many quotes"):
        list(records)
    assert records.steps < 200_000
