"""Extra columns keep their order, though PostgreSQL sorts the keys of JSON and a row lacks its empty ones."""

import csv
import io
import json
import re

import pytest

from risk.core.writing import writing
from risk.models import Project, Role
from risk.models.extra_columns import MOST_LISTED, extended
from risk.revisions.services import copies, revisions
from risk.rows.services import extra_columns, rows
from tests.documents import whole
from tests.imports.files import Form, export, imported
from tests.support import add_row, api_client, fresh, page_client, url

pytestmark = pytest.mark.services

# Neither the alphabet's order, nor that of their lengths.
HEADERS = ["Supplier plant", "Zinc", "Audit trail no.", "Batch"]
FULL = dict.fromkeys(HEADERS, "text")


@pytest.fixture
def full_row(cast):
    return rows.create(cast.owner, [{"name": "Sparse", "extra": {"Batch": "7"}}, {"name": "Full", "extra": FULL}])[1]


def in_csv(member, **query):
    data = export(api_client(member), member.project, "csv", **query)
    return [name for name in next(csv.reader(io.StringIO(data.decode("utf-8-sig")))) if name in (*HEADERS, "New")]


def in_page(text):
    return sorted(HEADERS, key=text.index)


def test_the_pages_and_the_api_have_them_in_order(api, cast, full_row):
    project, pages = cast.project, page_client(cast.owner)

    listed = api.get(url("api:failure-mode-list", project)).json()["results"][1]
    edited = api.patch(url("api:failure-mode-detail", project, full_row.pk), {"extra": {"Zinc": "B"}}, "json").json()
    columns = api.get(f"/api/v1/projects/{project.pk}/worksheet/columns/").text

    assert list(listed["extra"]) == list(edited["extra"]) == in_page(columns) == HEADERS
    assert in_page(pages.get(full_row.get_absolute_url()).text) == HEADERS
    grid = pages.get(url("worksheet", project)).text
    start = json.loads(re.search(r'id="worksheet-start"[^>]*>(.*?)</script>', grid)[1])
    assert start["extra_order"] == [f"extra.{header}" for header in HEADERS]


def test_exports_revisions_copies_and_the_json_file_have_them_in_order(api, cast, full_row):
    revision = revisions.freeze(cast.owner, {"label": "A"})
    data = whole.parsed(cast.owner)

    assert [name for name in Form(export(api, cast.project)).columns if name in HEADERS] == HEADERS
    assert in_csv(cast.owner) == in_csv(cast.owner, revision=revision.pk) == HEADERS
    assert list(data["failure_modes"][1]["extra"]) == HEADERS
    assert list(data["revisions"][0]["contents"]["failure_modes"][1]["extra"]) == HEADERS
    assert in_csv(copies.start(fresh(cast.owner), copies.CopyOptions("Copy"))) == HEADERS
    assert in_csv(whole.imported(cast.outsider, data)) == HEADERS


def test_a_json_file_without_the_list_gives_the_order_of_its_rows(cast, full_row):
    data = whole.parsed(cast.owner)
    del data["project"]["extra_columns"]

    assert in_csv(whole.imported(cast.outsider, data)) == HEADERS


def test_a_new_column_follows_those_from_before_the_list(cast):
    first, second = add_row(cast.owner, extra={"Zinc": "A"}), add_row(cast.owner, extra={"Batch": "7"})
    Project.objects.update(extra_columns=[])
    assert in_csv(cast.owner) == ["Zinc", "Batch"]

    rows.update(cast.owner, [rows.Edit(first.pk, {"extra": {"New": "x"}}), rows.Edit(second.pk, {"cause": "Wear"})])

    assert in_csv(cast.owner) == ["Zinc", "Batch", "New"]


def test_a_file_gives_its_order_though_no_row_has_two_of_its_columns(cast):
    rows.delete(cast.owner, [add_row(cast.owner, extra={"Batch": "7", "Zinc": "A"}).pk])

    with writing(cast.owner, Role.OWNER) as write:
        extra_columns.place(write, HEADERS)
        rows.create(cast.owner, [{"name": "Row", "extra": {header: "text"}} for header in reversed(HEADERS)])

    assert in_csv(cast.owner) == HEADERS


def test_an_uploaded_worksheet_keeps_the_order_of_its_columns(api, cast):
    lines = [f"Failure mode,S,O,D,{','.join(HEADERS)}", "Leak,8,4,6,,,,b", "Crack,9,2,3,,z,,", "Wear,5,5,5,s,,a,"]

    imported(api, cast.project, "\n".join(lines))

    assert in_csv(cast.owner) == HEADERS


def test_the_list_is_bounded():
    assert len(extended([], ([str(number)] for number in range(2 * MOST_LISTED)))) == MOST_LISTED
