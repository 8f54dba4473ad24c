"""The AIAG-VDA design and process forms, as workbooks and in the PDF."""

import io
import zipfile

import pytest
from pypdf import PdfReader

from risk.actions.services import actions
from risk.exports import report
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.structure.services import failures
from tests.exports.test_report import pdf_of, squeezed, words
from tests.imports.files import SHEET, Form, export, imported
from tests.imports.nets import DESIGN, PROCESS
from tests.support import api_client, rate, url


def line(form, row, count=11):
    return [form[row, header] for header in list(form.columns)[1:count]]


def test_the_design_form_has_three_levels_of_structure_and_functions(api, project):
    imported(api, project, DESIGN)

    form = Form(export(api, project, layout="aiag-vda-design"))

    assert list(form.columns)[1:11] == [
        *("1. Higher level element", "2. Focus element", "3. Lower level element"),
        *("1. Function of the higher level", "2. Function of the focus element", "3. Function of the lower level"),
        *("Effect of failure", "Severity", "Failure mode", "Cause of failure"),
    ]
    assert line(form, 3) == [
        *("Brake", "Cable", "Strand", "Slow the wheel\nRequirement: 3 m at 20 km/h", "Pull the arm", "Carry the load"),
        *("No braking", 9, "Cable snaps", "Strand rusts"),
    ]
    assert (form.top, form.book.sheetnames[:4]) == (7, ["Worksheet", "Structure", "Functions", "Failures"])


@pytest.mark.parametrize(
    ("sheet", "net", "expected"),
    [
        (
            PROCESS,
            True,
            ["Hub line", "OP10 Press the cup", "Operator (Man)", "Build hubs", "Seat the cup", "Load the cup"],
        ),
        (PROCESS, False, ["Hub line", "OP10 Press the cup", "Operator", "Build hubs", "Seat the cup", "Load the cup"]),
        (SHEET, False, [None, "Pump", None, None, None, None]),
    ],
)
def test_without_links_the_tree_and_the_extra_columns_fill_the_process_form(api, project, sheet, net, expected):
    imported(api, project, sheet, net=net)

    form = Form(export(api, project, layout="aiag-vda-process"))

    assert (line(form, 1, 7), list(form.columns)[3]) == (expected, "3. Work element (4M)")


def test_a_revision_has_its_own_net_and_no_file_a_failures_source(api, cast, project):
    imported(api, project, DESIGN)
    project.failures.update(source_project="f" * 32, source_number=987654, source_digest="d" * 64)
    revision = revisions.freeze(cast.owner, {"label": "A"})
    failures.update(cast.owner, project.failures.get(text="Strand rusts").pk, {"text": "Strand breaks"})

    data = export(api, project, layout="aiag-vda-design", revision=revision.pk)

    assert "Strand rusts" in [one["Failure"] for one in Form(data).table("Failures")]
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        contents = b"".join(map(archive.read, archive.namelist()))
    assert [text for text in (b"f" * 32, b"987654", b"d" * 64, b"Strand breaks") if text in contents] == []


def test_a_blind_expert_gets_the_net_without_the_ratings(api, cast, project):
    imported(api, project, "Focus element,Failure mode,Cause\nBrake,No braking,Ice")
    rate(cast.owner, project.failure_modes.get(), 9, 7, 8)
    projects.update(cast.owner, {"blind": True})

    forms = [Form(export(by, project, layout="aiag-vda-design")) for by in (api, api_client(cast.expert))]
    texts = [words(pdf_of(member, form="aiag-vda-design")) for member in (cast.owner, cast.expert)]

    assert [(form[1, "2. Focus element"], form[1, "Severity"]) for form in forms] == [("Brake", 9), ("Brake", None)]
    assert ["#1Brake9NobrakingIce78" in squeezed(text) for text in texts] == [True, False]
    assert "#1Brake–NobrakingIce––" in squeezed(texts[1])


def test_the_pdf_has_the_form_on_a3_pages_however_long_it_is(api, cast, project, monkeypatch):
    imported(api, project, PROCESS)
    row = project.failure_modes.first()
    entries = [{"description": "Add a nest"}, {"description": "Gauge it", "kind": "detection", "owner": "Tool room"}]
    actions.create(cast.owner, [{"failure_mode": row, **entry} for entry in entries])
    monkeypatch.setattr(report, "INSTALMENT", 300)

    pdf = PdfReader(io.BytesIO(export(api, project, "pdf", layout="aiag-vda-process")))

    wide = [squeezed(page.extract_text()) for page in pdf.pages if page.mediabox.width > 1000]
    assert (len(wide), ["ProcessFMEAform" in text for text in wide]) == (3, [True, False, False])
    assert "#1HublineOP10PressthecupOperator(Man)BuildhubsSeatthecupLoadthecupHubwobbles7" in wide[0]
    assert "[1]Addanest[2]Gaugeit[2]Toolroom" in wide[0]
    assert "Grease(Material)" in wide[2]
    assert "Ranked worksheet" not in words(pdf)


def test_the_pdf_of_the_earlier_layouts_is_the_report(api, project):
    imported(api, project, SHEET)

    assert "Ranked worksheet" in words(PdfReader(io.BytesIO(export(api, project, "pdf", layout="aiag-vda"))))


@pytest.mark.parametrize("kind", ["design", "process"])
def test_the_page_suggests_the_form_of_the_projects_kind(cast, pages, kind):
    projects.update(cast.owner, {"kind": kind})

    suggested = pages.get(url("exports", cast.project)).text.partition("fits this project")[0]

    assert suggested.count("layout=aiag-vda-") == suggested.count(f"layout=aiag-vda-{kind}") == 2


def test_the_workbook_prints_at_over_seven_points_on_a3(api, project):
    """A column takes 7 pixels a digit, of which A3 has 96 to the inch between its margins."""
    sheet = Form(export(api, project, layout="aiag-vda-design")).sheet
    shown = [one for one in sheet.column_dimensions.values() if not one.hidden]
    pixels = sum(7 * one.width * (one.max - one.min + 1) for one in shown)
    room = 96 * (16.54 - sheet.page_margins.left - sheet.page_margins.right)

    assert sheet["A7"].font.size * room / pixels > 7.25
