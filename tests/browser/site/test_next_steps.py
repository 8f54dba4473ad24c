"""Each step of a facilitator's round leads to the next, without the menu."""

import pytest
from playwright.sync_api import expect

from risk.models.workshops import Workshop
from tests.browser.sheet import Sheet
from tests.support import add_row, rate, url


def agenda():
    return [topic.failure_mode.name for topic in Workshop.objects.get().topics.all()]


def test_rows_chosen_in_the_worksheet_become_an_agenda(cast, visit):
    for name in ("Seal leaks", "Bearing seizes", "Shaft breaks"):
        add_row(cast.owner, name)
    sheet = Sheet(visit, cast.facilitator)

    sheet.cell(2, "name").click()
    sheet.press("Shift+ArrowDown")
    sheet.button("More").click()
    sheet.page.get_by_role("menuitem", name="Workshop on these rows").click()
    expect(sheet.page.get_by_label("Row numbers")).to_have_value("2,3")
    sheet.page.get_by_role("button", name="Start the workshop").click()

    expect(sheet.page.get_by_text("Nobody has joined yet")).to_be_visible()
    assert agenda() == ["Bearing seizes", "Shaft breaks"]


@pytest.mark.main_path
def test_from_a_disagreement_to_the_report_of_an_approved_revision(cast, project, visit):
    add_row(cast.owner, "Bearing seizes", (3, 3, 3))
    rate(cast.expert, add_row(cast.owner, "Seal leaks", (8, 2, 2)), 10, 9, 9)
    page = visit(cast.facilitator, url("overview", project))

    page.get_by_role("link", name="Workshop on these rows").click()
    page.get_by_role("button", name="Start the workshop").click()
    expect(page.get_by_role("button", name="Open the first row")).to_be_visible()
    assert agenda() == ["Seal leaks"]
    page.wait_for_load_state()
    page.get_by_text("More", exact=True).click()
    page.get_by_role("button", name="End the workshop").click()
    page.get_by_role("button", name="End it and show the minutes").click()

    page.get_by_role("link", name="Assign actions").click()
    page.get_by_role("link", name="Add an action").click()
    expect(page.get_by_label("What is to be done?")).to_be_focused()
    page.keyboard.type("Fit a double-lip seal")
    page.get_by_role("button", name="Add the action").click()

    page.get_by_role("link", name="Freeze a revision").click()
    page.get_by_label("Label").fill("A")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Approve…").click()
    page.get_by_role("button", name="Approve", exact=True).click()
    with page.expect_download() as report:
        page.get_by_role("link", name="Download the PDF").click()

    assert report.value.suggested_filename == f"{project.name} - A.pdf"
    assert report.value.path().read_bytes().startswith(b"%PDF")
