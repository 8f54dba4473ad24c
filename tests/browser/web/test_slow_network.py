"""A page offers nothing that cannot work yet."""

import pytest
from playwright.sync_api import expect

from risk.revisions.services import revisions
from tests.browser.network import holding
from tests.imports.files import SHEET
from tests.support import add_row, url

IS_DRAWN = """() => new Promise((resolve) => {
  requestAnimationFrame(() => resolve(true));
  setTimeout(() => resolve(false), 1000);
})"""


def test_a_page_is_not_shown_until_its_buttons_work(cast, visit):
    add_row(cast.owner, levels=(8, 4, 6))
    revision = revisions.freeze(cast.owner, {"label": "A"})
    page = visit(cast.owner)

    with holding(page, "**/web/page.js"):
        page.goto(url("revision", cast.project, revision), wait_until="commit")
        expect(page.locator("#approve")).to_be_attached()
        was_drawn = page.evaluate(IS_DRAWN)
    page.get_by_role("button", name="Approve…").click()

    assert not was_drawn
    expect(page.get_by_role("dialog")).to_be_visible()


def test_a_preview_is_not_shown_until_it_follows_the_choices(cast, visit):
    page = visit(cast.owner)
    page.set_input_files("#file", {"name": "pump.csv", "mimeType": "text/csv", "buffer": SHEET.encode()})
    page.wait_for_url("**upload=*")

    with holding(page, "**/imports/preview.js"):
        page.reload(wait_until="commit")
        expect(page.locator("#preview")).to_be_attached()
        was_drawn = page.evaluate(IS_DRAWN)
    page.get_by_label("What column C holds").select_option(label="Leave out")

    assert not was_drawn
    expect(page.locator(".cell-effect")).to_have_count(0)


@pytest.mark.parametrize(
    ("route", "script", "field"),
    [("rate", "ratings/rate.js", "#rating-occurrence"), ("worksheet", "grid/main.js", "#sheet-search")],
)
def test_a_late_script_leaves_the_keys_in_the_field_where_typing_began(cast, visit, route, script, field):
    add_row(cast.owner)
    page = visit(cast.owner)

    with holding(page, f"**/{script}"):
        page.goto(url(route, cast.project), wait_until="commit")
        page.locator(field).press("4")
    page.wait_for_load_state()

    expect(page.locator(field)).to_be_focused()
    expect(page.locator(field)).to_have_value("4")
