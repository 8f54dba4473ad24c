import base64
import quopri
from datetime import date

import pytest

from risk.spreadsheets.reading import ReadOptions, formats
from tests.spreadsheets.reading import files
from tests.spreadsheets.reading.files import (
    HEADER,
    docx,
    html_table,
    messages,
    names,
    ratings,
    read,
    word_cell,
    word_paragraph,
    word_row,
    word_run,
    word_table,
)

LEAK, CRACK, JAM = ["Leak", 8, 3, 4], ["Crack", 6, 2, 7], ["Jam", 5, 9, 1]
RATINGS = [("8", "3", "4"), ("6", "2", "7"), ("5", "9", "1")]


class Word:
    table, paragraph = staticmethod(word_table), staticmethod(word_paragraph)
    file = staticmethod(docx)

    @staticmethod
    def heading(text, level=2):
        return word_paragraph(text, f"Heading{level}")

    @staticmethod
    def bold(text):
        return word_paragraph(word_run(text, "<w:b/>"))

    @staticmethod
    def merged(text, across=1, down=1):
        return word_cell(text, f'<w:gridSpan w:val="{across}"/>' + '<w:vMerge w:val="restart"/>' * (down > 1))

    covered = (word_cell("", "<w:vMerge/>"),)


class Html:
    table = staticmethod(html_table)

    @staticmethod
    def file(*blocks):
        return f"<!DOCTYPE html><html><body>{''.join(blocks)}</body></html>"

    @staticmethod
    def paragraph(text):
        return f"<p>{text}</p>"

    @staticmethod
    def heading(text, level=2):
        return f"<h{level}>{text}</h{level}>"

    @staticmethod
    def bold(text):
        return f"<p><b>{text}</b></p>"

    @staticmethod
    def merged(text, across=1, down=1):
        return f'<td colspan="{across}" rowspan="{down}">{text}</td>'

    covered = ()


@pytest.fixture(params=[Word, Html])
def doc(request):
    return request.param


def items(worksheet):
    return [(row.item, row.name) for row in worksheet.rows]


def test_a_table_under_its_title_paragraphs(doc):
    titles = [doc.heading("Failure mode and effects analysis", 1), doc.paragraph("FMEA number: P-12")]
    worksheet = read(doc.file(*titles, doc.table(HEADER, LEAK, CRACK), doc.paragraph("Signed off.")), "fmea.xls")
    assert (items(worksheet), ratings(worksheet)) == ([("", "Leak"), ("", "Crack")], RATINGS[:2])
    assert (worksheet.title_block, worksheet.warnings) == ({"fmea_number": "P-12"}, [])


@pytest.mark.parametrize("alone", [True, False])
def test_a_form_with_a_title_block_a_tall_header_and_merged_cells(doc, alone):
    groups = [doc.merged("Rating", 3), doc.merged("Action results", 3)]
    form = doc.table(
        [doc.merged("Customer: Waterworks", 8)],
        [*(doc.merged(text, down=2) for text in ("Failure mode", "Cause")), *groups],
        [*doc.covered, *doc.covered, *"SODSOD"],
        [doc.merged("Leak", down=2), "Wear", doc.merged(8, down=2), 3, 4, 8, 1, 2],
        [*doc.covered, "Dirt", *doc.covered, 5, 6, 8, 2, 2],
    )
    history = doc.table(["Revision", "Date", "Pages", "Copies", "Sheets"], ["B", "2025-01-02", 3, 4, 5])
    worksheet = read(doc.file(form) if alone else doc.file(form, doc.heading("History"), history))
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Leak"], [("8", "3", "4"), ("8", "5", "6")])
    assert ratings(worksheet, "residual") == [("8", "1", "2"), ("8", "2", "2")]
    assert worksheet.title_block == {"customer": "Waterworks"}


def test_a_title_block_in_a_table_of_its_own(doc):
    block = doc.table(
        ["Customer", "Waterworks", "FMEA number", "P-12"], ["Prepared by", "Quality", "Date", "2025-01-02"]
    )
    worksheet = read(doc.file(block, doc.paragraph(""), doc.table(HEADER, LEAK)))
    assert (names(worksheet), worksheet.title_block["fmea_number"], worksheet.warnings) == (["Leak"], "P-12", [])


