import csv
import io
import zipfile

import openpyxl
from hypothesis import example, given, settings
from hypothesis import strategies as st

from risk.exports.workbooks.safe import Styled, Workbook, csv_bytes
from risk.spreadsheets.reading import ReadOptions, formats

letters = st.sampled_from("=+-@{}<>&'\"\t\n ,;_x0Dr/") | st.characters(
    exclude_categories=["Cs"], exclude_characters="\0\r\ufeff"
)
texts = st.lists(st.text(letters, max_size=12).map(str.strip).filter(bool), min_size=8, max_size=30)
DANGEROUS = ["=1+1", "+1", "-1", "@SUM(A1)", "{=A1}", "https://example.com", "<r><t>a</t></r>", "_x000D_", "a\x01b"]


@settings(max_examples=12)
@example(DANGEROUS)
@given(texts)
def test_text_in_a_workbook_is_never_a_formula_or_link_and_comes_back_as_it_went(words):
    book = Workbook(words[0])
    sheet = book.sheet("Sheet")
    sheet.set_columns([(10, "text"), (10, "text")])
    for word in words:
        sheet.add([word, Styled(word, "input")])
        sheet.add_spans([(0, 1, Styled(word, "title"))])
    data = book.close()

    xml = zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")
    cells = [cell for row in openpyxl.load_workbook(io.BytesIO(data)).active.iter_rows() for cell in row if cell.value]
    assert (b"<f" in xml, b"<hyperlink" in xml, {cell.data_type for cell in cells}) == (False, False, {"s"})
    read = formats.load(data, "x.xlsx", ReadOptions()).sheets[0].rows
    assert read == [row for word in words for row in ([word, word], [word, ""])]


@example(DANGEROUS)
@given(texts)
def test_text_in_a_csv_file_never_starts_a_formula_and_comes_back_as_it_went(words):
    data = csv_bytes([["Failure mode", "Cause"], *([word, word] for word in words)])

    cells = [cell for row in csv.reader(io.StringIO(data.decode("utf-8-sig"))) for cell in row]
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    read = formats.load(data, "x.csv", ReadOptions(delimiter=",")).sheets[0].rows
    assert read[1:] == [[word, word] for word in words]


def test_a_row_is_as_tall_as_its_wrapped_text():
    book = Workbook("Pump")
    sheet = book.sheet("Sheet")
    sheet.set_columns([(8, "text")])
    for text in ("Leak", "Seal leaks at the lip", "密封件在唇口处泄漏", "a\nb\nc\nd", "word " * 2000):
        sheet.add([text])

    rows = openpyxl.load_workbook(io.BytesIO(book.close())).active.row_dimensions

    assert [rows[number].height for number in range(1, 6)] == [None, 27, 27, 51, 408]
