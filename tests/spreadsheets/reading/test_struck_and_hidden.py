"""In these tables "~text~" is struck out, at the start of a cell or as all of it."""

import io

import openpyxl
import pytest
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from risk.spreadsheets.own.reading import read_own
from risk.spreadsheets.reading import ReadError, ReadOptions, formats
from tests.spreadsheets.reading import files
from tests.spreadsheets.reading.files import messages, names, ratings, read

HEADER = ["Item", "Failure mode", "Effect", "S", "Cause", "O", "D"]
LEAK = ["Pump", "Leak", "Oil loss", "8", "Wear", "3", "4"]
CRACK = ["Shaft", "Crack", "Stops", "6", "Shock", "2", "7"]
JAM = ["Valve", "Jam", "Noise", "5", "Dirt", "9", "1"]
ODS_STYLES = (
    '<style:style style:name="line"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    '<style:style style:name="old" style:parent-style-name="line"/>'
)


def struck(row, *columns):
    return [f"~{cell}~" if cell and (at in columns or not columns) else cell for at, cell in enumerate(row)]


def parts(cell):
    return cell.split("~")[1:] if cell.startswith("~") else ("", cell)


def tagged(rows, opening, closing):
    return [[f"{opening}{old}{closing}{new}" if old else new for old, new in map(parts, row)] for row in rows]


def as_xlsx(rows, merges=(), **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        sheet, line, plain = book.add_worksheet(), book.add_format({"font_strikeout": True}), book.add_format()
        for merge in merges:
            sheet.merge_range(merge, "")
        for index, row in enumerate(rows):
            for at, (old, new) in enumerate(map(parts, row)):
                if old and new:
                    sheet.write_rich_string(index, at, line, old, plain, new)
                else:
                    sheet.write(index, at, old or new, line if old else None)
    return file.getvalue()


def as_inline_xlsx(rows):
    return as_xlsx(rows, constant_memory=True)


def as_xls(rows):
    whole = [(index, at) for index, row in enumerate(rows) for at, cell in enumerate(row) if cell.endswith("~")]
    cells = [[(cell.strip("~") if cell.endswith("~") else cell) or None for cell in row] for row in rows]
    return files.xls(cells, struck=[xl_rowcol_to_cell(*place) for place in whole])


def as_ods(rows):
    def cell(old, new):
        if old and new:
            return files.ods_cell(f'<text:span text:style-name="line">{old}</text:span>{new}')
        return files.ods_cell(old or new, 'table:style-name="old"' if old else "")

    return files.ods(*(files.ods_row(*(cell(*parts(each)) for each in row)) for row in rows), styles=ODS_STYLES)


def as_docx(rows):
    def cell(old, new):
        return files.word_run(old, "<w:strike/>") + files.word_run(new, '<w:strike w:val="0"/>')

    return files.docx(files.word_table(*([cell(*parts(each)) for each in row] for row in rows)))


def as_html(rows):
    return files.html_table(*tagged(rows, "<del>", "</del>"))


def as_excel_xml(rows):
    return files.excel_xml(*tagged(rows, "<S>", "</S>"))


def as_markdown(rows):
    header, *body = (f"| {' | '.join(row)} |" for row in tagged(rows, "~~", "~~"))
    return "\n".join([header, "|-" * len(rows[0]) + "|", *body])


every_format = pytest.mark.parametrize(
    "write", [as_xlsx, as_inline_xlsx, as_xls, as_ods, as_docx, as_html, as_excel_xml, as_markdown]
)


def analysis(worksheet):
    return [(row.item, row.name, row.effect, row.cause) for row in worksheet.rows]


@every_format
def test_struck_out_rows_are_left_out_with_one_warning(write):
    worksheet = read(write([HEADER, struck(LEAK), CRACK, struck(JAM, 0, 1, 2, 4)]))
    assert (names(worksheet), ratings(worksheet)) == (["Crack"], [("6", "2", "7")])
    (warning,) = messages(worksheet)
    assert '("Leak") and' in warning
    assert warning.endswith('("Jam") are struck out, and were left out.')


@every_format
def test_struck_out_text_in_a_live_row_gives_way_to_the_new(write):
    worksheet = read(write([HEADER, ["Pump", "~Drip~ Leak", "~Mess~", "~9~8", "Wear", "~5~ → 3", "~4~"]]))
    assert (analysis(worksheet), ratings(worksheet)) == ([("Pump", "Leak", "", "Wear")], [("8", "3", "")])
    assert messages(worksheet)[0].startswith("The struck-out text in cells B")


@pytest.mark.parametrize(
    "row", [struck(JAM, 1), struck(JAM, 4, 5, 6), ["Valve", "~Jam~ (withdrawn)", *JAM[2:]], [*struck(JAM), "See 2"]]
)
def test_ways_to_withdraw_a_row(row):
    assert names(read(as_html([[*HEADER, "Remarks"], LEAK, row, CRACK]))) == ["Leak", "Crack"]


@pytest.mark.parametrize("same", ["", '"'])
def test_the_other_causes_keep_the_mode_of_a_withdrawn_row(same):
    further = [[same] * 4 + [cause, "5", "6"] for cause in ("Heat", "Rust")]
    worksheet = read(as_html([HEADER, LEAK, struck(CRACK), struck(further[0], 4, 5, 6), further[1], JAM]))
    assert analysis(worksheet)[1] == ("Shaft", "Crack", "Stops", "Rust")
    assert ratings(worksheet) == [("8", "3", "4"), ("6", "5", "6"), ("5", "9", "1")]


def test_a_merged_cell_outlives_the_row_that_it_starts_in():
    rows = [HEADER, LEAK, struck(CRACK, 4), ["", "", "", "", "Heat", "5", ""]]
    worksheet = read(as_xlsx(rows, ["A3:A4", "B3:B4", "D3:D4", "G3:G4"]))
    assert (analysis(worksheet)[1:], ratings(worksheet)[1:]) == (
        [("Shaft", "Crack", "Stops", "Heat")],
        [("6", "5", "7")],
    )


def test_a_new_mode_takes_only_the_item_of_a_withdrawn_row():
    worksheet = read(as_html([HEADER, LEAK, struck(CRACK), ["", "Bend", "", "", "Load", "5", "6"]]))
    assert (analysis(worksheet)[1], ratings(worksheet)[1]) == (("Shaft", "Bend", "", "Load"), ("", "5", "6"))


def test_a_mode_that_alone_is_struck_out_takes_all_its_causes():
    assert names(read(as_html([HEADER, LEAK, struck(CRACK, 1), ["", "", "", "", "Heat", "5", "6"], JAM]))) == [
        "Leak",
        "Jam",
    ]


def test_a_further_action_of_a_withdrawn_row_goes_to_no_other():
    rows = [[*HEADER, "Action"], [*LEAK, "Harden"], struck([*CRACK, "Damp"]), [*[""] * 7, "Anneal"], JAM]
    assert [[action.description for action in row.actions] for row in read(as_html(rows)).rows] == [["Harden"], []]


def test_a_struck_out_item_is_not_the_item_above():
    assert [row.item for row in read(as_html([HEADER, LEAK, struck(CRACK, 0)])).rows] == ["Pump", ""]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([struck(HEADER), LEAK], "is struck out but not replaced"),
        ([struck(HEADER, 3), LEAK], "is struck out but not replaced"),
        ([struck(["Part", "Fault", "Effect", "O", "Cause", "S", "D"]), HEADER, LEAK], 'Row 1 ("Part") is struck out'),
        ([["~S~", *HEADER], ["2", *LEAK]], "header is struck out was left out: A"),
    ],
)
def test_a_struck_out_header(rows, warning):
    worksheet = read(as_html(rows))
    assert ratings(worksheet) == [("8", "3", "4")]
    assert warning in messages(worksheet)[0]


