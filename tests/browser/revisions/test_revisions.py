from playwright.sync_api import expect

from risk.revisions.services import copies, revisions
from tests.support import add_row, rate, url


def test_a_large_revision_is_scored_compared_live_and_copied_by_real_workers(cast, visit, monkeypatch):
    monkeypatch.setattr(revisions, "SCORED_AT_ONCE", 0)
    monkeypatch.setattr(copies, "COPIED_AT_ONCE", 0)
    leak = add_row(cast.owner, "Seal leaks", (8, 7, 6))
    add_row(cast.owner, "Label peels", (4, 5, 5))
    page = visit(cast.owner, url("revisions", cast.project))
    expect(page.get_by_role("heading", name="No revisions yet")).to_be_visible()

    page.get_by_label("Label").fill("Design freeze")
    page.keyboard.press("Enter")
    expect(page.get_by_role("row", name="Seal leaks")).to_contain_text("336")

    page.get_by_role("link", name="Compare", exact=True).click()
    expect(page.get_by_text("No row was added, removed, changed or moved in rank.")).to_be_visible()
    rate(cast.owner, leak, 8, 1, 1)
    expect(page.get_by_role("row", name="Seal leaks")).to_contain_text("down 1")

    page.get_by_role("link", name="Copy to a new project").click()
    page.get_by_label("Name of the new project").fill("Next pump")
    page.get_by_role("button", name="Create the copy").click()
    expect(page.get_by_role("heading", name="Next pump")).to_be_visible()
    expect(page.get_by_role("row", name="Seal leaks")).to_contain_text("336")

    page.goto(url("revisions", cast.project))
    expect(page.locator(".chart[data-drawn]")).to_have_count(2)
    expect(page.locator(".chart").first).to_contain_text("Design freeze")
