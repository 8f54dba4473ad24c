import csv
import io
import json
from dataclasses import replace
from datetime import date, datetime

import pytest
from pypdf import PdfReader

from risk.actions.services import actions
from risk.exports import services as exports
from risk.models import Job
from risk.models.software import SoftwareRisk
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.rows.services import items, rows
from tests.imports.files import EXPERTS, SHEET, Form, export, imported
from tests.support import add_row, api_client, rate, url, work


def table(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def test_the_classic_form_has_its_header_scores_colours_and_print_set_up(api, cast):
    projects.update(cast.owner, {"customer": "Harbour Works"})
    row = add_row(cast.owner, levels=(9, 6, 7))
    actions.create(cast.owner, [{"failure_mode": row, "description": "Harder lip", "due": date(2027, 3, 4)}])
    rate(cast.owner, row, 9, 2, 2, stage="residual")

    form = Form(export(api, cast.project))

    shown = ("Severity", "RPN", "Action Priority", "Rank", "Target date", "Residual RPN", "Outlook")
    assert [form[1, header] for header in shown] == [
        9,
        378,
        "H",
        1,
        datetime.fromisoformat("2027-03-04"),
        36,
        "Expected",
    ]
    assert form.cell(1, "Action Priority").fill.fgColor.rgb == "FFFDE3E0"
    assert "Customer: Harbour Works" in [cell.value for line in form.sheet[1 : form.top] for cell in line]
    sheet, key = form.sheet, form.cell(1, "Kite key")
    assert sheet.freeze_panes == form.cell(1, "Effect of failure").coordinate
    assert sheet.auto_filter.ref == f"A{form.top}:{key.offset(column=1).coordinate}"
    assert sheet.column_dimensions[key.column_letter].hidden
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", f"${form.top - 1}:${form.top}")
    assert form.book.sheetnames == ["Worksheet", "Ranking", "Actions", "Experts", "Ratings", "Scales"]


def test_the_aiag_vda_form_follows_the_steps_and_has_no_rpn(api, cast):
    imported(api, cast.project, "Kite no.,Item,Failure mode,S,O,D\n1,Ship > Pump > Seal,Leak,8,4,6\n")
    entry = {"failure_mode": cast.project.failure_modes.get(), "description": "Leak test", "kind": "detection"}
    actions.create(cast.owner, [entry])

    form = Form(export(api, cast.project, layout="aiag-vda"))

    assert [cell.value[-2] for cell in form.sheet[form.top - 1] if cell.value] == list("23456")
    assert (form[1, "Next higher level"], form[1, "Focus element"]) == ("Ship > Pump", "Seal")
    assert (form[1, "Recommended prevention action"], form[1, "Recommended detection action"]) == (None, "Leak test")
    assert "RPN" not in form.columns


def test_the_further_sheets_hold_the_ranking_experts_and_scales(api, cast):
    projects.update(cast.owner, {"main_method": "rpn"})
    imported(api, cast.project, EXPERTS.replace("9,2,3", "9,9,3"))

    form = Form(export(api, cast.project))

    assert [(one["Rank"], one["Failure mode"], one["Classic RPN"]) for one in form.table("Ranking")] == [
        (1, "Shaft breaks", 243),
        (2, "Seal leaks", 140),
    ]
    assert [(one["Expert"], one["Weight"], one["Rows rated"]) for one in form.table("Experts")][-2] == ("Design", 3, 2)
    assert [(one["Given by"], one["S"]) for one in form.table("Ratings")][:2] == [("Design", 8), ("Service", 4)]
    assert [one["Level"] for one in form.table("Scales")] == list(range(10, 0, -1))


def test_criticality_and_software_risks_get_their_sheets_where_they_are_on(api, cast):
    projects.update(cast.owner, {"fmeca": True, "software_risks": True})
    item = items.create(cast.owner, {"name": "Pump", "failure_rate": 0.002})
    row = add_row(cast.owner, item=item, mode_ratio=0.5, effect_probability=0.1, operating_time=1000)
    plan = SoftwareRisk.objects.create(project=cast.project, failure_mode=row, metric="Leaks", threshold=3)
    for day, value in ((2, 5), (1, 4)):
        plan.readings.create(date=date(2027, 1, day), value=value)

    form = Form(export(api, cast.project))

    assert form.table("Criticality")[0]["Criticality Cm"] == pytest.approx(0.1)
    assert [(one["Metric"], one["Latest reading"]) for one in form.table("Software risks")] == [("Leaks", 5)]


def test_scores_are_current_while_the_stored_ones_are_behind(api, cast):
    row = add_row(cast.owner, levels=(2, 2, 2))
    work()
    rate(cast.owner, row, 8, 4, 6)

    [line] = table(export(api, cast.project, "csv"))

    assert (line["RPN"], line["Classic RPN rank"], line["Raters"]) == ("192", "1", "1")
    assert Form(export(api, cast.project))[1, "RPN"] == 192


def test_a_blind_expert_exports_no_rating_of_a_row_that_they_have_not_rated(cast):
    rate(cast.owner, add_row(cast.owner), 8, 4, "6??", rationale="Only the owner thinks so")
    pooled = add_row(cast.owner, "Shaft breaks", levels=("7??", 2, 2))
    rate(cast.facilitator, pooled, "7??", 2, 2)
    expert = api_client(cast.expert)

    form, text = Form(export(expert, cast.project)), export(expert, cast.project, "csv")

    everything = str([list(sheet.values) for sheet in form.book]).replace("7?? a guess", "") + text.decode()
    assert (form[1, "Severity"], form[1, "RPN"], form[2, "Severity"]) == (None, None, 7)
    assert "??" not in everything
    assert "thinks so" not in everything


@pytest.mark.parametrize("kind", ["xlsx", "csv", "json", "pdf"])
def test_a_revision_exports_as_it_was_frozen(api, cast, kind):
    row = add_row(cast.owner, levels=(8, 4, 6))
    revision = revisions.freeze(cast.owner, {"label": "A/1"})
    rows.update(cast.owner, [rows.Edit(row.pk, {"name": "Seal weeps"})])

    response = api.get(url("api:export", cast.project, kind), {"revision": revision.pk})

    assert response["Content-Disposition"] == f'attachment; filename="Pump - A 1.{kind}"'
    name = {
        "xlsx": lambda data: Form(data)[1, "Failure mode"],
        "csv": lambda data: table(data)[0]["Failure mode"],
        "json": lambda data: json.loads(data)["failure_modes"][0]["name"],
        "pdf": lambda data: " ".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages),
    }[kind](response.content)
    assert ("Seal leaks" in name, "Seal weeps" in name) == (True, False)


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ('../a"b\nSet-Cookie: c', 'attachment; filename="a b Set-Cookie c.csv"'),
        ("泵\u202e", "attachment; filename*=utf-8''%E6%B3%B5.csv"),
        ("///", 'attachment; filename="FMEA.csv"'),
    ],
)
def test_any_project_name_gives_a_safe_file_name(api, cast, name, header):
    projects.update(cast.owner, {"name": name})

    assert api.get(url("api:export", cast.project, "csv"), HTTP_ACCEPT="text/csv")["Content-Disposition"] == header


