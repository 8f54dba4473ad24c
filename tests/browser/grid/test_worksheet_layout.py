"""The order of the columns, rows as tall as their text, and the priority order."""

import json
import re

import pytest
from playwright.sync_api import expect

from risk.rows.services import rows
from tests.browser.sheet import Sheet
from tests.support import add_row, rate

FORM = [
    *("number", "item", "function", "name", "effect", "severity", "cause", "prevention_control", "occurrence"),
    *("detection_control", "detection", "action_priority", "priority_rank", "rpn", "tifn", "actions"),
]
# As release 1.0.0 stored them, once a column had been moved.
OLD_ORDER = ["reference", "item", "function", "cause", "name", "effect", "severity", "occurrence", "detection"]
LONG = "The lip of the seal hardens in hot oil and no longer follows the shaft. "
# What is wrong with the drawn rows: text that is cut off, and rows that overlap or leave a gap.
FAULTS = """() => {
    const lines = [...document.querySelectorAll("#sheet-body > [role=row]")];
    const cut = lines.flatMap((line) => [...line.querySelectorAll("[role=gridcell]:not(.merged)")])
        .filter((cell) => cell.scrollHeight > cell.clientHeight + 1 || cell.scrollWidth > cell.clientWidth + 1);
    const apart = lines.slice(1).filter((line, at) => line.ariaRowIndex - lines[at].ariaRowIndex === 1
        && Math.abs(line.getBoundingClientRect().top - lines[at].getBoundingClientRect().bottom) > 1);
    return [...cut, ...apart].map((node) => node.id || node.ariaRowIndex);
}"""

# How far a row in view moves at each of several scrolls by 200 pixels.
SCROLLED_UP = """async (count) => {
    const [scroller, moves] = [document.getElementById("sheet-scroller"), []];
    while (moves.length < count) {
        const row = document.querySelector(".line[data-first]");
        const top = row.getBoundingClientRect().top;
        scroller.scrollTop -= 200;
        for (let frame = 0; frame < 4; frame += 1) await new Promise(requestAnimationFrame);
        moves.push(Math.round(row.getBoundingClientRect().top - top));
    }
    return moves;
}"""


def headers(sheet):
    return sheet.page.get_by_role("columnheader").evaluate_all("all => all.map((one) => one.dataset.column)")


def is_whole(sheet):
    sheet.page.evaluate("new Promise(requestAnimationFrame)")
    sheet.page.wait_for_function(f"() => !({FAULTS})().length")
    return sheet.page.evaluate(FAULTS) == []


def with_stored(visit, member, layout):
    sheet = Sheet(visit, member)
    stored = [f"kite.worksheet.{member.project_id}", json.dumps(layout)]
    sheet.page.evaluate("([name, value]) => localStorage.setItem(name, value)", stored)
    sheet.page.reload()
    expect(sheet.input).to_be_focused()
    return sheet


def test_columns_stand_as_on_the_form_also_after_the_choices_of_the_first_release(cast, visit):
    add_row(cast.owner, "Leak", (8, 4, 6), effect=LONG * 3)
    assert headers(Sheet(visit, cast.owner)) == FORM

    old = {"shown": {"function": False}, "widths": {"name": 300}, "order": [], "lines": 2, "own": [], "tree": False}
    sheet = with_stored(visit, cast.owner, old)
    assert headers(sheet) == [name for name in FORM if name != "function"]
    assert sheet.cell(1, "name").bounding_box()["width"] == 300
    assert is_whole(sheet)

    sheet = with_stored(visit, cast.owner, old | {"order": [*OLD_ORDER, "action_priority", "rpn"], "lines": 1})
    assert [name for name in headers(sheet) if name in OLD_ORDER] == ["item", *OLD_ORDER[3:]]
    assert headers(sheet).index("priority_rank") == headers(sheet).index("action_priority") + 1
    assert sheet.cell(1, "name").bounding_box()["height"] < 30
    sheet.button("Columns").click()
    sheet.button("Reset").click()
    expect(sheet.column("function").first).to_be_visible()
    assert headers(sheet) == FORM


