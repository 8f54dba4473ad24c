import contextlib
import io
import random
import struct
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from risk import limits
from risk.spreadsheets.reading import ReadError, ReadOptions, formats
from risk.spreadsheets.reading.formats import xml_events
from risk.spreadsheets.reading.formats.documents import blocks
from scoring import Settings
from scoring.scores import score_panel
from tests.spreadsheets.reading import files
from tests.spreadsheets.reading.files import HEADER, read, xlsx

ROWS = [HEADER, ["Leak", 8, 3, 4]]
CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from fmea_site.score_command import main
sys.exit(main(["-", "--format", "csv"]))
"""


def bomb():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
        packed.open("content.xml", "w") as part,
    ):
        for _ in range(600):
            part.write(bytes(2**20))
    return file.getvalue()


def bomb_that_claims_to_be_small():
    return bomb().replace(struct.pack("<I", 600 * 2**20), struct.pack("<I", 1000))


def far_corner_out_of_order():
    return files.with_sheet_xml(xlsx(ROWS), b'<c r="B2">', b"<c r='XFD1048576'>")


def repeated_ods(rows, columns):
    cell = files.ods_cell("x", f'table:number-columns-repeated="{columns}"')
    return files.ods(files.ods_row(*HEADER), files.ods_row(cell, attributes=f'table:number-rows-repeated="{rows}"'))


def far_corner_ods():
    return files.ods(
        *(files.ods_row(*row) for row in ROWS),
        files.ods_row("", attributes='table:number-rows-repeated="1048573"'),
        files.ods_row(files.ods_cell("", 'table:number-columns-repeated="16383"'), "x"),
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
@pytest.mark.parametrize(
    ("build", "status", "answer"),
    [
        (bomb, 2, "unpacks to more than the limit of 200 MB"),
        (bomb_that_claims_to_be_small, 2, "damaged"),
        (lambda: xlsx(ROWS, cells={"XFD1048576": "x"}), 0, "Leak,,,8,3,4"),
        (lambda: xlsx(ROWS, merges=["F5:G6"], cells={"XFD1": "x", "F1048576": "x"}), 0, "Leak,,,8,3,4"),
        (far_corner_out_of_order, 2, "too large"),
        (lambda: files.xls(ROWS, cells={"IV65536": "x"}), 2, "too large"),
        (far_corner_ods, 0, "Leak,,,8,3,4"),
        (lambda: repeated_ods(10**9, 4), 2, "too large"),
        (lambda: repeated_ods(1, 10**9), 2, "256 columns"),
        (lambda: b"Failure mode,S,O,D\n" + b"," * 16_000 + b"x\n" + b"a\n" * 400_000, 2, "limit"),
        (lambda: b"a," * 9_000_000, 2, "256 columns"),
    ],
)
def test_hostile_files_get_an_answer_under_a_cap_on_memory_and_time(build, status, answer):
    run = subprocess.run([sys.executable, "-c", CAPPED], input=build(), capture_output=True)
    assert run.returncode == status, run.stderr
    assert answer in (run.stdout + run.stderr).decode()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: bytes(limits.UPLOAD_BYTES + 1), "limit of 20 MB"),
        pytest.param(
            lambda: b"Failure mode\n" + b"Leak\n" * (limits.ROWS + 1), "limit of 100,000", marks=pytest.mark.slow
        ),
        (lambda: xlsx([HEADER + ["x"] * 253, ROWS[1]]), "256 columns"),
        (lambda: xlsx([HEADER, ["x" * 10_001, 8, 3, 4]]), 'Sheet "FMEA", cell A2: .* limit is 10,000'),
        (lambda: "Failure mode,S,O,D\n" + "x" * 200_000, "Row 2 .* 10,000 characters"),
        (lambda: "Failure mode,Expert,S,O,D\n" + "".join(f"Leak,E{n},8,3,4\n" for n in range(201)), "limit is 200"),
        (lambda: "Kite no.,Item,Failure mode\n1," + " > ".join("a" * 21) + ",Leak", "limit of 20"),
        (lambda: b"", "empty"),
        (lambda: "Failure mode,S,O,D\n", "no failure modes"),
        (lambda: xlsx([]), "nothing in it"),
        (lambda: xlsx(ROWS)[:2000], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(2000), "damaged"),
        (lambda: files.with_sheet_xml(xlsx(ROWS), b"</sheetData>", b"<"), "damaged"),
        (lambda: files.ods(prolog='<!DOCTYPE a [<!ENTITY b "c">]>'), "damaged"),
        (lambda: files.archive({"notes.txt": ""}), "not a spreadsheet"),
        (lambda: b"%PDF-1.7", "PDF"),
        (lambda: b"Failure mode,S,O,D\nLe\0ak,8,4,6\n", "Line 2 has a NUL byte"),
        (lambda: b"Failure mode,S,O,D\nLe\0a\0k\0,8,4,6\n", "Line 2 has a NUL byte"),
        (lambda: b"Failure mode,S,O,D\nFuite \xe0 l'arbre\0,8,4,6\n", "Line 2 has a NUL byte"),
        (lambda: bytes(4096), "nothing but NUL bytes"),
        (lambda: "Failure mode,Expert,Weight,S\nLeak,Design,1e308,8\n", 'C2: the weight "1e308" is too large'),
        (lambda: xlsx([["Failure mode", "Expert", "Weight", "S"], ["Leak", "Design", 1e308, 8]]), "is too large"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither a spreadsheet nor text"),
        (lambda: "<html><p>Leak", "web page has no table"),
        (lambda: "<html><frameset><frame src='fmea_files/sheet001.htm'>", "folder beside it"),
        (lambda: files.docx(files.word_paragraph("Leak")), "Word document has no table"),
        (lambda: files.compound_file("WordDocument", b""), r"old format \(\.doc\).*save it as \.docx"),
        (lambda: files.compound_file("PowerPoint Document", b""), "PowerPoint"),
        (lambda: files.archive({"ppt/presentation.xml": ""}), "PowerPoint"),
        (lambda: rb"{\rtf1\ansi Leak}", r"RTF.*save it as \.docx"),
        (lambda: '<?xml version="1.0"?><fmea/>', "XML or JSON"),
        (lambda: files.docx("", prolog='<!DOCTYPE a [<!ENTITY b "c">]>'), "damaged"),
        (lambda: files.docx("", prolog='<!DOCTYPE a [<!ENTITY b SYSTEM "fmea.xml">]>'), "damaged"),
        (lambda: files.docx("<w:sdt>" * 300 + "</w:sdt>" * 300), "damaged"),
        (lambda: files.excel_xml("").replace(b"<Workbook", b'<!DOCTYPE a [<!ENTITY b "c">]><Workbook'), "damaged"),
        (lambda: files.ods("</table:table><table:table>" * 1001), "more than 1,000 sheets"),
        (lambda: "<table><tr><td>" * 21, "nested deeper than the limit of 20"),
        (lambda: "<table></table>" * 5001, "more tables than the limit"),
        (lambda: "<table><tr>" + "<td>x" * 257, "256 columns"),
        (lambda: "<table><tr>" + "<td rowspan=0>" * 2000 + "<tr><td>x", "256 columns"),
    ],
)
def test_a_refusal_names_its_cause(build, message):
    with pytest.raises(ReadError, match=message):
        read(build())


WORDS = [
    *("Failure mode", "Effect", "Cause", "Item", "Function", "ID", "Kite no.", "Expert", "Weight", "Action", "Due"),
    *("S", "O", "D", "RPN", "S_E1", "O_E1", "S_E2", "O_E2", "Severity", "New S", "S/O/D", "Controls", "Total", "Date"),
    *("", "", "", "", "0", "1", "3", "8", "24", "²", "H", "-", "〃", "N/A", "8/3/4", "01/02/2025", "Leak", "Notes:"),
    *("Before", "After", "Expert 1", "Average", "6→2", "8/10", "O/S/D", "Rating", "1-10", "F-1", '"3\n2"', "Status"),
]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=8), max_size=8))
def test_any_grid_is_read_and_scored_or_refused(grid):
    with contextlib.suppress(ReadError):
        worksheet = read("\n".join(map(",".join, grid)).encode())
        assert all(row.name for row in worksheet.rows)
        assert len(score_panel(worksheet.panel(), Settings())) == len(worksheet.rows)


def test_a_sheet_past_a_limit_is_not_passed_over_unless_another_is_chosen():
    data = xlsx(sheets={"Old": ROWS, "FMEA": [HEADER + ["x"] * 253, ROWS[1]]})

    with pytest.raises(ReadError, match=r'Sheet "FMEA": more than 256 columns.*choose that one') as refusal:
        read(data)

    assert [sheet.name for sheet in refusal.value.worksheet.sheets] == ["Old", "FMEA"]
    assert len(read(data, sheet="Old").rows) == len(ROWS) - 1


@pytest.mark.parametrize("junk", ["<a ", "<!--", "<div>", "</p>", "<b x='", "&#9", "<style>{", "<td colspan=999>"])
def test_a_long_run_of_broken_html_leaves_the_table_before_it(junk):
    assert len(read(files.html_table(*ROWS) + junk * 10_000).rows) == 1


def test_a_document_has_limits_on_its_parts_and_its_time(monkeypatch):
    monkeypatch.setattr(blocks, "MAX_PARTS", 10)
    with pytest.raises(ReadError, match="more cells and paragraphs than the limit"):
        read(files.html_table(*ROWS))
    monkeypatch.setattr(xml_events, "SECONDS", -1)
    for data in (files.html_table(*ROWS), files.excel_xml(*ROWS)):
        with pytest.raises(ReadError, match="takes longer to read"):
            read(data)


def noise(lines):
    draw = random.Random(lines)
    return [[number, draw.randbytes(40).hex(), ""] for number in range(1, lines + 1)]


def large_workbook(key="Kite key"):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        for name, rows in {
            "Worksheet": [["Kite no.", "Failure mode", key], *noise(300)],
            "Ratings": noise(2000),
        }.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return file.getvalue()


def large_csv(key="Kite key"):
    return "\n".join(",".join(map(str, row)) for row in [["Kite no.", "Failure mode", key], *noise(300)]).encode()


@pytest.fixture
def small_limits(monkeypatch):
    sizes = {"UPLOAD_BYTES": 20, "UNPACKED_BYTES": 40, "EXPORT_BYTES": 200, "EXPORT_UNPACKED_BYTES": 100}
    for name, kilobytes in sizes.items():
        monkeypatch.setattr(limits, name, kilobytes * 1024)


@pytest.mark.parametrize("build", [large_workbook, large_csv])
def test_our_own_export_may_be_larger_than_another_file(small_limits, build):
    assert len(formats.load(build(), "", ReadOptions()).sheets[0].rows) == 301
    with pytest.raises(ReadError, match="larger than the limit"):
        read(build("Notes"))


@pytest.mark.parametrize("limit", ["EXPORT_BYTES", "EXPORT_UNPACKED_BYTES"])
def test_our_own_export_has_limits_too(small_limits, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 45 * 1024)
    with pytest.raises(ReadError, match="than the limit"):
        read(large_workbook())


def test_a_bomb_gains_nothing_by_looking_like_our_export(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    export = xlsx(sheets={"Worksheet": [["Kite no.", "Kite key"]]})
    with pytest.raises(ReadError, match="unpacks to more than the limit of 1 MB"):
        read(files.with_sheet_xml(export, b"</sheetData>", b" " * 2**21 + b"</sheetData>"))
