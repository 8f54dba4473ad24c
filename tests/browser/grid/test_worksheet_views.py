"""Search, filters, sort, columns, the item tree, long worksheets, phones and assistive technology."""

import re

import pytest
from playwright.sync_api import expect

from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.browser.accessibility import violations
from tests.browser.sheet import Sheet
from tests.support import add_row, rate, work


@pytest.fixture
def rated(cast):
    pump = items.create(cast.owner, {"name": "Pump"})
    seal = items.create(cast.owner, {"name": "Seal", "parent": pump.pk})
    return [
        add_row(cast.owner, "Noise", (2, 3, 2), item=pump),
        add_row(cast.owner, "Leak", (8, 7, 6), item=seal, extra={"Supplier": "Sealtec"}),
        add_row(cast.owner, "Rust", (5, 5, 5)),
    ]


def test_search_filters_and_sort_live_in_the_address(cast, visit, rated):
    sheet = Sheet(visit, cast.owner)
    page = sheet.page

    page.get_by_role("columnheader", name="Classic RPN").click()
    sheet.lists("Leak", "Rust", "Noise")
    page.get_by_role("searchbox").fill("pump")
    sheet.lists("Leak", "Noise")
    page.get_by_text("Filter and sort").click()
    page.get_by_role("combobox", name="Priority").select_option("L")
    sheet.lists("Noise")
    expect(page).to_have_url(re.compile(r"\?sort=rpn&q=pump&risk_class=L$"))

    page.go_back()
    sheet.lists("Leak", "Noise")
    page.reload()
    sheet.lists("Leak", "Noise")
    expect(page.get_by_role("columnheader", name="Classic RPN")).to_have_attribute("aria-sort", "descending")
    page.get_by_role("searchbox").fill("nothing like it")
    sheet.button("Clear the search and filters").click()
    expect(sheet.part("input")).to_be_focused()
    sheet.button("Remove Sorted by: Classic RPN").click()
    sheet.lists("Noise", "Leak", "Rust")


def test_a_sorted_worksheet_holds_still_while_it_is_rated(cast, visit, rated):
    sheet = Sheet(visit, cast.owner, "?sort=rpn")

    sheet.enter(1, "severity", "1")

    expect(sheet.level(1, "rpn")).to_have_text("42")
    expect(sheet.part("refresh")).to_be_visible()
    sheet.lists("Leak", "Rust", "Noise")
    sheet.part("refresh").click()
    sheet.lists("Rust", "Leak", "Noise")


def test_columns_are_chosen_moved_resized_and_remembered(cast, visit, rated):
    sheet = Sheet(visit, cast.owner)
    page = sheet.page
    expect(sheet.cell(2, "extra.Supplier")).to_have_text("Sealtec")
    expect(sheet.column("grey").or_(sheet.column("residual_severity")).or_(sheet.column("mode_ratio"))).to_have_count(0)
    expect(sheet.cell(1, "priority_rank")).to_be_in_viewport(ratio=0.95)

    sheet.button("Columns").click()
    page.get_by_role("checkbox", name="Function").click()
    page.get_by_role("checkbox", name="Severity (residual)").click()
    sheet.button("Move Failure mode left").click()
    page.get_by_placeholder("Header").fill("Owner")
    sheet.button("Add a column").click()
    sheet.button("Done").click()
    edge = page.get_by_role("columnheader", name="Failure mode").locator(".edge").bounding_box()
    width = sheet.cell(1, "name").bounding_box()["width"]
    page.mouse.move(edge["x"] + 3, edge["y"] + 9)
    page.mouse.down()
    page.mouse.move(edge["x"] + 63, edge["y"] + 9)
    page.mouse.up()
    sheet.enter(1, "extra.Owner", "Quality")
    sheet.enter(1, "residual_severity", "1")
    assert sheet.saved("extra")[0] == {"Owner": "Quality"}
    assert rated[0].assessments.get(stage="residual").severity == "1"

    page.reload()
    expect(page.get_by_role("columnheader").nth(1)).to_have_text("Failure mode")
    expect(sheet.column("function")).to_have_count(0)
    assert sheet.cell(1, "name").bounding_box()["width"] == width + 60


