import pytest
from playwright.sync_api import expect

from risk.imports.queries import loading
from tests.browser.accessibility import violations
from tests.browser.network import holding
from tests.imports import nets
from tests.imports.files import EXPERTS, SHEET, Form
from tests.support import add_row, rate, url

MISREAD = "Failure mode,Foo,Severity,Occurrence,Detection\nSeal leaks,Worn lip,8,4,6\nShaft breaks,Fatigue,9,2,11\n"
DROP = """text => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], "Bilge pump.csv"));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def choose(page, name, data):
    page.set_input_files("#file", {"name": name, "mimeType": "application/octet-stream", "buffer": data})


@pytest.mark.main_path
def test_preview_remap_import_and_undo(cast, visit):
    page = visit(cast.owner)
    page.evaluate(DROP, MISREAD)
    expect(page.get_by_role("row", name="E3 Detection 11 is outside the scale")).to_be_visible()

    column = page.get_by_label("What column B holds")
    column.focus()
    column.select_option(label="Cause")
    expect(page.locator(".cell-cause").first).to_have_text("Worn lip")
    expect(column).to_be_focused()
    assert violations(page) == []
    page.get_by_label("Project name").fill("Bilge")
    page.get_by_label("Project name").press("Enter")

    expect(page.locator(".crumb")).to_have_text("Bilge")
    expect(page.get_by_role("row", name="Seal leaks")).to_contain_text("192")
    page.get_by_role("link", name="Import and export").click()
    page.get_by_role("link", name="Bilge pump.csv").click()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Undo this import").click()
    expect(page.get_by_text("2 rows were deleted.")).to_be_visible()
    assert violations(page) == []


def test_a_big_file_goes_through_the_worker_by_itself(cast, visit, monkeypatch):
    monkeypatch.setattr(loading, "_QUICK_BYTES", 10)
    page = visit(cast.owner)

    choose(page, "pump.csv", SHEET.encode())
    page.get_by_role("button", name="Import and rank").click()

    expect(page.get_by_role("row", name="Seal leaks")).to_contain_text("192")


def test_a_file_chosen_before_the_script_arrives_is_sent_and_going_back_does_not_send_it_again(cast, visit):
    page = visit(cast.owner, url("exports", cast.project))
    with holding(page, "**/upload*.js"):
        page.goto("/", wait_until="commit")
        choose(page, "pump.csv", SHEET.encode())
    expect(page.get_by_role("button", name="Import and rank")).to_be_visible()

    page.go_back()

    expect(page.get_by_text("Choose a file")).to_be_visible()
    expect(page.locator("#file")).to_have_value("")


@pytest.mark.parametrize("phone", [False, True])
def test_an_expert_rates_offline(cast, visit, phone):
    add_row(cast.owner)
    page = visit(cast.expert, url("exports", cast.project), phone=phone, color_scheme="dark" if phone else "light")
    assert violations(page) == []
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the rating sheet").click()
    form = Form(download.value.path().read_bytes())
    form[1, "Severity"] = "7?"

    page.goto(url("imports", cast.project))
    assert violations(page) == []
    choose(page, download.value.suggested_filename, form.saved())
    page.get_by_role("button", name="Import", exact=True).click()

    expect(page.get_by_role("heading", name="Pump - ratings expert.xlsx Imported")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert cast.expert.assessments.get().severity == "7?"


def test_the_uploader_says_who_is_who_and_later_which_value_counts(cast, visit):
    page = visit(cast.owner, url("imports", cast.project))
    choose(page, "panel.csv", EXPERTS.encode())
    page.get_by_label("Design").select_option(label="Me, owner")
    expect(page.locator("#preview header")).to_contain_text("1 new member")
    assert violations(page) == []
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("link", name="Import and export").click()
    rate(cast.owner, cast.project.failure_modes.first(), 10)

    choose(page, "panel.csv", EXPERTS.replace("Design,3,8", "Design,3,7").encode())
    expect(page.get_by_role("row", name="Severity (Design)")).to_contain_text("changed in the project too")
    page.get_by_label("Which value counts?").select_option(label="The project's")

    expect(page.get_by_text('stays "10" as in the project')).to_be_visible()
    expect(page.locator("#preview header")).to_contain_text("No changes")


def test_what_is_chosen_and_typed_during_a_refresh_is_kept(cast, visit):
    page = visit(cast.owner)
    choose(page, "pump.csv", SHEET.encode())
    page.wait_for_url("**upload=*")
    with holding(page, "**/from-file/?upload=*", "POST"):
        page.get_by_label("What column H holds").select_option(label="Function")
        expect(page.locator("#preview .htmx-request")).to_be_visible()
        page.get_by_label("What column C holds").select_option(label="Leave out")
        page.get_by_label("Project name").fill("Bilge")

    expect(page.locator(".cell-effect")).to_have_count(0)
    expect(page.get_by_label("What column H holds")).to_have_value('"function"')
    expect(page.get_by_label("Project name")).to_have_value("Bilge")


def test_an_aiag_vda_sheet_is_linked_unless_it_is_kept_flat(cast, visit):
    page = visit(cast.owner, url("imports", cast.project))
    choose(page, "brake.csv", nets.DESIGN.encode())
    page.get_by_label("with 5 new functions and 5 new failures").select_option(label="Keep it flat")
    page.get_by_label("imported flat").select_option(label="Link all its rows")
    expect(page.get_by_text("3 rows linked")).to_be_visible()
    assert violations(page) == []

    page.get_by_role("button", name="Import", exact=True).click()

    expect(page.get_by_role("heading", name="Who has yet to rate")).to_be_visible()
    assert len(nets.failures(cast.project)) == 5
