"""Two plain grids beside the worksheet: each edits its own rows, and leaves the others alone."""

import pytest
from django.template.loader import render_to_string
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.network import intercept
from tests.browser.sheet import Sheet
from tests.serving import ROOT
from tests.support import add_row

SOURCE = "tests/grid/scripts/memory-source.js"
PLAN = {
    "id": "plan",
    "columns": [
        {"id": "characteristic", "label": "Characteristic", "kind": "text"},
        {"id": "method", "label": "Control method", "kind": "text", "choices": ["Gauge", "Visual"]},
        {"id": "size", "label": "Sample size", "kind": "number"},
    ],
    "rows": [{"characteristic": "Bore", "size": "5"}, {"characteristic": "Finish"}],
}
# On a worksheet, columns with these ids would merge and change together.
FLOW = {
    "id": "flow",
    "columns": [{"id": "item", "label": "Station", "kind": "text"}, {"id": "name", "label": "Step", "kind": "text"}],
    "rows": [{"item": "Lathe", "name": "Turn"}, {"item": "Lathe", "name": "Turn"}],
}
MOUNT = """async ({ id, columns, rows, markup, script }) => {
    const { createGrid } = await import("/static/grid/create-grid.js");
    const { createMemorySource } = await import(script);
    document.querySelector("main").insertAdjacentHTML("beforeend", markup);
    const [root, source] = [document.getElementById(id), createMemorySource(rows)];
    root.source = source;
    createGrid({ root, columns, source, storedAs: [id, 1] });
}"""
WOULD_ASK = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))"


class Grid(Sheet):
    """One of a page's grids, by its root's id."""

    def __init__(self, page, name):
        self.page, self.name, self.root = page, name, page.locator(f"#{name}")
        self.input, self.note, self.problems = (self.part(name) for name in ("input", "note", "problems"))

    def part(self, name):
        return self.page.locator(f"#{self.name}-{name}")

    def cell(self, line, column):
        return self.root.locator(super().cell(line, column))

    def button(self, name):
        return self.root.locator(super().button(name))

    def width(self, column):
        return self.cell(0, column).bounding_box()["width"]

    def stored(self, column):
        self.saved()
        return self.root.evaluate("({ source }, column) => source.stored(column)", column)

    def change_as_another(self, row, column, text):
        self.root.evaluate("({ source }, change) => source.changeAsAnother(...change)", [row, column, text])


def mount(page, table):
    markup = render_to_string("grid/_grid.html", {"grid": table["id"], "label": table["id"], "can_write": True})
    page.evaluate(MOUNT, table | {"markup": markup, "script": f"/{SOURCE}"})
    return Grid(page, table["id"])


@pytest.fixture
def grids(cast, visit):
    add_row(cast.owner, "Leak", levels=(8, 4, 6))
    page = Sheet(visit, cast.owner, viewport={"width": 1280, "height": 1400}).page
    intercept(page, f"**/{SOURCE}", lambda route: route.fulfill(path=ROOT / SOURCE))
    sheet = Grid(page, "sheet")
    sheet.project = cast.project
    return sheet, mount(page, PLAN), mount(page, FLOW)


@pytest.mark.main_path
def test_typing_pasting_and_undoing_stay_in_their_own_grid(grids):
    sheet, plan, flow = grids

    expect(sheet.input).to_be_focused()
    sheet.type("Drip\n")
    flow.enter(1, "name", "Face")
    plan.cell(2, "method").click()
    plan.paste("Gauge\t3\nVisual\t8")
    expect(plan.note).to_contain_text("Pasted 2 rows. One is new.")
    expect(flow.note).to_be_empty()
    assert (plan.stored("method"), plan.stored("size")) == (["", "Gauge", "Visual"], ["5", "3", "8"])
    assert (flow.stored("name"), sheet.saved("name")) == (["Face", "Turn"], ["Drip"])

    plan.press("Control+z", "Control+z")
    assert (plan.stored("size"), flow.stored("name"), sheet.saved("name")) == (["5", ""], ["Face", "Turn"], ["Drip"])
    expect(plan.button("Undo")).to_be_disabled()
    expect(flow.button("Redo")).to_be_disabled()

    flow.button("Undo").click()
    flow.paste("Mill")
    plan.button("Redo").click()
    assert (plan.stored("size"), flow.stored("name")) == (["5", "3", "8"], ["Mill", "Turn"])
    assert sheet.saved("name") == ["Drip"]