def test_a_sheet_with_every_row_struck_out_says_so():
    with pytest.raises(ReadError, match="Every row is struck out"):
        read(as_html([HEADER, struck(LEAK)]))


def test_many_withdrawn_rows_are_named_in_ranges():
    assert messages(read(as_html([HEADER, *[struck(JAM)] * 30, LEAK, struck(JAM)]))) == [
        "Rows 2 to 31 and 33 are struck out, and were left out."
    ]


def test_a_style_of_the_row_strikes_out_but_a_conditional_format_does_not():
    book = openpyxl.Workbook()
    for row in (HEADER, LEAK, CRACK):
        book.active.append(row)
    font = openpyxl.styles.Font(strike=True)
    book.active.row_dimensions[2].font = font
    book.active.conditional_formatting.add("A3:G3", openpyxl.formatting.rule.FormulaRule(["FALSE"], font=font))
    book.save(file := io.BytesIO())
    assert names(read(file.getvalue())) == ["Crack"]


@pytest.mark.parametrize(
    ("sheet", "attributes"),
    [
        ("", 'style="color: grey; TEXT-DECORATION: line-through"'),
        ("<!-- .xl65 {text-decoration:line-through;} -->", "class=xl65"),
        ("/* gone */ table tr.old > td, p {text-decoration-line: line-through}", 'class="odd old"'),
    ],
)
def test_css_strikes_out(sheet, attributes):
    others = "@media print {td {text-decoration: line-through}} td:hover, .other td {text-decoration: line-through}"
    table = files.html_table(HEADER, files.html_row(LEAK, attributes), CRACK)
    assert names(read(f"<style>{sheet} {others}</style>{table}")) == ["Crack"]