@pytest.mark.parametrize("header", [[HEADER], []])
@pytest.mark.parametrize("kind", ["heading", "bold"])
def test_the_headings_of_several_tables_are_items(doc, kind, header):
    heading = getattr(doc, kind)
    blocks = [doc.heading("Pump FMEA", 1), heading("Seal"), doc.table(HEADER, LEAK)]
    worksheet = read(doc.file(*blocks, heading("Shaft"), doc.table(*header, CRACK, JAM)))
    assert (items(worksheet), ratings(worksheet)) == ([("Seal", "Leak"), ("Shaft", "Crack"), ("Shaft", "Jam")], RATINGS)


@pytest.mark.parametrize("header", [[HEADER], []])
@pytest.mark.parametrize("between", ["", "Table 1 (continued)", "Page 2 of 2"])
def test_a_table_that_goes_on_over_the_page(doc, header, between):
    blocks = [doc.heading("Pump"), doc.table(HEADER, LEAK), doc.bold(between), doc.table(*header, CRACK, JAM)]
    worksheet = read(doc.file(*blocks))
    assert (items(worksheet), ratings(worksheet)) == ([("", "Leak"), ("", "Crack"), ("", "Jam")], RATINGS)
    assert worksheet.warnings == []


def test_a_header_in_one_table_and_the_rows_in_the_next(doc):
    assert ratings(read(doc.file(doc.table(HEADER), doc.table(LEAK, CRACK, JAM)))) == RATINGS


def test_a_table_of_other_things_with_as_many_columns_gives_no_rows(doc):
    others = doc.table(["Shift", "Fitters", "Welders", "Painters"], ["Night", 2, 3, 4])
    worksheet = read(doc.file(doc.table(HEADER, LEAK), others))
    assert names(worksheet) == ["Leak"]
    assert "was left out" in messages(worksheet)[0]


def test_a_table_that_only_arranges_the_page(doc):
    content = doc.paragraph("Customer: Waterworks") + doc.table(HEADER, LEAK, CRACK, JAM)
    worksheet = read(doc.file(doc.table(["Home", "Plants", "Help"], ["Menu", doc.table([content]), "News"])))
    assert (ratings(worksheet), worksheet.title_block) == (RATINGS, {"customer": "Waterworks"})


def test_paragraphs_and_a_small_table_in_a_cell_are_its_lines(doc):
    cause = doc.paragraph("Wear") + doc.table(["a)", "Dirt"], ["b)", "Heat"]) + doc.paragraph("Age")
    (row,) = read(doc.file(doc.table([*HEADER, "Cause"], [*LEAK, cause]))).rows
    assert row.cause == "Wear\na) Dirt\nb) Heat\nAge"


def test_a_card_for_each_failure_mode(doc):
    blocks = [doc.heading(name) + doc.table(*zip(HEADER[1:], levels, strict=True)) for name, *levels in (LEAK, CRACK)]
    worksheet = read(doc.file(*blocks))
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], RATINGS[:2])


def test_a_span_past_the_end_costs_nothing(doc):
    rows = [HEADER, [doc.merged("Leak", down=10**12), 8, 3, doc.merged(4, across=10**12)], [*doc.covered, 6, 2, 7]]
    assert ratings(read(doc.file(doc.table(*rows)))) == RATINGS[:2]


def test_the_prose_around_the_tables_is_kept(doc):
    data = doc.file(doc.heading("Key"), doc.table(HEADER, LEAK), doc.bold("10 is never found"))
    (sheet,) = formats.load(data if isinstance(data, bytes) else data.encode(), "", ReadOptions()).sheets
    assert sheet.prose == ["Key", "10 is never found"]


def test_tracked_changes_are_read_as_accepted():
    changed = f"<w:del><w:r><w:delText>9</w:delText></w:r></w:del><w:ins>{word_run(8)}</w:ins>"
    restored = word_run("Leak", "<w:rPrChange><w:rPr><w:strike/></w:rPr></w:rPrChange>")
    rows = [HEADER, [restored, changed, 3, 4], word_row(JAM, "<w:del/>"), word_row(CRACK, "<w:ins/>")]
    worksheet = read(docx(word_table(*rows)))
    assert (names(worksheet), ratings(worksheet)) == (["Leak", "Crack"], RATINGS[:2])
    assert messages(worksheet)[0] == 'Row 3 ("Jam") is struck out, and was left out.'


def test_words_styles_give_headings_and_strike_out():
    styles = (
        '<w:style w:styleId="berschrift2"><w:name w:val="heading 2"/></w:style>'
        '<w:style w:styleId="Line"><w:rPr><w:dstrike/></w:rPr></w:style>'
        '<w:style w:styleId="Old"><w:basedOn w:val="Line"/></w:style>'
    )
    first = word_paragraph("Seal", "berschrift2") + word_table(HEADER, LEAK, [word_paragraph("Jam", "Old"), 5, 9, 1])
    data = docx(first, word_paragraph("Shaft", "berschrift2"), word_table(HEADER, CRACK), styles=styles)
    assert items(read(data)) == [("Seal", "Leak"), ("Shaft", "Crack")]


