"""A program that reads a release's exports finds its headers in ours, and those exports still upload."""

import csv
import io

import openpyxl
import pytest

from tests.releases.make import PROJECT, RELEASES, SPREADSHEETS, serving_stored, spreadsheet, stored

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def upgraded(release, tmp_path_factory):
    with serving_stored(tmp_path_factory.mktemp("upgraded"), stored(release, "database.sqlite3")) as api:
        yield api


def headers(name, data):
    """As (sheet, line, header). A sheet's headers are on the first of its fullest lines."""
    if name.endswith(".csv"):
        sheets = {name: list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))}
    else:
        sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}
    found = set()
    for title, lines in sheets.items():
        texts = [[cell for cell in line if cell and isinstance(cell, str)] for line in lines]
        fullest = max(texts, key=len)
        found |= {(title, texts.index(fullest) + 1, header) for header in fullest}
    return found


@pytest.mark.parametrize("name", SPREADSHEETS)
def test_every_header_is_on_its_sheet_and_line(release, upgraded, name):
    then = headers(name, stored(release, name))

    assert {"Kite no.", "Failure mode", "Kite key"} <= {header for _sheet, _line, header in then}
    assert then - headers(name, spreadsheet(upgraded, name)) == set()


@pytest.mark.parametrize("name", SPREADSHEETS)
def test_an_export_from_before_the_upgrade_uploads_as_unchanged(release, upgraded, name):
    file = {"file": (name, stored(release, name))}

    preview = upgraded.post(f"projects/{PROJECT}/imports/", files=file, data={"dry_run": True}).json()

    assert [kind for kind, count in preview["counts"].items() if count] == ["unchanged"]
    assert preview["warnings"] == []