@pytest.mark.parametrize(
    ("kind", "query", "status"),
    [("docx", {}, 404), ("xlsx", {"layout": "x"}, 400), ("csv", {"revision": 99}, 400), ("csv", {"job": 99}, 404)],
)
def test_what_does_not_exist_is_refused(api, pages, project, kind, query, status):
    assert api.get(url("api:export", project, kind), query).status_code == status
    assert pages.get(url("export", project, kind), query).status_code == status


def test_a_big_export_is_written_once_by_a_worker_and_is_its_askers_alone(api, pages, cast, monkeypatch):
    monkeypatch.setitem(exports.KINDS, "csv", replace(exports.KINDS["csv"], quick=2))
    imported(api, cast.project, SHEET)
    address = url("api:export", cast.project, "csv")

    asked, again = api.get(address), api.get(address)

    assert (asked.status_code, again["Location"], Job.objects.count()) == (202, asked["Location"], 1)
    assert "Writing the CSV file" in pages.get(url("export", cast.project, "csv"), follow=True).text
    work()
    assert len(table(api.get(asked["Location"]).content)) == 3
    assert "Download Pump.csv" in pages.get(url("exports", cast.project)).text
    assert api_client(cast.expert).get(asked["Location"]).status_code == 404

    add_row(cast.owner, "Fan rattles")
    assert api.get(address).status_code == 202
    work()
    assert len(table(api.get(address).content)) == 4
