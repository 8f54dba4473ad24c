"""Cells that are linked to the functions and failures of a net."""

import pytest
from playwright.sync_api import expect

from risk.rows.services import items
from risk.structure.services import failures
from tests.browser.accessibility import violations
from tests.browser.network import forgive_lost_requests, holding, lose_answer
from tests.browser.sheet import Sheet
from tests.grid.net import build
from tests.support import MARKUP, url

STEPS = "**/api/v1/projects/*/worksheet/"
LINKED = ("mode_function", "effect_failure", "mode_failure", "cause_failure")
WHOLE = ("item", "function", "effect", "name", "cause", *LINKED)


@pytest.fixture
def net(cast):
    return build(cast.owner)


@pytest.mark.main_path
def test_a_failure_is_chosen_typed_over_and_reworded_everywhere_instead(cast, visit, net):
    sheet = Sheet(visit, cast.owner)
    sheet.cell(3, "cause").click()
    sheet.press("Alt+ArrowDown")
    expect(sheet.part("options").get_by_role("option").first).to_have_text(
        "Wornfailure F4 of Engine › Pump › Seal › Lip"
    )
    sheet.press("Enter")
    assert sheet.saved("cause_failure")[2] == net.worn
    expect(sheet.cell(3, "cause")).to_have_accessible_name("Worn · Linked to failure F4 of Engine › Pump › Seal › Lip")
    before = sheet.saved(*WHOLE)

    sheet.enter(1, "name", "Dry")
    expect(sheet.note).to_contain_text("No longer linked to failure F2 of Engine › Pump.")
    expect(sheet.cell(1, "name").locator(".linked")).to_have_count(0)
    sheet.button("Reword it everywhere instead (3 rows)").click()
    expect(sheet.cell(3, "effect")).to_have_text("Dry")
    assert sheet.saved("name", "mode_failure")[:2] == [("Dry", net.no_flow)] * 2

    sheet.press("Control+z")
    assert sheet.saved(*WHOLE) == before
    sheet.press("Alt+Shift+Enter")
    sheet.page.wait_for_url(f"**{url('failure', sheet.project, net.no_flow)}")


def test_undo_and_redo_restore_links_even_before_the_server_has_answered(cast, visit, net):
    sheet = Sheet(visit, cast.owner)
    before = sheet.saved(*WHOLE)

    with holding(sheet.page, STEPS):
        sheet.enter(1, "name", "Noise")
        sheet.enter(1, "name", "Dry")
        sheet.press("Control+z", "Control+z", "Control+y")
    assert sheet.saved("mode_failure") == [net.noise, net.noise, net.leaks]
    sheet.press("Control+z")
    assert sheet.saved(*WHOLE) == before

    sheet.press("Alt+Shift+U")
    assert sheet.saved("name", "mode_failure")[:2] == [("No flow", None)] * 2
    sheet.enter(1, "name", "No flow")
    assert sheet.saved(*WHOLE) == before
    sheet.press("Control+z")
    assert sheet.saved("mode_failure")[:2] == [None, None]
    sheet.press("Control+z")
    assert sheet.saved(*WHOLE) == before

    sheet.enter(4, "detection_control", "Test")
    before = sheet.saved(*WHOLE)
    sheet.cell(4, "name").click()
    sheet.type("flow")
    sheet.part("options").get_by_role("option", name="failure F2").click()
    assert sheet.saved("item__name", "mode_function", "mode_failure")[3] == ("Pump", net.deliver, net.no_flow)
    sheet.press("Control+z")
    assert sheet.saved(*WHOLE) == before


def test_copies_keep_their_links_and_a_link_to_itself_is_refused(cast, visit, net):
    failures.create(cast.owner, [{"item": net.item["Lip"], "text": "Leaks"}])
    sheet = Sheet(visit, cast.owner)
    mode = (net.deliver, net.stalls, net.no_flow)

    sheet.cell(1, "cause").click()
    sheet.press("Control+Shift+D", "Control+Shift+Enter")
    sheet.paste("Worn")
    assert sheet.saved(*LINKED)[:4] == [(*mode, cause) for cause in (net.leaks, net.leaks, net.hard, net.worn)]
    sheet.cell(3, "cause").click()
    sheet.press("Control+d")
    assert sheet.saved("cause_failure")[2] == net.leaks

    sheet.enter(1, "item", "Filter")
    expect(sheet.note).to_contain_text("4 rows are linked to a failure mode or function of another item.")
    sheet.cell(5, "name").click()
    sheet.press("Control+d")
    expect(sheet.problems).to_contain_text("Row 3, Failure mode: A failure cannot be its own cause or effect.")
    expect(sheet.cell(5, "name")).to_have_attribute("aria-invalid", "true")


def test_rewording_meets_a_colleagues_and_outlasts_a_lost_answer(cast, visit, net):
    sheet = Sheet(visit, cast.owner)
    sheet.enter(1, "cause", "Drips")
    sheet.saved()
    failures.update(cast.owner, net.leaks, {"text": MARKUP})
    expect(sheet.cell(3, "name")).to_have_text(MARKUP)

    sheet.button("Reword it everywhere instead (2 rows)").click()
    expect(sheet.problems).to_contain_text(MARKUP)
    assert violations(sheet.page) == []
    lose_answer(sheet.page, STEPS)
    sheet.button("Keep mine").click()

    expect(sheet.note).to_have_text("Reworded in all 2 rows, which stay linked.")
    assert sheet.saved("cause", "cause_failure")[0] == ("Drips", net.leaks)
    assert sheet.saved("name", "mode_failure")[2] == ("Drips", net.leaks)
    forgive_lost_requests(sheet.page)


def test_a_text_whose_failure_is_gone_can_be_typed_again(cast, visit, net):
    sheet = Sheet(visit, cast.owner)
    sheet.enter(2, "cause", "Cracks")
    sheet.saved()
    failures.delete(cast.owner, net.hard)

    sheet.press("Control+z")
    expect(sheet.problems).to_contain_text("Row 2, Cause: What it is linked to has been deleted")
    sheet.type("Hardens\n")
    assert sheet.saved("cause", "cause_failure")[1] == ("Hardens", None)


def test_the_item_panel_has_the_structures_order_and_numbers_and_leads_there(cast, visit):
    items.add_paths(cast.owner, [["Weld"], ["Cut"]])
    cast.project.items.filter(name="Cut").update(number="10", position=1)
    sheet = Sheet(visit, cast.owner)
    sheet.part("toggle-tree").click()

    expect(sheet.page.get_by_role("treeitem")).to_have_text(["All rows", "10 Cut", "2 Weld", "Rows with no item"])
    sheet.page.get_by_role("link", name="Structure and failure net").click()
    sheet.page.wait_for_url(f"**{url('structure', sheet.project)}")
