import csv
import io
import json
from dataclasses import asdict
from datetime import date
from importlib.metadata import version

import pytest
import python_calamine
from hypothesis import given
from hypothesis import strategies as st

from risk.spreadsheets.csv_text import guard, unguard
from risk.spreadsheets.reading import ReadError, ReadOptions, SheetSummary, formats, read_worksheet
from scoring import default_scales, scales_to_data
from tests.spreadsheets.reading import files
from tests.spreadsheets.reading.files import HEADER, names, ratings, read, roles, warned_cells, xlsx

LEAK, CRACK = ["Leak", 8, 3, 4], ["Crack", 6, 2, 7]


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        *(
            (name, "Failure mode,S,O,D", "Öl 漏れ")
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
        ),
        ("cp1252", "Failure mode,S,O,D", "Größe “falsch” bei 80 °C"),
        ("cp1252", "Mode de défaillance,Gravité,Fréquence,Détection", "Fuite à l’arrêt"),
        ("mac_roman", "Mode de défaillance,Gravité,Fréquence,Détection", "Fuite à l’arrêt"),
        ("gb18030", "失效模式,严重度,频度,探测度", "密封泄漏"),
        ("gb18030", "Failure mode,S,O,D", "密封圈老化导致漏油"),
        ("cp950", "Failure mode,S,O,D", "軸承磨損"),
        ("cp932", "Failure mode,S,O,D", "軸受の摩耗"),
        ("euc_jp", "Failure mode,S,O,D", "ポンプの油が漏れる"),
        ("cp949", "Failure mode,S,O,D", "베어링 마모"),
        ("cp950", "失效模式,嚴重度,發生度,難檢度", "密封洩漏"),
        ("cp932", "故障モード,影響度,発生度,検出度", "油漏れ"),
        ("cp949", "고장형태,심각도,발생도,검출도", "누유"),
        ("cp1251", "Failure mode,S,O,D", "Утечка масла через уплотнение насоса"),
        ("cp1250", "Wada,Znaczenie,Występowanie,Wykrywalność", "Pęknięcie śruby"),
        ("cp1254", "Hata türü,Şiddet,Olasılık,Saptanabilirlik", "Yağ sızıntısı"),
    ],
)
def test_encodings(encoding, header, name):
    worksheet = read(f"{header}\r\n{name},8,3,4\r\n".encode(encoding))
    assert (names(worksheet), ratings(worksheet)) == ([name], [("8", "3", "4")])
    assert [question.option for question in worksheet.questions] == ([] if "utf" in encoding else ["encoding"])


def test_a_chosen_encoding_is_not_questioned():
    worksheet = read("Failure mode,S,O,D\nNieszczelność,8,3,4".encode("cp1250"), encoding="cp1250")
    assert (names(worksheet), worksheet.questions) == (["Nieszczelność"], [])


def test_one_legacy_byte_does_not_garble_a_utf_8_file():
    assert names(read("Failure mode,S,O,D\nÖlbehälter übervoll,8,3,4\n".encode() + b"Caf\xe9,6,2,7")) == [
        "Ölbehälter übervoll",
        "Café",
    ]


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_delimiters_and_line_ends(delimiter, line_end):
    lines = ["Pump, valve; and hose", delimiter.join(HEADER), delimiter.join(['"Leak, slow;\nor fast"', "8", "3", "4"])]
    worksheet = read(line_end.join(lines).encode())
    assert (worksheet.delimiter, names(worksheet)) == (delimiter, ["Leak, slow;\nor fast"])


def test_the_fence_of_a_code_block_is_no_row():
    worksheet = read("```csv\nFailure mode,S,O,D\nCrack,6,2,7\n```\n")
    assert [(row.name, row.line) for row in worksheet.rows] == [("Crack", 3)]


def test_an_unquoted_delimiter_is_reported():
    worksheet = read("Failure mode,S,O,D\nCrack,6,2,7\nLeak, slow,8,3,4\nJam,5,5,5\nWear,4,4,4")
    assert warned_cells(worksheet)[0] == "A3"


def test_markdown_tables_among_prose():
    worksheet = read(
        r"""
        # Pump FMEA

        | Level | Severity | Occurrence | Detection |
        |---|---|---|---|
        | 10 | Someone is injured | Happens every day | Cannot be found |

        ## Seal
        | Failure mode | S | O | D |
        |:--|--:|--:|--:|
        | **Leak** a \| b<br>`x_1` | **8** | 3 | 4 |

        ## Shaft
        Failure mode | S | O | D
        --- | --- | --- | ---
        Crack | 6 | 2 | 7
        """,
        "fmea.md",
    )
    assert [(row.line, row.item, row.name) for row in worksheet.rows] == [
        (10, "Seal", "Leak a | b\nx_1"),
        (15, "Shaft", "Crack"),
    ]
    assert ratings(worksheet) == [("8", "3", "4"), ("6", "2", "7")]