def test_what_is_text_in_a_word_cell():
    raised = '<w:vertAlign w:val="superscript"/>'
    runs = (
        "<w:r><w:t>O</w:t><w:noBreakHyphen/><w:t>ring</w:t><w:br/><w:instrText>REF x</w:instrText></w:r>"
        f"<w:hyperlink>{word_run('leaks 2 cm')}</w:hyperlink>{word_run(3, raised)}"
        f"{word_run('Describe the failure', '<w:vanish/>')}"
        f"<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>{word_run('Type here')}</w:sdtContent></w:sdt>"
    )
    assert names(read(docx(word_table(HEADER, [runs, 8, 3, 4])))) == ["O-ring\nleaks 2 cm³"]


def test_word_rows_whose_borders_were_dragged_stay_in_their_columns():
    def row(cells, spans):
        return [Word.merged(cell, across) for cell, across in zip(cells, spans, strict=True)]

    last = word_row(row(JAM, [1, 2, 2, 1]), '<w:gridBefore w:val="1"/>')
    table = word_table(row(HEADER, [2, 2, 2, 1]), row(LEAK, [2, 2, 2, 1]), row(CRACK, [3, 2, 1, 1]), last)
    assert ratings(read(docx(table))) == RATINGS


def test_the_borders_of_a_title_block_do_not_part_a_word_table_from_its_next_page():
    def row(cells):
        return [Word.merged(cell, 2) for cell in cells]

    title = [Word.merged("Customer: Waterworks", 3), Word.merged("FMEA number: P-12", 5)]
    worksheet = read(docx(word_table(title, row(HEADER), row(LEAK)), word_table(CRACK, JAM)))
    assert (ratings(worksheet), len(worksheet.title_block), worksheet.warnings) == (RATINGS, 2, [])


def test_text_that_is_repeated_under_a_merged_word_cell_is_no_row():
    first, second = (
        [word_cell(cell, f'<w:vMerge w:val="{how}"/>') for cell in LEAK] for how in ("restart", "continue")
    )
    assert names(read(docx(word_table(HEADER, first, second, CRACK)))) == ["Leak", "Crack"]


def test_html_as_people_write_it():
    worksheet = read("""
        <TITLE>Pump <table></TITLE><script>document.write("<table><tr><td>Jam")</script>
        <TABLE border=1><thead><TR><TH rowspan=9>Failure&nbsp;mode<TH>S<TH title="a > b">O<TH>D
        <tbody><!-- <tr><td>Jam<td>5<td>9<td>1 -->
        <tr><td><font>Gap < 2 &amp;
            <i>le</i>aks<br>badly<button>Edit</button><td><span hidden>008</span>8<td>3</div><td>4
        <tr><td><ul><li>Crack<li>Tear</ul><td><input type=number value="6">
            <td><select><option>1<option selected>2<option>3</select><td><textarea>7</textarea>
    """)
    assert (names(worksheet), ratings(worksheet)) == (["Gap < 2 & leaks\nbadly", "Crack\nTear"], RATINGS[:2])


def test_a_caption_is_its_tables_heading():
    tables = (html_table(f"<caption>{name}</caption>", HEADER, row) for name, row in [("Seal", LEAK), ("Shaft", CRACK)])
    assert items(read("".join(tables))) == [("Seal", "Leak"), ("Shaft", "Crack")]


def test_a_table_in_html_inside_markdown():
    text = f"# Pump\n\n## Seal\n{html_table(HEADER, LEAK)}\n\n## Shaft\n{html_table(HEADER, CRACK)}"
    assert items(read(text)) == [("Seal", "Leak"), ("Shaft", "Crack")]


def test_a_cell_of_a_csv_file_may_quote_a_table():
    assert read('Failure mode,S,O,D\n"No\n<table><tr><td> shown",8,3,4').format == "csv"


@pytest.mark.parametrize(
    ("label", "encoding", "name"),
    [
        ("windows-1250", "cp1250", "Nieszczelność"),
        ("ISO-8859-1", "cp1252", "“Größe”"),
        ("Shift_JIS", "cp932", "漏れ①"),
        ("windows-1252", "utf-8", "Größe"),
        ("unicode", "utf-16", "漏れ"),
    ],
)
def test_the_declared_encoding_is_not_questioned(label, encoding, name):
    page = f'<meta http-equiv=Content-Type content="text/html; charset={label}">{html_table(HEADER, [name, 8, 3, 4])}'
    worksheet = read(page.encode(encoding))
    assert (names(worksheet), worksheet.questions) == ([name], [])