def test_markdown_strikes_out_across_cells_and_by_a_heading():
    table = as_markdown([HEADER, LEAK])
    text = f"## Now\n{table}\n| ~~{' | '.join(CRACK)}~~ |\n\n## ~~Before~~\n{as_markdown([HEADER, JAM])}"
    assert names(read(text)) == ["Leak"]


def test_tildes_that_strike_nothing_out_stay():
    assert names(read("|Failure mode|S|O|D|\n|-|-|-|-|\n|Gap ~2 to ~3 mm \\~~x~~|8|3|4|")) == ["Gap ~2 to ~3 mm ~~x~~"]


def test_in_our_own_export_a_struck_out_row_is_absent_and_hands_nothing_down():
    rows = [["Kite no.", "Item", "Failure mode", "Kite key"], struck(["1", "Pump", "Leak", "k"]), ["", "", "Jam", ""]]
    upload = read_own(formats.load(as_xlsx(rows), "", ReadOptions()), ReadOptions())
    assert [(row.number, row.path, row.cells["name"]) for row in upload.rows] == [(None, (), "Jam")]
    assert "struck out" in messages(upload.worksheet)[0]


def hidden_xlsx(header=HEADER):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([header, LEAK, CRACK, JAM]):
            sheet.write_row(index, 0, row)
        for index in (2, 3, 9):
            sheet.set_row(index, options={"hidden": True})
        for columns in ("C:C", "K:XFD"):
            sheet.set_column(columns, options={"hidden": True})
    return file.getvalue()


def hidden_html():
    rows = [[*row[:2], f'<td class="off">{row[2]}</td>', *row[3:]] for row in (HEADER, LEAK, CRACK, JAM)]
    table = files.html_table(*rows[:2], files.html_row(rows[2], "hidden"), files.html_row(rows[3], "class=off"))
    return f"<style>.off {{display: none}}</style>{table}"


def hidden_docx():
    def row(cells, *hidden):
        return [files.word_run(cell, "<w:vanish/>" * (at in hidden)) for at, cell in enumerate(cells)]

    last = files.word_row(row(JAM, 2), "<w:hidden/>")
    return files.docx(files.word_table(row(HEADER, 2), row(LEAK, 2), row(CRACK, *range(7)), last))


@pytest.mark.parametrize(
    "build",
    [
        hidden_xlsx,
        hidden_html,
        hidden_docx,
        lambda: files.xls([HEADER, LEAK, CRACK, JAM], hidden=[3, 4, "C"]),
        lambda: files.ods(
            '<table:table-column table:number-columns-repeated="2"/><table:table-column table:visibility="collapse"/>',
            *(files.ods_row(*row) for row in (HEADER, LEAK)),
            files.ods_row(*CRACK, attributes='table:visibility="filter"'),
            files.ods_row(*JAM, attributes='table:visibility="collapse"'),
        ),
        lambda: files.excel_xml(
            '<Column ss:Index="3" ss:Hidden="1"/>',
            HEADER,
            LEAK,
            *(files.excel_xml_row(row, 'ss:Hidden="1"') for row in (CRACK, JAM)),
        ),
    ],
)
def test_hidden_rows_and_columns_are_read_and_named(build):
    worksheet = read(build())
    assert [row.effect for row in worksheet.rows] == ["Oil loss", "Stops", "Noise"]
    assert messages(worksheet) == [
        "Hidden rows 3 and 4, and hidden column C were read like the others. To leave them out, delete them."
    ]


def test_the_columns_that_our_own_export_hides_are_not_named():
    (sheet,) = formats.load(hidden_xlsx(["Kite no.", "Failure mode", "Kite key"]), "", ReadOptions()).sheets
    assert messages(sheet)[0].startswith("Hidden rows 3 and 4 were read")


def test_formatting_that_cannot_be_read_is_reported_rather_than_refused():
    worksheet = read(files.with_sheet_xml(hidden_xlsx(), b"<sheetData>", b"<sheetData>\x0b"))
    assert (len(worksheet.rows), messages(worksheet)[0][:25]) == (3, "The formatting is damaged")


def test_a_hidden_sheet_of_an_ods_file_is_known():
    style = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>'
    data = files.ods(files.ods_row(*HEADER), styles=style, attributes='table:style-name="off"')
    assert formats.load(data, "", ReadOptions()).sheets[0].hidden
