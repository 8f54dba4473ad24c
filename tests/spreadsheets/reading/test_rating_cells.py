import pytest

from tests.spreadsheets.reading.files import ratings, read, warned_cells

LEAK = [("8", "3", "4")]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(
            ("S O D", cell)
            for cell in ("8 3 4", "8, 3, 4", "8,3,4", "8-3-4", "8 – 3 – 4", "8x3x4", "8 X 3 X 4", "8.3.4")
        ),
        *(
            ("S/O/D", cell)
            for cell in ("8\n3\n4", "8  /  3  /  4", "８／３／４", "(8, 3, 4)", "8/3/4 (96)", "96 = 8*3*4")
        ),
        *(("O-S-D", cell) for cell in ("3 8 4", "S8 O3 D4", "O=3, D=4, S=8", "S: 8\nO: 3\nD: 4", "S8O3D4", "S8xO3xD4")),
        *(("S/O/D", cell) for cell in ("8 / 3 / 4 = RPN 96", "8/3/4 (RPN 96)", "8/3/4 → RPZ: 96")),
        ("Ratings (D, O, S)", "4 3 8"),
        ("Occ / Sev / Det", "3 8 4"),
        ("S, O, D", "Sev 8, Occ 3, Det 4"),
        ("O x S x D", "3 x 8 x 4 = 96"),
        ("A/B/E", "3 8 4"),
        ("B/A/E", "A3 B8 E4"),
        ("R Z W", "3 8 4"),
        ("F×G×D", "3×8×4"),
        ("О/С/Д", "3 8 4"),
        ("Ş/O/S", "8/3/4"),
        ("Rating", "S8 O3 D4"),
        ("発生度/影響度/検出度", "3・8・4"),
    ],
)
def test_three_ratings_in_one_cell(header, cell):
    assert ratings(read(f'Failure mode;"{header}";Action\nLeak;"{cell}";Reseal', delimiter=";")) == LEAK


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("7,5 / 3 / 4", ("7.5", "3", "4")),
        ("6-8 3? 4", ("6-8", "3?", "4")),
        ("8/3/-", ("8", "3", "")),
        ("H/L/M", ("H", "L", "M")),
    ],
)
def test_each_of_three_ratings_stays_whole(cell, expected):
    assert ratings(read(f"Failure mode;S/O/D\nLeak;{cell}")) == [expected]


@pytest.mark.parametrize(
    "text",
    [
        "Failure mode;S O D;RPN;Action;S O D;RPN\nLeak;8 3 4;96;Reseal;8 1 2;16",
        "Failure mode;S;O;D;Action;S O D;RPN\nLeak;8;3;4;Reseal;8 1 2;16",
        "Failure mode;O S D;RPN\nLeak;3 8 4 → 1 8 2;96",
    ],
)
def test_three_more_ratings_are_the_residual_ones(text):
    worksheet = read(text)
    assert (ratings(worksheet), ratings(worksheet, "residual"), worksheet.warnings) == (LEAK, [("8", "1", "2")], [])


@pytest.mark.parametrize(
    ("typed", "canonical"),
    [
        ("(1/10,000)", "1/10000"),
        ("[1 in 2.000]", "1 in 2000"),
        ("（1/500）", "1/500"),
        ("Remote (1 in 10 000)", "1 in 10000"),
        ("Low: < 1 in 2,000", "1 in 2000"),
        ("1/1000 (seldom)", "1/1000"),
        ("≤1/1000", "1/1000"),
        ("(>= 1 in 20)", "1 in 20"),
        ("about 1 per 10k parts", "1 in 10000"),
        ("(1 in 2 million)", "1 in 2000000"),
        ("5 per thousand", "5 in 1000"),
        ("1/10.000", "1/10000"),
        ("1:5000", "1 in 5000"),
        ("1 von 1.000", "1 in 1000"),
        ("1 из 100", "1 in 100"),
        ("1/1000以下", "1/1000"),
        ("(0.5%)", "0.5%"),
        ("< 50 ppm", "50 ppm"),
        ("(10^-4)", "p=0.0001"),
        ("2×10⁻³", "p=0.002"),
        ("4 (1/1000)", "4"),
        ("(4)", "4"),
    ],
)
def test_a_rate_among_other_text(typed, canonical):
    assert ratings(read(f"Failure mode;S;O;D\nLeak;8;{typed};4")) == [("8", canonical, "4")]


@pytest.mark.parametrize("typed", ["(1 in 10 years)", "2 per 1000 hours", "(3/2)", "< 3", "3:4"])
def test_what_is_no_share_of_cases_is_reported(typed):
    worksheet = read(f"Failure mode;S;O;D\nLeak;8;{typed};4\nCrack;6;2;7")
    assert (ratings(worksheet)[0], warned_cells(worksheet)) == (("8", "", "4"), ["C2"])


@pytest.mark.parametrize(
    "words",
    [
        "Catastrophic;Unlikely;Difficult",
        "katastrophal;selten;schwierig",
        "Катастрофическая;Редко;Трудно",
        "Katastrofalne;Rzadko;Trudna",
        "FELAKET;NADİR;ZOR",
        "致命的;まれ;困難",
        "Bencana;Jarang;Sulit",
    ],
)
def test_ratings_in_words_are_read_and_reported(words):
    worksheet = read(f"Failure mode;Severity;Occurrence;Detection\nLeak;{words}")
    assert (ratings(worksheet), warned_cells(worksheet)) == ([("10", "L", "H")], ["B2", "C2", "D2"])


def test_a_high_detection_in_another_language_is_asked_about():
    text = "Fehler;Bedeutung;Auftreten;Entdeckung\nLeck;hoch;gering;hoch"
    (question,) = (worksheet := read(text)).questions
    assert (ratings(worksheet), question.option, question.assumed) == ([("H", "L", "L")], "reversed", "none")
    answered = read(text, reversed=question.choices[1][0])
    assert (ratings(answered), answered.questions) == ([("H", "L", "8")], [])
