import pytest
from playwright.sync_api import expect

from risk.models import Assessment
from tests.support import MARKUP, add_row, rate, url


@pytest.mark.main_path
def test_a_rating_is_shaped_with_a_live_chart_and_saved(cast, visit):
    row = add_row(cast.owner, levels=(8, 4, 6))
    page = visit(cast.owner, url("failure_mode", cast.project, row))
    editor = page.locator("#shape-editor")
    editor.locator("summary").click()
    peak = editor.locator("input[type=number]").first

    peak.fill("11")
    expect(editor.locator(".fault")).to_contain_text("10")
    peak.fill("5")
    expect(editor.locator("[data-factor=severity]")).to_contain_text("(5;")
    expect(editor.locator(".chart svg").first).to_be_visible()
    editor.get_by_role("button", name="Save as my rating").click()

    expect(page.locator("#scores .stat", has_text="Classic RPN")).to_contain_text("120")
    assert Assessment.objects.standing().get().severity.startswith("(5;")


def test_an_open_page_follows_what_others_do_and_shows_their_text_as_text(cast, visit):
    add_row(cast.owner, "Seal leaks", (5, 4, 6))
    page = visit(cast.viewer, url("overview", cast.project))
    first = page.locator("#top-risks tbody tr").first
    expect(first).to_contain_text("Seal leaks")

    rate(cast.expert, add_row(cast.owner, MARKUP), 9, 9, 9)

    expect(first).to_contain_text(MARKUP)
    expect(page.locator("#risks .chart svg").first).to_be_visible()
    expect(page.locator("main img, main a[href] b:text('bold')")).to_have_count(0)


def test_a_phone_shows_a_rows_priority_and_score_without_scrolling_sideways(cast, visit):
    add_row(cast.owner, "Longword" * 30, (10, 9, 9), cause="密封圈被划伤" * 40)
    page = visit(cast.viewer, url("ranking", cast.project), phone=True)

    expect(page.get_by_text("High: severity 10")).to_be_visible()
    expect(page.locator("table.ranking").get_by_text("Urgent")).to_be_in_viewport(ratio=1)

    page.get_by_label("Rank by").select_option(label="TIFN-RPN")
    for text in ("Urgent", "TIFN-RPN"):
        expect(page.locator("table.ranking").get_by_text(text)).to_be_in_viewport(ratio=1)
