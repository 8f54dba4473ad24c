"""Our rows beside those that XlsxWriter writes itself."""

import io
import re
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from hypothesis import example, given, settings
from hypothesis import strategies as st

from risk.exports.workbooks import sheet_rows
from risk.exports.workbooks.heights import count_lines
from risk.exports.workbooks.safe import Styled, Workbook
from risk.spreadsheets.reading import ReadOptions, formats

texts = st.text(st.sampled_from("&<>\"' \t\n\r\0\x1f\x7f\xa0\uffff=é🙂a"), min_size=1, max_size=8)
values = texts | st.integers(-(10**18), 10**18) | st.floats(-1e300, 1e300).filter(bool) | st.dates()


def sheet_xml(data):
    return zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def rows_without_styles(data):
    return re.sub(rb' s="\d+"', b"", re.search(rb"<sheetData>.*</sheetData>", sheet_xml(data), re.S)[0])


def one_column(cells, height=None):
    book = Workbook("Pump")
    sheet = book.sheet("Sheet")
    sheet.set_columns([(10, "text")])
    for cell in cells:
        sheet.add([cell], height)
    return book.close()


@settings(max_examples=25, deadline=None)
@example(["_x000D_", "a" * 40_000, date(1900, 2, 28), date(1900, 3, 1), 1e-7, 0.1 + 0.2, 0], 15)
@given(st.lists(values, min_size=1, max_size=30), st.sampled_from([6, 15, 27, 84, 408]))
def test_rows_are_spelled_as_xlsxwriter_spells_them(cells, height):
    theirs = io.BytesIO()
    with xlsxwriter.Workbook(theirs, {"constant_memory": True, "strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        for row, cell in enumerate(cells):
            sheet.set_row(row, height)
            sheet.write(row, 0, cell)

    assert rows_without_styles(one_column(cells, height)) == rows_without_styles(theirs.getvalue())


def test_texts_that_look_like_escapes_come_back_as_they_went():
    words = ["_x0041_x0042_", "_x0041\x01b", "a_x"]

    assert formats.load(one_column(words), "x.xlsx", ReadOptions()).sheets[0].rows == [[word] for word in words]


def test_a_text_is_cut_at_the_limit_of_a_cell_between_two_characters():
    assert openpyxl.load_workbook(io.BytesIO(one_column(["🙂" * 20_000]))).active["A1"].value == "🙂" * 16_383


def test_a_sheet_states_its_size_and_a_recurring_value_keeps_each_cells_style():
    data = one_column([7, Styled(7, "alarm"), None, 7] * 300)

    sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True).active
    assert sheet.calculate_dimension() == "A1:A1200"
    assert [(cell.value, bool(cell.value and cell.font.b)) for (cell,) in sheet.iter_rows()] == [
        *((7, False), (7, True), (None, False), (7, False))
    ] * 300


@pytest.mark.parametrize("number", [float("nan"), float("inf")])
def test_a_number_that_would_damage_the_file_is_refused(number):
    with pytest.raises(ValueError, match="cannot hold"):
        one_column([number])


@settings(max_examples=300, derandomize=True, database=None)
@given(st.text("aaaaaé \t", max_size=60), st.integers(1, 12))
def test_plain_text_wraps_as_any_other_does(text, width):
    assert count_lines(text.replace("é", "e"), width) == count_lines(f"{text}\n", width) - 1


def test_a_large_workbook_is_packed_more_tightly(monkeypatch):
    def size():
        book = Workbook("Pump")
        sheet = book.sheet("Rows")
        sheet.set_columns([(9, "text")])
        for number in range(2000):
            sheet.add([f"Seal {number * 7919 % 1000} leaks"])
        return len(book.close())

    usual = size()
    monkeypatch.setattr(sheet_rows, "_MOST_QUICK_BYTES", 1000)

    assert size() < 0.98 * usual