def test_the_item_tree_filters_rows_and_is_edited(cast, visit, rated):
    sheet = Sheet(visit, cast.owner)
    page = sheet.page
    sheet.button("Items").click()

    page.get_by_role("treeitem", name="Pump").click()
    sheet.lists("Noise", "Leak")
    sheet.button("Add an item").click()
    sheet.type("Shaft\n")
    page.get_by_role("treeitem", name="Shaft").click()
    sheet.lists()
    sheet.enter(1, "name", "Crack")
    assert sheet.saved("name", "item__name", "item__parent__name")[-1] == ("Crack", "Shaft", "Pump")

    sheet.button("Edit the item").click()
    sheet.type("Drive")
    page.get_by_label("Inside").select_option("")
    sheet.button("Save").click()
    expect(page.get_by_role("treeitem", name="Drive")).to_have_attribute("aria-level", "1")
    expect(sheet.cell(1, "item")).to_have_text("Drive")

    page.once("dialog", lambda question: question.accept())
    sheet.button("Delete the item").click()
    expect(page.get_by_role("treeitem")).to_have_text(["All rows", "1 Pump", "1.1 Seal", "Rows with no item"])
    expect(page.get_by_role("treeitem", name="All rows")).to_be_focused()
    sheet.press("End")
    sheet.press("Enter")
    sheet.lists("Rust", "Crack")


def test_a_long_worksheet_draws_only_what_is_in_view_and_reaches_every_row(cast, visit):
    made = rows.create(cast.owner, [{"name": f"Mode {number}"} for number in range(1, 2001)])
    sheet = Sheet(visit, cast.owner, f"?row={made[1499].pk}")

    sheet.is_at("Row 1500, Failure mode")
    expect(sheet.cell(1500, "name")).to_be_in_viewport()
    expect(sheet.part("grid")).to_have_attribute("aria-rowcount", "2002")
    assert sheet.page.get_by_role("row").count() < 60

    sheet.press("Control+ArrowDown")
    sheet.type("Last\n")
    assert sheet.saved("name")[-2:] == ["Mode 1999", "Last"]
    sheet.press("Control+ArrowUp")
    sheet.is_at("Row 1, Failure mode")
    sheet.press("Control+Space", "Control+c")
    expect(sheet.note).to_have_text(re.compile("Copied 2,000 rows|Copy again"))
    assert sheet.copied().splitlines()[999] == "Mode 1000"


def test_a_phone_edits_with_a_second_tap(cast, visit, rated):
    sheet = Sheet(visit, cast.owner, phone=True)

    sheet.cell(1, "severity").tap()
    sheet.is_at("Row 1, Severity")
    sheet.cell(1, "severity").tap()
    sheet.part("criteria").get_by_text("Extreme").tap()

    assert sheet.ratings()[0] == (1, "expert", "8", "3", "2")
    assert sheet.page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_no_fault_in_any_state(cast, visit, rated, scheme):
    rate(cast.expert, rated[1], 2, 7, 6)
    rows.create(cast.owner, [{"name": "Rust", "cause": "Salt"}])
    add_row(cast.expert, "Proposed")
    sheet = Sheet(visit, cast.owner, "?sort=number", color_scheme=scheme)

    def check(shown):
        expect(shown).to_be_visible()
        assert violations(sheet.page) == []

    sheet.button("Items").click()
    sheet.enter(1, "severity", "11")
    sheet.press("Shift+ArrowDown", "Shift+ArrowLeft")
    check(sheet.button("Correct it"))
    sheet.type("7")
    check(sheet.part("criteria"))
    sheet.press("Escape", "Escape", "Home", "Backspace", "Alt+ArrowDown")
    check(sheet.page.get_by_role("listbox"))
    sheet.press("Escape", "Escape")
    sheet.button("More").click()
    check(sheet.page.get_by_role("menu"))
    sheet.page.get_by_role("menuitem", name="Suggest failure modes").click()
    sheet.type("Pump")
    check(sheet.page.get_by_role("checkbox", name="Late"))
    sheet.abandon_dialog()
    sheet.button("Columns").click()
    check(sheet.button("Done"))


def test_the_smallest_score_and_the_header_of_criticality_fit_their_columns(cast, visit):
    projects.update(cast.owner, {"fmeca": True})
    add_row(cast.owner, levels=(1, 1, 1))
    work()
    sheet = Sheet(visit, cast.owner)
    is_cut = """(cell) => {
        const text = document.createRange();
        text.selectNodeContents(cell.firstChild);
        return text.getBoundingClientRect().right > cell.getBoundingClientRect().right - 4;
    }"""

    expect(sheet.cell(1, "tifn")).to_have_text(re.compile(r"^\d\.\d\de-\d$"))
    assert not sheet.cell(1, "tifn").evaluate(is_cut)
    assert not sheet.page.get_by_role("columnheader", name="Criticality").first.evaluate(is_cut)