def test_ods_with_merges_repeats_notes_and_dates():
    annotation = "<office:annotation><text:p>Ask</text:p></office:annotation>"
    note = f"<table:table-cell>{annotation}<text:p>Crack</text:p></table:table-cell>"
    worksheet = read(
        files.ods(
            files.ods_row("", attributes='table:number-rows-repeated="2"'),
            files.ods_row(*HEADER, "Action", "Due"),
            files.ods_row("Leak", files.ods_cell(8, 'table:number-rows-spanned="2"'), 3, 4, "Seal", date(2025, 3, 14)),
            files.ods_row(note, "<table:covered-table-cell/>", files.ods_cell(2, 'table:number-columns-repeated="2"')),
        )
    )
    assert [(row.line, row.name) for row in worksheet.rows] == [(4, "Leak"), (5, "Crack")]
    assert ratings(worksheet) == [("8", "3", "4"), ("8", "2", "2")]
    assert worksheet.rows[0].actions[0].due == date(2025, 3, 14)


@pytest.mark.parametrize("write", [files.xls, files.xlsm, xlsx])
def test_excel_formats_keep_their_merges_and_places(write):
    worksheet = read(write([[], [None, *HEADER], [None, *LEAK], [None, "Größe 漏れ", None, 2, 7]], merges=["C3:C4"]))
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Größe 漏れ"], [("8", "3", "4"), ("8", "2", "7")])
    assert (worksheet.columns[0].letter, worksheet.rows[0].line) == ("B", 3)


def test_the_contents_decide_the_format_rather_than_the_name():
    assert read(xlsx([HEADER, LEAK]), "fmea.csv").format == "xlsx"
    assert read("Failure mode\tS\tO\tD\nLeak\t8\t3\t4", "fmea.xls").format == "csv"


@pytest.mark.parametrize("cell", ["**8**", "***8***", "_8_", "<b>8</b>", "~~9~~ 8", "`8`"])
def test_markdown_styles_are_taken_off_ratings(cell):
    assert ratings(read(f"|Failure mode|S|O|D|\n|-|-|-|-|\n|Leak|{cell}|3|4|")) == [("8", "3", "4")]


def test_a_bar_in_markdown_is_text_inside_code_and_reported_elsewhere():
    worksheet = read("|Failure mode|S|O|D|\n|-|-|-|-|\n|`a|b` fails|8|3|4|\n|Jam|5|5|5|\n|This|that|6|2|7|")
    assert (names(worksheet)[0], ratings(worksheet)[0]) == ("a|b fails", ("8", "3", "4"))
    assert warned_cells(worksheet)[0] == "A5"


def test_sheets_of_scales_and_summaries_yield_to_the_worksheet():
    levels = range(1, 11)
    sheets = {
        "Severity": [["Effect", "Criteria", "Severity"], *(["Some harm", "A sentence", n] for n in levels)],
        "Scales": [["Severity", "Description", "Occurrence", "Detection"], *([n, "A sentence", n, n] for n in levels)],
        "Pareto": [["Failure mode", "Frequency"], ["Leak", 9], ["Crack", 2], ["Jam", 4]],
        "Top risks": [HEADER, LEAK],
        "FMEA": [[*HEADER, "Cause"], [*LEAK, "Wear"]],
    }
    assert read(xlsx(sheets=sheets)).sheet == "FMEA"


def test_our_own_worksheet_wins_and_its_marked_columns_get_no_role():
    own = [["Kite no.", *HEADER, "Cause (extra)", "Kite key"], [1, *LEAK, "Kept", "abc"]]
    worksheet = read(xlsx(sheets={"Ranking": [HEADER, LEAK, CRACK], "Worksheet": own}))
    assert (worksheet.sheet, roles(worksheet)[-2:]) == ("Worksheet", ["extra", "ignore"])


def test_an_error_value_is_reported_rather_than_taken_for_a_blank():
    data = files.with_sheet_xml(xlsx([HEADER, LEAK, CRACK]), b'<c r="B2"><v>8</v>', b'<c r="B2" t="e"><v>#REF!</v>')
    assert '"#REF!" is not a rating' in read(data).warnings[0].message


def test_the_sheet_with_most_rated_rows_is_taken_and_the_others_named():
    data = xlsx(sheets={"Cover": [["Pump FMEA"]], "Example": [HEADER, LEAK], "PFMEA ": [HEADER, LEAK, CRACK]})
    worksheet = read(data)
    assert worksheet.sheet == "PFMEA "
    assert worksheet.sheets == [
        SheetSummary("Cover", 0, 0),
        SheetSummary("Example", 1, 1),
        SheetSummary("PFMEA ", 2, 2),
    ]
    assert '"Example" (1)' in worksheet.warnings[0].message
    assert names(read(data, sheet="example")) == ["Leak"]
    with pytest.raises(ReadError, match=r'There is no sheet "DFMEA"\. Choose from "Cover", "Example"'):
        read(data, sheet="DFMEA")


