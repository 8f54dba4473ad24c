"""The header's planning fields: from a title block, and out again."""

from datetime import date

import pytest

from risk.models import Project
from risk.models.imports import Import
from risk.projects.services import projects
from risk.revisions.services import revisions
from tests.exports.test_report import pdf_of, words
from tests.imports.files import Form, as_file, export, imported, undo, upload, warnings
from tests.support import add_row, fresh, url

PLANNED = {
    "location": "Plant 2",
    "model_year": "2027 / PX",
    "start_date": "2025-03-04",
    "revision_date": "2025-09-25",
    "confidentiality": "Proprietary",
    "team": "Design: lead engineer\nCustomer: purchasing",
}
NOTHING = dict.fromkeys(PLANNED, "") | {"start_date": None, "revision_date": None}


def sheet(*titles, due=""):
    return "\n".join([*titles, "", "Failure mode,S,O,D,Recommended action,Due date", f"Leak,8,4,6,Harder lip,{due}\n"])


def planned(api, project):
    header = api.get(url("api:project-detail", project)).json()
    return {name: header[name] for name in PLANNED}


def test_a_title_block_fills_the_planning_fields_and_an_undo_empties_them(api, project):
    text = sheet(
        "Plant:,Plant 2,Model year,2027,Programme,PX",
        "PFMEA Date (Orig),04/03/2025,PFMEA Date (Rev),25/09/2025",
        f'Confidentiality level:,Proprietary,Core team,"{PLANNED["team"]}"',
    )

    done = imported(api, project, text)
    assert (planned(api, project), Project.objects.get().description, done["questions"]) == (PLANNED, "", [])

    undo(api, done)
    assert planned(api, project) == NOTHING


def test_what_the_header_holds_already_stays(api, cast):
    projects.update(cast.owner, PLANNED)

    done = imported(api, cast.project, sheet("Plant:,Plant 9,Start date:,soon,Revision date:,2026-01-01"))

    assert (planned(api, cast.project), warnings(done)) == (PLANNED, "")


@pytest.mark.parametrize("text", ["March 2025", "31/02/2025", "week 12", "2025-03-04 and 2025-09-25"])
def test_a_date_that_cannot_be_read_is_kept_as_text_with_a_warning(api, project, text):
    (warning,) = imported(api, project, sheet(f"Start date:,{text}"))["warnings"]

    assert (warning["cell"], text in warning["message"]) == ("B1", True)
    assert Project.objects.values_list("start_date", "description").get() == (None, f"Start date: {text}")


def test_the_warning_does_not_say_that_a_text_is_kept_where_it_is_not(api, cast):
    projects.update(cast.owner, {"description": "Ours"})

    assert "It is left out." in warnings(imported(api, cast.project, sheet("Start date:,soon")))


def test_text_around_a_date_is_kept(api, project):
    imported(api, project, sheet("Revision date:,25 Sep 2025 (issue C)"))

    stored = Project.objects.get()
    assert (stored.revision_date, stored.description) == (date(2025, 9, 25), "Revision date: 25 Sep 2025 (issue C)")


def test_a_date_that_reads_two_ways_is_asked_about_and_not_guessed(api, project):
    done = imported(api, project, sheet("Start date:,03/04/2025"))

    assert [question["option"] for question in done["questions"]] == ["day_first"]
    assert "may have the day or the month first" in warnings(done)
    assert Project.objects.values_list("start_date", "description").get() == (None, "Start date: 03/04/2025")


@pytest.mark.parametrize(("answer", "expected"), [("true", date(2025, 4, 3)), ("false", date(2025, 3, 4))])
def test_the_answer_on_the_preview_settles_the_date(pages, project, answer, expected):
    pages.post(url("imports", project), {"file": as_file(sheet("Start date:,03/04/2025"))})
    address = Import.objects.get().get_absolute_url()
    assert "Month first: 04 March 2025" in pages.get(address).text

    pages.post(address, {"day_first": answer, "initial-day_first": '""', "confirm": ""})

    assert Project.objects.values_list("start_date", "description").get() == (expected, "")


def test_the_dates_of_the_actions_settle_the_order(api, project):
    done = upload(api, project, sheet("Start date:,03/04/2025", due="12/25/2025"), dry_run=True).json()

    assert (done["header"], done["questions"]) == ({"start_date": "2025-03-04"}, [])


def test_one_question_serves_the_title_block_and_the_actions(api, project):
    done = upload(api, project, sheet("Start date:,03/04/2025", due="05/06/2025"), dry_run=True).json()

    assert (done["header"], len(done["questions"])) == ({"start_date": "2025-04-03"}, 1)
    assert "was read day first" in warnings(done)


