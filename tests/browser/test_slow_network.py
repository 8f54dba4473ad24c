"""A page offers nothing that cannot work yet."""

from playwright.sync_api import expect

from risk.services import revisions
from tests.browser.network import holding
from tests.support import add_row, url

IS_DRAWN = """() => new Promise((resolve) => {
  requestAnimationFrame(() => resolve(true));
  setTimeout(() => resolve(false), 1000);
})"""


def test_a_page_is_not_shown_until_its_buttons_work(cast, visit):
    add_row(cast.owner, levels=(8, 4, 6))
    revision = revisions.freeze(cast.owner, {"label": "A"})
    page = visit(cast.owner)

    with holding(page, "**/js/page.js"):
        page.goto(url("revision", cast.project, revision), wait_until="commit")
        expect(page.locator("#approve")).to_be_attached()
        was_drawn = page.evaluate(IS_DRAWN)
    page.get_by_role("button", name="Approve…").click()

    assert not was_drawn
    expect(page.get_by_role("dialog")).to_be_visible()
