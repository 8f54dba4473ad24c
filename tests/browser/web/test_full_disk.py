from playwright.sync_api import expect

from tests.browser.sheet import Sheet
from tests.full_disks import LONG_TEXT, database_that_cannot_grow
from tests.support import add_row


def test_the_grid_names_the_cause_keeps_the_edit_through_a_reload_and_saves_it_once_there_is_room(cast, visit):
    add_row(cast.owner, "Leak")
    sheet = Sheet(visit, cast.owner)
    sheet.page.on("dialog", lambda question: question.accept())

    with database_that_cannot_grow():
        sheet.cell(1, "effect").click()
        sheet.paste(LONG_TEXT)
        expect(sheet.part("saved")).to_contain_text("Not saved yet: the server's disk is full.")
        sheet.page.reload()
        expect(sheet.part("saved")).to_contain_text("Not saved yet: the server's disk is full.")
        expect(sheet.cell(1, "effect")).to_contain_text("The seal hardens")
        sheet.page.screenshot(path="/tmp/faults-try/grid.png")  # SHOT

    expect(sheet.part("saved")).to_have_text("All saved")
    assert cast.project.failure_modes.get().effect == LONG_TEXT