def test_a_date_with_a_name_counts_before_one_without(api, project):
    imported(api, project, sheet("Approved by:,Quality,Date:,2025-12-01", "FMEA start date:,2025-03-04"))

    assert planned(api, project)["start_date"] == "2025-03-04"


def test_a_text_too_long_for_its_field_goes_into_the_description(api, project):
    imported(api, project, sheet(f"Plant:,{'x' * 201}"))

    assert Project.objects.values_list("location", "description").get() == ("", f"Location: {'x' * 201}")


@pytest.mark.parametrize("header", [PLANNED, NOTHING])
@pytest.mark.parametrize(("kind", "query"), [("xlsx", {}), ("xlsx", {"layout": "aiag-vda"}), ("json", {})])
def test_an_export_starts_a_project_with_the_same_header(api, cast, header, kind, query):
    add_row(cast.owner, levels=(8, 4, 6))
    assert api.patch(url("api:project-detail", cast.project), header).status_code == 200

    done = imported(api, None, export(api, cast.project, kind, **query), f"pump.{kind}")

    assert planned(api, done["project"]) == header


def test_a_revision_keeps_the_header_that_it_was_frozen_with(api, cast, pages):
    add_row(cast.owner, levels=(8, 4, 6))
    projects.update(cast.owner, PLANNED)
    revision = revisions.freeze(cast.owner, {"label": "A"})
    projects.update(cast.owner, {"revision_date": "2026-02-01", "location": "Plant 3"})

    cells = {cell for row in Form(export(api, cast.project, revision=revision.pk)).sheet.values for cell in row}
    report = words(pdf_of(cast.owner, revision))
    compared = api.get(url("api:revision-compare", cast.project, revision), {"with": "now"}).json()["settings"]

    assert {"FMEA revision date: 2025-09-25", "Engineering location: Plant 2"} <= cells
    assert "Revision date 2025-09-25" in report
    assert "Core team Design: lead engineer · Customer: purchasing" in report
    assert [(one["before"], one["after"]) for one in compared] == [("Plant 2", "Plant 3"), ("2025-09-25", "2026-02-01")]
    assert "2026-02-01" in pages.get(url("history", cast.project)).text


def test_the_report_gives_a_long_team_whole_and_the_confidentiality_on_every_page(cast):
    team = ", ".join(f"Engineer {number}" for number in range(60))
    projects.update(cast.owner, {"team": team, "confidentiality": "Proprietary"})

    pdf = pdf_of(cast.owner)

    assert team in words(pdf)
    assert all("Proprietary" in page.extract_text() for page in pdf.pages)


def test_a_copy_takes_the_header_but_for_its_dates(api, cast):
    projects.update(cast.owner, PLANNED)

    assert api.post(url("api:copy-list", cast.project), {"name": "Next pump"}).status_code == 201

    assert planned(api, Project.objects.get(name="Next pump")) == PLANNED | {"start_date": None, "revision_date": None}


@pytest.mark.parametrize("system_fonts", [False, True])
@pytest.mark.parametrize("team", [PLANNED["team"], "Design: lead engineer\n" * 12], ids=["small team", "large team"])
def test_a_full_header_leaves_room_for_the_highest_risks_on_the_first_page(cast, team, system_fonts):
    for number in range(12):
        add_row(cast.owner, f"Leak {number}", (9, 4, 6), cause="Worn lip")
    others = dict.fromkeys(("subject", "document_number", "company", "customer", "responsible", "description"), "Pump")
    projects.update(cast.owner, PLANNED | others | {"team": team})

    first = pdf_of(cast.owner, system_fonts=system_fonts).pages[0].extract_text()

    assert "Plant 2" in first
    assert "Leak 0" in first
    assert f"{12 - first.count('Worn lip')} more rows are High" in first
    assert "#12." in first


def test_the_form_refuses_a_revision_date_before_the_start(cast, pages, project):
    def save(**values):
        version = fresh(cast.owner).project.version
        return pages.post(url("settings", project), {"name": "Pump", "kind": "design", "version": version, **values})

    dates = {"start_date": "2025-03-19", "revision_date": "2020-01-01"}
    assert "The revision date lies before the start date" in save(**dates).text

    Project.objects.update(**dates)
    untouched = {f"initial-{name}": day for name, day in dates.items()}
    assert save(**dates, **untouched, customer="Harbour").status_code == 302
