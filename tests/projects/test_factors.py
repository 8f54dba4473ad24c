"""A project of severity and occurrence stays ranked when somebody rates a detection."""

import pytest

from risk.core import scoreboard
from risk.imports.services import confirming
from risk.models import Project
from risk.models.imports import Import
from risk.projects.services import projects
from risk.revisions.services import revisions
from tests.imports.files import as_file, imported, undo
from tests.support import add_row, api_client, fresh, page_client, rate, url, work

TWO = "Failure mode,Severity,Occurrence\nSticks shut,8,8\nRattles,3,4\nLeaks,6,7\n"
ONLY = {"factors": "severity_occurrence"}


def import_on_the_pages(pages, cast, text):
    pages.post(url("imports", cast.project), {"file": as_file(text)})
    done = confirming.confirm(Import.objects.latest("pk"), fresh(cast.owner))
    work()
    return done


def classes(member):
    work()
    return "".join(letter or "-" for letter in scoreboard.for_member(fresh(member)).priority.classes)


def test_one_rating_of_detection_does_not_unrank_an_imported_sheet(cast, pages, project):
    import_on_the_pages(pages, cast, TWO)

    rate(cast.expert, project.failure_modes.last(), 6, 7, 4)

    assert classes(cast.owner) == "HLM"
    assert "Detection does not count" in pages.get(url("overview", project)).text
    assert [entry["row"].name for entry in pages.get(url("actions_needed", project)).context["entries"]] == [
        "Sticks shut"
    ]


def test_undoing_the_import_takes_the_choice_back(cast, pages, api, project):
    done = import_on_the_pages(pages, cast, TWO)
    assert Project.objects.get().ignores_detection

    undo(api, {"project": project.pk, "id": done.pk})

    assert not Project.objects.get().ignores_detection


def test_an_empty_column_of_detection_is_still_to_be_rated(cast, pages):
    import_on_the_pages(pages, cast, TWO.replace("Occurrence", "Occurrence,Detection"))

    assert not Project.objects.get().ignores_detection
    assert classes(cast.owner) == "HLM"


def test_a_project_with_ratings_keeps_its_factors(cast, pages):
    add_row(cast.owner, levels=(9, 9, 9))
    import_on_the_pages(pages, cast, TWO)

    assert classes(cast.owner) == "H---"


def test_a_program_may_bring_detection_later_and_the_pages_say_how_to_go_back(cast, pages, api, project):
    imported(api, project, TWO)
    rate(cast.owner, project.failure_modes.last(), 6, 7, 4)

    assert classes(cast.owner) == "--M"
    assert "Most rows are not ranked: 2 lack a rating of detection" in pages.get(url("overview", project)).text

    address = url("api:project-detail", project)
    assert api_client(cast.facilitator).patch(address, ONLY).status_code == 403
    assert api.patch(address, ONLY).json()["factors"] == "severity_occurrence"
    assert classes(cast.owner) == "HLM"


@pytest.mark.parametrize("detection", ["", "4"])
def test_the_rate_page_does_not_ask_for_detection_and_keeps_what_was_said(cast, project, detection):
    projects.update(cast.owner, ONLY)
    row = add_row(cast.owner)
    rate(cast.expert, row, 6, 7, detection)

    page = page_client(cast.expert).get(url("rate", project), {"row": row.pk}).text

    assert 'data-picker="detection"' not in page
    assert f'<input type="hidden" name="detection" value="{detection}">' in page


def test_a_revision_keeps_the_factors_that_it_was_frozen_with(cast, pages, project):
    projects.update(cast.owner, ONLY)
    add_row(cast.owner, levels=(9, 5, 1))
    revision = revisions.freeze(cast.owner, {"label": "A"})
    projects.update(cast.owner, {"factors": ""})
    work()

    listing = pages.get(url("revisions", project)).context
    comparison = pages.get(url("compare_revision", project, revision)).context["comparison"]

    assert (listing["lines"][0][1]["high_priority"], listing["now"]["high_priority"]) == (1, 0)
    assert pages.get(url("revision", project, revision)).context["entries"][0]["risk_class"] == "H"
    assert [(one.field, one.before) for one in comparison.settings] == [("factors", "Severity and occurrence only")]