def test_a_hidden_sheet_yields_to_a_visible_one():
    assert read(xlsx(sheets={"Now": [HEADER, LEAK], "Old": [HEADER, LEAK, CRACK]}, hidden=["Old"])).sheet == "Now"


def test_a_small_example_does_not_stand_in_for_a_refused_sheet():
    with pytest.raises(ReadError, match='Sheet "Real"'):
        read(xlsx(sheets={"Example": [HEADER, LEAK], "Real": [HEADER, *[["Leak", 80, 30, 40]] * 3]}))


def test_unknown_columns_can_be_shown_and_then_mapped():
    text = "Vika,X,Y,Z\nVuoto,8,3,4"
    with pytest.raises(ReadError, match="No column of failure modes or ratings") as refusal:
        read(text)
    assert [(column.letter, column.samples) for column in refusal.value.worksheet.columns][:2] == [
        ("A", ["Vuoto"]),
        ("B", ["8"]),
    ]
    worksheet = read(text, columns={"A": "name", "B": "severity", "C": "occurrence", "D": "detection"})
    assert (names(worksheet), ratings(worksheet)) == (["Vuoto"], [("8", "3", "4")])


def test_a_chosen_role_moves_from_the_column_that_had_it():
    worksheet = read("Failure mode,S,O,D,Customer\nLeak,8,3,4,9", columns={"E": "severity"})
    assert roles(worksheet) == ["name", "extra", "occurrence", "detection", "severity"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"Z": "name"}}, 'no column "Z"'),
        ({"columns": {"A": "colour"}}, 'cannot be "colour"'),
        ({"columns": {"B": "severity", "C": "severity"}}, "B and C are each set to"),
        ({"encoding": "klingon"}, 'no encoding "klingon"'),
        ({"encoding": "hex"}, 'no encoding "hex"'),
        ({"delimiter": "ab"}, "cannot separate cells"),
        ({"top": 12}, "3 to 10"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(ReadError, match=message):
        read("Failure mode,S,O,D\nLeak,8,3,4", **options)


def test_options_survive_json():
    options = ReadOptions(scales=scales_to_data(default_scales(5)), columns={"A": "name"})
    stored = ReadOptions(**json.loads(json.dumps(asdict(options))))
    assert read_worksheet(b"Failure mode,S,O,D\nLeak,5,3,4", "", stored).scales.top == 5


@given(st.text("'=+-@\t\r\n a1"))
def test_guarded_text_is_no_formula_and_comes_back(text):
    assert not guard(text).lstrip().startswith(("=", "+", "-", "@"))
    assert unguard(guard(text)) == text


@given(st.text("'=+-@\",;\n aé漏").map(str.strip).filter(bool))
def test_text_survives_a_guarded_csv_file(text):
    file = io.StringIO()
    csv.writer(file).writerows([[*HEADER, "Cause"], [*LEAK, guard(text)]])
    assert read(file.getvalue().encode()).rows[0].cause == text


@pytest.mark.parametrize("line", ['"{}"', "{};;;", '"{}";'])
def test_a_file_that_excel_saved_as_one_column(line):
    text = "\n".join(map(line.format, ["Failure mode,S,O,D", "Leak,8,3,4"]))
    assert ratings(read(text)) == [("8", "3", "4")]


def test_an_xls_whose_directory_is_out_of_order():
    data = files.xls([HEADER, LEAK, ["Größe 漏れ", None, 2, 7]], merges=["B2:B3"], unsorted=True)
    # Earlier versions read it themselves.
    if tuple(map(int, version("python-calamine").split(".")[:2])) >= (0, 11):
        with pytest.raises(python_calamine.CalamineError):
            python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheet = read(data)
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Größe 漏れ"], [("8", "3", "4"), ("8", "2", "7")])


@pytest.mark.parametrize("unsorted", [False, True])
def test_an_error_value_is_reported_in_an_xls_as_in_an_xlsx(unsorted):
    cell = b'<c r="B2" t="e"><v>#DIV/0!</v>'
    expected = read(files.with_sheet_xml(xlsx([HEADER, LEAK, CRACK]), b'<c r="B2"><v>8</v>', cell))
    worksheet = read(files.xls([HEADER, ["Leak", "#DIV/0!", 3, 4], CRACK], unsorted=unsorted))
    assert (worksheet.rows, worksheet.warnings) == (expected.rows, expected.warnings)
    assert warned_cells(worksheet) == ["B2"]


def test_the_prose_of_a_markdown_document_is_kept():
    text = b"# Key\n- **D**: 10 is never found\n\n|Failure mode|S|O|D|\n|-|-|-|-|\n|Leak|8|3|4|"
    assert formats.load(text, "", ReadOptions()).sheets[0].prose == ["Key", "D: 10 is never found"]