def test_each_grid_has_its_own_selection_menu_and_suggestions(grids):
    sheet, plan, flow = grids

    plan.cell(1, "characteristic").drag_to(plan.cell(2, "size"))
    assert plan.copied() == "Bore\t\t5\nFinish\t\t\n"
    flow.cell(2, "item").click()
    flow.press("ArrowRight")
    assert flow.copied() == "Turn"
    flow.is_at("Row 2, Step")
    sheet.is_at("Row 1, Failure mode")
    expect(plan.root.locator("[aria-selected=true]")).to_have_count(6)
    expect(flow.input).to_have_attribute("aria-activedescendant", flow.cell(2, "name").get_attribute("id"))

    flow.cell(1, "name").click(button="right")
    flow.page.get_by_role("menuitem", name="Delete rows").click()
    plan.cell(1, "method").click()
    plan.press("Alt+ArrowDown")
    expect(plan.page.get_by_role("listbox").get_by_role("option")).to_have_text(["Gauge", "Visual"])
    plan.press("ArrowDown", "Enter")
    assert (plan.stored("method"), flow.stored("name"), sheet.saved("name")) == (["Visual", ""], ["Turn"], ["Leak"])

    ids = plan.page.locator("[id]").evaluate_all("all => all.map((one) => one.id)")
    assert len(ids) == len(set(ids))
    assert violations(plan.page) == []


def test_a_clash_is_asked_about_and_kept_only_by_the_grid_that_met_it(grids):
    sheet, plan, flow = grids
    page = sheet.page
    assert not page.evaluate(WOULD_ASK)

    for grid, column in ((plan, "characteristic"), (flow, "name")):
        grid.cell(1, column).click()
        grid.type("Mine")
        grid.change_as_another(1, column, f"Their {grid.name}")
        expect(grid.cell(1, column)).to_have_text(f"Their {grid.name}")
        grid.press("Enter")
        expect(grid.problems.locator(".sides p")).to_have_text([f"Their {grid.name}", "Mine"])
    expect(sheet.problems).to_be_empty()
    assert page.evaluate(WOULD_ASK)

    flow.button("Keep theirs").click()
    assert flow.stored("name") == ["Their flow", "Turn"]
    expect(plan.part("saved")).to_have_text("Not everything is saved")

    page.once("dialog", lambda question: question.accept())
    page.reload()
    plan, flow = mount(page, PLAN), mount(page, FLOW)
    plan.change_as_another(1, "characteristic", "Their plan")
    assert (flow.stored("name"), sheet.saved("name")) == (["Turn", "Turn"], ["Leak"])
    plan.button("Keep mine").click()
    assert plan.stored("characteristic") == ["Mine", "Finish"]


def test_column_choices_are_kept_for_each_grid(grids):
    sheet, plan, flow = grids
    page = sheet.page
    before = sheet.width("name")

    flow.cell(0, "item").locator(".edge").hover()
    page.mouse.down()
    page.mouse.move(flow.cell(0, "item").bounding_box()["x"] + 300, 0)
    page.mouse.up()
    plan.cell(1, "size").click()
    plan.press("Alt+Shift+ArrowRight")
    plan.button("Columns").click()
    plan.part("columns").get_by_role("checkbox", name="Control method").uncheck()
    plan.button("Done").click()
    expect(plan.input).to_be_focused()

    page.reload()
    plan, flow = mount(page, PLAN), mount(page, FLOW)
    expect(plan.root.get_by_role("columnheader")).to_have_text(["No.", "Characteristic", "Sample size"])
    assert (plan.width("size"), flow.width("item")) == (116, pytest.approx(300, abs=2))
    assert sheet.width("name") == before
    assert page.evaluate("Object.keys(localStorage).sort()") == ["kite.flow.1", "kite.plan.1"]