EXCEL_PAGE = """<html xmlns:x="urn:schemas-microsoft-com:office:excel"><head><!--[if gte mso 9]><xml>
<x:ExcelWorkbook><x:Name>FMEA</x:Name></x:ExcelWorkbook></xml><![endif]--></head><body><table x:str>
<col width=64 span=4><tr><td colspan=2 style='mso-ignore:colspan'>Pump FMEA</td><td></td><td></td></tr>
<tr><td colspan=4>&nbsp;</td></tr><tr><td>Failure mode</td><td>S</td><td>O</td><td>D</td></tr>
<tr><td>Größe<span style='mso-spacerun:yes'>&nbsp; </span>falsch<![if !supportAnnotations]>
<span class=msocomspan1><a class=msocomanch href="#_msocom_1">[1]</a></span><![endif]></td>
<td x:num>8</td><td x:num>3</td><td x:num>4</td></tr>
<tr class=xl66><td>Jam</td><td>5</td><td>9</td><td>1</td></tr>
<![if supportMisalignedColumns]><tr height=0 style='display:none'><td width=64></td></tr><![endif]>
</table></body></html>"""


def test_excels_web_page_keeps_its_row_numbers():
    worksheet = read(EXCEL_PAGE, "fmea.xls")
    assert ([(row.line, row.name) for row in worksheet.rows], worksheet.warnings) == (
        [(4, "Größe falsch"), (5, "Jam")],
        [],
    )


def web_archive():
    frame = "".join(f"<x:ExcelWorksheet><x:Name>{name}</x:Name></x:ExcelWorksheet>" for name in ("Cover", "R&amp;D"))
    parts = [
        (b"text/html", b"7bit", f"<html><xml>{frame}</xml><script>'<table>'</script><frameset>".encode()),
        (b"text/css", b"7bit", b".xl66 {text-decoration: line-through}"),
        (b"text/html", b"base64", base64.encodebytes(html_table(["Pump", "2025"]).encode())),
        (b'text/html; charset="windows-1252"', b"quoted-printable", quopri.encodestring(EXCEL_PAGE.encode("cp1252"))),
    ]
    body = b"".join(
        b"--=_P\r\nContent-Type: %s\r\nContent-Transfer-Encoding: %s\r\n\r\n%s\r\n" % part for part in parts
    )
    return b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="=_P"\r\n\r\n' + body + b"--=_P--\r\n"


def test_a_workbook_as_a_single_file_web_page():
    worksheet = read(web_archive(), "fmea.xls")
    assert (worksheet.sheet, names(worksheet), worksheet.questions) == ("R&D", ["Größe falsch"], [])


def test_excel_2003_xml():
    merged = '<Cell ss:MergeDown="1"><Data ss:Type="Number">8.0</Data><Comment><Data>Ask</Data></Comment></Cell>'
    due = '<Cell><Data ss:Type="DateTime">2025-03-14T00:00:00.000</Data></Cell>'
    worksheet = read(
        files.excel_xml(
            files.excel_xml_row([*HEADER, "Action", "Due"], 'ss:Index="3"'),
            ["Leak", merged, 3, 4, "Seal", due],
            ["Crack", '<Cell ss:Index="3"><Data ss:Type="Number">2</Data></Cell>', 7],
            files.excel_xml_row(JAM, 'ss:StyleID="struck"'),
        ),
        "fmea.xls",
    )
    assert (worksheet.sheet, ratings(worksheet)) == ("FMEA", [("8", "3", "4"), ("8", "2", "7")])
    assert (worksheet.rows[0].line, worksheet.rows[0].actions[0].due) == (4, date(2025, 3, 14))


def test_a_tall_header_that_only_starts_like_an_earlier_one_is_read_anew():
    def table(letters, row):
        top = '<tr><th rowspan="2">Failure mode</th><th colspan="3">Rating</th></tr>'
        below = "".join(f"<th>{letter}</th>" for letter in letters)
        return f"<table><thead>{top}<tr>{below}</tr></thead>{files.html_row(row)}</table>"

    worksheet = read(f"<html>{table('SOD', ['Leak', 8, 3, 4])}{table('OSD', ['Crack', 2, 6, 7])}</html>")
    assert ratings(worksheet) == [("8", "3", "4"), ("6", "2", "7")]
