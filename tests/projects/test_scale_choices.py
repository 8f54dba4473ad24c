"""Presets and occurrence tables, on the pages and in the API."""

import pytest

from risk.imports.queries import loading
from risk.models import Project
from risk.models.imports import Import
from risk.projects.services import projects
from risk.revisions.services import revisions
from scoring import occurrence_table_of, preset
from tests.exports.test_report import pdf_of, words
from tests.imports.files import SHEET, as_file, imported
from tests.support import add_row, fresh, scored, url, work


def table_of(cast):
    return occurrence_table_of(fresh(cast.owner).project.rating_scales()).id


def newest_scales():
    return Project.objects.latest("pk").rating_scales()


@pytest.mark.parametrize(
    ("kind", "chosen", "expected"),
    [
        ("design", "", "design"),
        ("system", "", "design"),
        ("process", "", "process"),
        ("software", "", "software"),
        ("process", "5-level", "5-level"),
    ],
)
def test_a_project_made_on_the_pages_starts_with_the_preset_of_its_kind(pages, kind, chosen, expected):
    pages.post(url("new_project"), {"name": "Line 4", "kind": kind, "scales": chosen})

    assert newest_scales() == preset(expected)


def test_a_project_made_through_the_api_starts_with_the_general_scales(api):
    api.post(url("api:project-list"), {"name": "Line 4", "kind": "process"})
    assert newest_scales() == preset("10-level")

    imported(api, None, SHEET, "pfmea.csv")
    assert newest_scales() == preset("10-level")


@pytest.mark.parametrize("is_big", [False, True])
@pytest.mark.parametrize(("kind", "expected"), [("design", "design"), ("process", "process"), ("software", "10-level")])
def test_a_file_dropped_on_the_pages_gets_the_preset_of_the_kind_chosen(pages, monkeypatch, is_big, kind, expected):
    monkeypatch.setattr(loading, "is_big", lambda data: is_big)
    pages.post(url("import_new"), {"file": as_file(SHEET)})
    work()

    pages.post(Import.objects.get().get_absolute_url(), {"kind": kind, "initial-kind": "design", "confirm": ""})
    work()

    assert Project.objects.latest("pk").failure_modes.count() == 3
    assert newest_scales() == preset(expected)


def test_the_page_says_what_another_table_would_do_before_it_does_it(cast, pages, project):
    by_level, by_rate = add_row(cast.owner, levels=(8, 4, 5)), add_row(cast.owner, "Shaft breaks", (8, "1 in 500", 5))
    add_row(cast.owner, "Valve sticks", (8, 9, 5))
    before = scored(cast.owner, by_level)["scores"]["tifn"]["value"]
    address = f"{url('occurrence_table', project)}?table=aiag-4"

    asked = pages.get(address).text
    assert "1 rating keeps its level" in asked
    assert "1 in 500: from level 5 to 6" in asked
    assert table_of(cast) == "default"

    assert "AIAG 4th edition. The rates of 2008" in pages.post(address, follow=True).text
    assert scored(cast.owner, by_level)["scores"]["tifn"]["value"] == pytest.approx(before / 10)
    assert scored(cast.owner, by_rate)["occurrence"] == 6


def test_a_table_is_not_set_over_scales_that_changed_since_the_question(cast, pages, project):
    address = f"{url('occurrence_table', project)}?table=aiag-4"
    seen = fresh(cast.owner).project.version
    projects.choose_scales(cast.owner, "software")

    pages.post(address, {"version": seen})

    assert table_of(cast) == "software"


def test_an_unknown_table_is_refused(api, pages, project):
    assert "aiag-4" in pages.get(f"{url('occurrence_table', project)}?table=x", follow=True).text
    assert api.patch(url("api:project-detail", project), {"occurrence_table": "x"}).status_code == 400


def test_a_chosen_table_outlasts_a_preset_and_a_presets_own_does_not(cast):
    projects.update(cast.owner, {"occurrence_table": "aiag-4"})
    tables = []

    for name in ("process", "software", "design"):
        projects.choose_scales(cast.owner, name)
        tables.append(table_of(cast))

    assert tables == ["aiag-4", "software", "default"]


def test_the_table_is_named_in_the_history_the_comparison_and_the_report(cast, api, pages, project):
    add_row(cast.owner, levels=(8, 4, 5))
    revision = revisions.freeze(cast.owner, {"label": "A"})

    changed = api.patch(url("api:project-detail", project), {"occurrence_table": "aiag-4"})

    assert changed.json()["occurrence_table_in_use"] == "aiag-4"
    assert "AIAG 4th edition" in pages.get(url("history", project)).text
    compared = api.get(url("api:revision-compare", project, revision), {"with": "now"}).json()["settings"][0]
    assert (compared["before"], compared["after"]) == ("Default rates", "AIAG 4th edition")
    assert "Occurrence table AIAG 4th edition" in words(pdf_of(cast.owner))
    assert "Occurrence table Default rates" in words(pdf_of(cast.owner, revision))


def test_a_project_that_is_sent_back_whole_keeps_the_probabilities_edited_in_it(api, project):
    address = url("api:project-detail", project)
    whole = api.get(address).json()
    whole["scales"]["occurrence"]["levels"][9]["probability"] = 0.5

    answer = api.patch(address, whole).json()

    assert answer["scales"]["occurrence"]["levels"][9]["probability"] == 0.5
    assert (whole["occurrence_table_in_use"], answer["occurrence_table_in_use"]) == ("default", None)


def test_rows_are_scored_by_a_preset_and_a_table_with_no_project(api):
    body = {"rows": [{"severity": 8, "occurrence": "1 in 500", "detection": 5}], "scales": "process"}

    answers = [api.post(url("api:score"), body | more).json() for more in ({}, {"occurrence_table": "aiag-4"})]

    assert [answer["rows"][0]["occurrence"] for answer in answers] == [5, 6]
