"""Edits that build on an earlier one, after the mode or the item has changed under them."""

from playwright.sync_api import expect

from risk.rows.services import items
from tests.browser.grid.test_worksheet_clashes import add_causes
from tests.browser.network import holding, intercept
from tests.browser.sheet import Sheet
from tests.grid.steps import cell, send
from tests.support import add_row

STEPS = "**/api/v1/projects/*/worksheet/"


def test_clearing_a_merged_cell_and_typing_again_keeps_the_mode_together(cast, visit):
    add_causes(cast)
    sheet = Sheet(visit, cast.owner, "?q=worn")

    sheet.press("Delete")
    assert sheet.saved("name") == [""] * 3
    sheet.type("Drip\n")
    assert sheet.saved("name") == ["Drip"] * 3
    expect(sheet.note).to_contain_text("Changed in all 3 rows")

    sheet.cell(1, "effect").click()
    with holding(sheet.page, STEPS):
        sheet.press("Delete")
        sheet.type("Fire\n")
    assert sheet.saved("effect") == ["Fire"] * 3
    sheet.press("Control+z", "Control+z")
    assert sheet.saved("effect") == ["Oil lost"] * 3


def test_an_undo_finds_a_renamed_item_and_a_failed_step_says_which_it_is(cast, visit):
    pump = items.create(cast.owner, {"name": "Pump"})
    add_row(cast.owner, item=pump.pk)
    sheet = Sheet(visit, cast.owner, f"?item={pump.pk}")
    sheet.enter(1, "item", "Motor")
    sheet.saved()

    items.update(cast.facilitator, pump, {"name": "Main pump"})
    sheet.press("Control+z")
    assert sheet.saved("item") == [pump.pk]
    expect(sheet.cell(1, "item")).to_have_text("Main pump")
    sheet.press("Control+y")
    assert sheet.saved("item__name") == ["Motor"]

    if not sheet.button("Edit the item").is_visible():
        sheet.button("Items").click()
    sheet.button("Edit the item").click()
    would_ask = "!dispatchEvent(new Event('beforeunload', {cancelable: true}))"
    assert not sheet.page.evaluate(would_ask)
    sheet.type("x")
    assert sheet.page.evaluate(would_ask)
    sheet.abandon_dialog()

    intercept(sheet.page, STEPS, lambda route: route.fulfill(status=500), times=1)
    sheet.enter(1, "cause", "Age")
    expect(sheet.problems).to_contain_text("Not saved: Row 1, Cause.")
    sheet.button("Try again").click()
    assert sheet.saved("cause") == ["Age"]
    sheet.page.faults[:] = [fault for fault in sheet.page.faults if "500" not in fault]


def test_a_cause_that_is_on_its_way_stays_with_a_mode_that_someone_renames(cast, visit):
    first, *_others = add_causes(cast)
    sheet = Sheet(visit, cast.owner)

    with holding(sheet.page, STEPS):
        sheet.press("Control+Shift+Enter")
        sheet.type("Age\n")
        sheet.press("ArrowUp", "Control+Shift+Enter")
        sheet.type("Heat\n")
        send(
            cast.facilitator, cell(first, "name", "Drip", whole_mode=True), cell(first, "item", "Pump", whole_mode=True)
        )

    assert sheet.saved("item__name", "name", "effect") == [("Pump", "Drip", "Oil lost")] * 5
    assert sheet.saved("cause")[3:] == ["Age", "Heat"]
    sheet.lists(*["Drip"] * 5)
    sheet.press(*["Control+z"] * 4)
    assert len(sheet.saved("name")) == 3
    sheet.press(*["Control+y"] * 4)
    assert sheet.saved("item__name", "name") == [("Pump", "Drip")] * 5
