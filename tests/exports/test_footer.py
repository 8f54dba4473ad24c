import io
import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from risk.exports.workbooks.safe import Workbook

TITLES = ["R&D", "P&G &L&C&R &P&N&A&F&Z&T", '&"Arial"&B&12&KFF0000', "&[Page] &[Picture]", "7 && 8&", "a_x0041_b"]


def workbook(title):
    book = Workbook(title)
    sheet = book.sheet("Sheet")
    sheet.set_columns([(10, "text")])
    sheet.add(["Cell"])
    return book.close()


def footer_of(title):
    xml = zipfile.ZipFile(io.BytesIO(workbook(title))).read("xl/worksheets/sheet1.xml")
    return ElementTree.fromstring(xml).find(".//{*}oddFooter").text


def printed_title(footer):
    """As Excel reads it, from left to right: "&&" is the sign, "&8" a size, and any other "&" a command."""
    pieces = re.findall(r"&\d+|&.|[^&]", footer.removeprefix("&L&8 ").removesuffix("&C&8&A&R&8&P / &N"))
    return "".join({"&&": "&", "&8": ""}.get(piece, piece if len(piece) == 1 else "<command>") for piece in pieces)


@pytest.mark.parametrize("title", TITLES)
def test_a_title_is_printed_as_it_was_typed(title):
    assert printed_title(footer_of(title)) == title


@pytest.mark.parametrize("piece", ["a", "&", "&G", "&[", "😀&[", "_x"])
def test_a_long_title_is_cut_to_what_excel_takes(piece):
    title = (piece * 200)[:200]

    footer = footer_of(title)

    shown = printed_title(footer)
    assert len(footer.encode("utf-16-le")) <= 2 * 255
    assert shown == title[: len(shown) - 1] + "…"
    assert len(shown) > 60


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_prints_each_title_as_it_was_typed(tmp_path):
    files = [tmp_path / f"{index}.xlsx" for index in range(len(TITLES))]
    for file, title in zip(files, TITLES, strict=True):
        file.write_bytes(workbook(title))

    command = [
        "soffice",
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        "pdf",
    ]
    subprocess.run([*command, "--outdir", tmp_path, *files], check=True, capture_output=True, timeout=120)

    for file, title in zip(files, TITLES, strict=True):
        assert f"{title} Sheet 1 / 1" in " ".join(PdfReader(file.with_suffix(".pdf")).pages[0].extract_text().split())
