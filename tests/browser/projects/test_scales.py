import pytest
from playwright.sync_api import expect

from risk.models import Assessment
from risk.projects.services import rule_base
from tests.browser.network import forgive_lost_requests, holding, intercept, lose_answer
from tests.support import add_row, fresh, rate, url


def shape_editor(cast, visit, row):
    page = visit(cast.owner, url("failure_mode", cast.project, row))
    editor = page.locator("#shape-editor")
    editor.locator("summary").click()
    return page, editor, editor.locator("input[type=number]").first


def test_the_shape_editor_saves_every_factor_that_was_shaped_and_keeps_a_moved_peak_as_a_probability(cast, visit):
    row = add_row(cast.owner, levels=(8, 4, 6))
    _page, editor, peak = shape_editor(cast, visit, row)

    peak.fill("5")
    editor.get_by_label("Factor").select_option("occurrence")
    peak.fill("9")
    editor.get_by_label("As a probability").check()
    expect(peak).to_have_value("0.05")
    editor.get_by_label("Factor").select_option("detection")
    expect(editor.locator("[data-factor=severity]")).to_contain_text("Not saved yet")
    editor.get_by_role("button", name="Save as my rating").click()

    expect(editor.locator("dd", has_text="Saved").filter(has_not_text="yet")).to_have_count(3)
    saved = Assessment.objects.standing().get().ratings
    assert list(saved.values()) == ["(5; 0.25, 0.25; 0.5, 0.5)", "p=(0.05; 0, 0; 0, 0)", "6"]


def test_a_shaped_rating_outlasts_its_tab_unsent_and_meets_the_clash_check(cast, visit):
    row = add_row(cast.owner, levels=(8, 4, 6))
    page, editor, peak = shape_editor(cast, visit, row)
    intercept(page, "**/assessments/", lambda route: route.fulfill(status=429))

    peak.fill("5")
    with page.expect_request("**/assessments/"):
        peak.press("Enter")
    expect(editor.locator("[data-factor=severity]")).to_contain_text("Sending")
    rate(cast.owner, row, 9, 2)
    address, context = page.url, page.context
    page.close()
    page = context.new_page()
    page.goto(address)
    editor = page.locator("#shape-editor")

    expect(editor.locator(".fault")).to_contain_text('changed this to "9" while you changed it to "(5;')
    editor.get_by_role("button", name="Save as my rating").click()
    expect(editor.locator("[data-factor=severity] span")).to_have_text("Saved")
    assert list(Assessment.objects.standing().get().ratings.values()) == ["(5; 0.25, 0.25; 0.5, 0.5)", "2", "6"]


@pytest.mark.main_path
def test_a_phone_reads_the_preset_menu_and_converts_after_a_preview(cast, visit):
    add_row(cast.owner, levels=(8, 4, 6))
    page = visit(cast.owner, url("scales", cast.project), phone=True)

    for menu in page.locator(".scale-choice .menu").all():
        menu.locator("summary").click()
        expect(menu.locator("div")).to_be_in_viewport(ratio=1)
        page.keyboard.press("Escape")
    page.get_by_text("Use a preset").click()
    page.locator(".menu a[href$='5-level']").click()
    expect(page.locator("#changing-rows")).to_contain_text("4/2/3")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.get_by_role("button", name="Change to 5 levels").click()

    expect(page.get_by_role("link", name="Undo the conversion")).to_be_visible()


def test_a_clash_on_a_rule_shows_both_risks_and_saving_again_keeps_the_others_advice(cast, visit):
    page = visit(cast.owner, url("rules", cast.project))
    dialog = page.locator("#rule-dialog")
    page.locator("#rule-0").click()
    dialog.get_by_label("Medium").check()
    rule_base.edit(cast.facilitator, [{"index": 0, "risk": 1, "advice": "Add a test"}])

    dialog.get_by_role("button", name="Save").click()
    expect(dialog.get_by_role("alert")).to_contain_text('"low" while you changed it to "medium"')
    expect(dialog.get_by_label("Advice")).to_have_value("Add a test")
    dialog.get_by_role("button", name="Save").click()

    expect(dialog).to_be_hidden()
    project = fresh(cast.owner).project
    assert (project.rules[0], project.rule_advice) == (2, {"0": "Add a test"})


def test_a_rule_set_by_key_shows_that_it_is_unsent_holds_up_no_other_and_outlasts_a_lost_answer(cast, visit):
    page = visit(cast.owner, url("rules", cast.project))
    first, second = page.locator("#rule-0"), page.locator("#rule-1")
    would_ask = "!dispatchEvent(new Event('beforeunload', {cancelable: true}))"
    first.click()
    assert not page.evaluate(would_ask)
    page.keyboard.press("Escape")

    with holding(page, "**/api/v1/projects/*/rules/"):
        first.press("3")
        second.press("4")
        expect(second).to_have_text("H")
        expect(first).to_have_attribute("aria-busy", "true")
        assert page.evaluate(would_ask)
    expect(first).to_have_text("M")
    lose_answer(page, "**/api/v1/projects/*/rules/")
    first.press("5")

    expect(first).to_have_text("VH")
    expect(page.locator(".rule-grid [aria-busy]")).to_have_count(0)
    expect(page.locator(".toast.error")).to_have_count(0)
    assert fresh(cast.owner).project.rules[:2] == [4, 3]
    forgive_lost_requests(page)