@pytest.mark.parametrize("phone", [False, True])
def test_every_row_is_read_whole_as_its_text_and_the_size_of_text_change(cast, visit, phone):
    add_row(cast.owner, "Leak", (10, 10, 10), effect=LONG * 3, cause="W" * 80)
    add_row(cast.owner, "Noise", (2, 3, 2))
    sheet = Sheet(visit, cast.owner, phone=phone)
    assert is_whole(sheet)
    short = sheet.cell(2, "name").bounding_box()["height"]

    sheet.press("ArrowDown")
    sheet.paste(LONG * 2)
    expect(sheet.cell(2, "name")).to_contain_text("hardens")
    assert is_whole(sheet)
    tall = sheet.cell(2, "name").bounding_box()["height"]
    assert tall > 2 * short

    sheet.page.evaluate("document.documentElement.style.fontSize = '200%'")
    expect(sheet.cell(2, "name")).to_have_css("font-size", "26px")
    assert is_whole(sheet)
    assert sheet.cell(2, "name").bounding_box()["height"] > 1.3 * tall


def test_keys_clicks_and_links_find_their_row_among_rows_of_many_heights(cast, visit):
    made = rows.create(cast.owner, [{"name": f"Mode {n}", "effect": LONG * (n * n % 4 + n % 2)} for n in range(1, 601)])
    sheet = Sheet(visit, cast.owner, f"?row={made[400].pk}")

    def is_at(line):
        sheet.is_at(f"Row {line}, Failure mode")
        expect(sheet.cell(line, "name")).to_have_text(f"Mode {line}")
        assert is_whole(sheet)
        expect(sheet.cell(line, "name")).to_be_in_viewport(ratio=0.98)

    is_at(401)
    sheet.press(*["ArrowUp"] * 30)
    is_at(371)
    sheet.press("Control+ArrowDown")
    is_at(600)
    sheet.cell(599, "name").click()
    is_at(599)
    # Rows that are measured on the way up must not push those in view about.
    assert sheet.page.evaluate(SCROLLED_UP, 12) == [200] * 12
    sheet.press("Control+ArrowUp")
    is_at(1)
    last_seen = sheet.page.evaluate("""() => {
        const bottom = document.getElementById("sheet-scroller").getBoundingClientRect().bottom;
        const lines = [...document.querySelectorAll(".line")];
        return lines.findLastIndex((line) => line.getBoundingClientRect().bottom <= bottom) + 1;
    }""")
    sheet.press("PageDown")
    is_at(last_seen + 1)


def test_the_rank_is_the_priority_rank_and_each_method_keeps_its_own(cast, visit):
    add_row(cast.owner, "Noise", (3, 8, 7))
    add_row(cast.owner, "Unrated")
    add_row(cast.owner, "Pinch", (10, 2, 7))
    sheet = Sheet(visit, cast.owner)

    sheet.page.get_by_role("columnheader", name="Rank").click()
    sheet.lists("Pinch", "Noise", "Unrated")
    expect(sheet.page).to_have_url(re.compile(r"\?sort=priority_rank$"))
    expect(sheet.cell(1, "priority_rank")).to_have_text("1")
    expect(sheet.cell(1, "action_priority")).to_have_attribute("title", re.compile("^High: severity 10"))
    sheet.page.get_by_role("columnheader", name="Classic RPN").click()
    sheet.lists("Noise", "Pinch", "Unrated")
    expect(sheet.cell(2, "rpn")).to_contain_text("rank 2")
    Sheet(visit, cast.owner, "?risk_class=H").lists("Pinch")
    Sheet(visit, cast.owner, "?show=unranked").lists("Unrated")


def test_without_detection_the_matrix_gives_the_priority_and_exposure_the_score(cast, visit):
    row = add_row(cast.owner, "Late supplier")
    sheet = Sheet(visit, cast.owner)

    rate(cast.owner, row, 9, 8)

    expect(sheet.cell(1, "action_priority").locator(".ap")).to_have_text("H")
    expect(sheet.cell(1, "priority_rank")).to_have_text("1")
    expect(sheet.level(1, "exposure")).to_be_visible()
    expect(sheet.column("rpn")).to_have_count(0)
