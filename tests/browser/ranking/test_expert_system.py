import re

import pytest
from playwright.sync_api import expect

from risk.projects.queries import rule_book
from risk.projects.services import projects, rule_base
from tests.browser.accessibility import violations
from tests.ranking.test_rules import SLIDES_SCALES
from tests.support import MARKUP, add_row, fresh, rate, url


def rule(cast, index):
    return rule_book.rules_of(fresh(cast.owner).project)[index]


def assert_usable(page):
    expect(page.locator(".chart:not([data-drawn])")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    assert violations(page) == []


@pytest.fixture
def rated(cast):
    for name, levels in {MARKUP: (9, 4, 7), "密封圈泄漏" * 30: (9, 7, 2), "Shaft cracks": (3, 6, 9)}.items():
        rate(cast.facilitator, add_row(cast.owner, name, levels, effect="Oil on the floor"), *reversed(levels))


@pytest.mark.main_path
def test_a_rule_is_edited_with_advice_flagged_and_reset(cast, visit):
    page = visit(cast.facilitator, url("rules", cast.project))
    page.locator("#rule-124").click()
    page.get_by_role("radio", name="Medium").check()
    page.get_by_label("Advice (optional)").fill(MARKUP)
    page.get_by_role("button", name="Save").click()

    expect(page.locator("#reversals")).to_contain_text("In 3 places a worse rating gives a lower risk")
    expect(page.locator("#advice")).to_contain_text(MARKUP)
    expect(page.locator("#rule-124")).to_be_focused()
    assert (rule(cast, 124).risk, rule(cast, 124).advice) == (2, MARKUP)
    assert_usable(page)

    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Reset to the defaults").click()
    expect(page.locator("#monotone")).to_be_visible()
    assert rule_book.is_default(fresh(cast.owner).project)


def test_rules_are_set_by_keyboard_as_fast_as_one_types(cast, visit):
    page = visit(cast.owner, url("rules", cast.project))
    page.locator("#rule-0").focus()
    for key in ["ArrowLeft", "5", "ArrowRight", "4", "ArrowUp", "3", "PageUp", "5"]:
        page.keyboard.press(key)

    expect(page.locator("#rule-31")).to_have_text("VH")
    assert [rule(cast, index).risk for index in (0, 1, 6, 31)] == [4, 3, 2, 4]


def test_an_edit_that_crosses_anothers_is_kept_until_it_is_confirmed(cast, visit):
    page = visit(cast.owner, url("rules", cast.project))
    page.locator("#rule-62").click()
    page.get_by_label("Advice (optional)").fill("Redesign")
    rule_base.edit(cast.facilitator, [{"index": 62, "risk": 3, "advice": "Monitor"}])

    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text('to "Monitor" while you changed it to "Redesign"')
    page.get_by_role("button", name="Save").click()

    expect(page.get_by_role("dialog")).to_be_hidden()
    assert (rule(cast, 62).risk, rule(cast, 62).advice) == (3, "Redesign")


def test_the_heat_map_follows_the_chosen_detection_and_an_edit(cast, visit):
    page = visit(cast.owner, url("rules", cast.project))
    mildest = page.locator("#rule-surface tbody tr").last.get_by_role("cell").first

    page.get_by_role("combobox", name="Detection").select_option("1")
    expect(mildest).to_have_text("1.0")
    page.locator("#rule-0").press("2")

    expect(mildest).to_have_text("3.3")
    expect(page.locator("#rule-surface .chart image")).to_be_visible()


def test_named_levels_give_the_published_tifn_rpn(cast, visit):
    projects.update(cast.owner, {"scales": SLIDES_SCALES})
    page = visit(cast.viewer, url("rule_table", cast.project), phone=True)
    for factor, level in {"Severity": "4 Marginal", "Occurrence": "6 Occasional", "Detection": "7 Low"}.items():
        page.get_by_label(factor, exact=True).select_option(label=level)

    expect(page.get_by_role("heading", name="TIFN-RPN 0.156228")).to_be_visible()
    expect(page).to_have_url(re.compile(r"severity=4&occurrence=6&detection=7$"))
    assert_usable(page)


def test_a_ranking_is_tested_by_a_worker_and_gets_its_intervals(cast, visit, rated):
    page = visit(cast.owner, url("ranking", cast.project), phone=True, color_scheme="dark")
    page.get_by_role("link", name="How sure is this ranking?").click()
    page.get_by_role("button", name="Test the ranking").click()

    expect(page.get_by_role("heading", name="How firm the top 1 is")).to_be_visible()
    expect(page.locator(".chart")).to_contain_text("<img src=x")
    assert_usable(page)
    page.goto(url("ranking", cast.project) + "?method=tifn")
    expect(page.get_by_role("columnheader", name="Likely rank")).to_be_visible()
    page.set_viewport_size({"width": 1280, "height": 800})
    page.get_by_label("Rank by").select_option(label="Priority")
    expect(page.get_by_role("columnheader", name="Likely TIFN-RPN rank")).to_be_visible()


def test_chosen_methods_are_compared_on_a_phone(cast, visit, rated):
    page = visit(cast.viewer, url("compare", cast.project) + "?method=rpn&method=tifn", phone=True)
    page.get_by_text("Choose the methods").click()
    page.get_by_role("checkbox", name="Exposure").check()
    page.get_by_role("button", name="Compare").click()

    expect(page.locator("#correlations tbody th")).to_have_text(["TIFN-RPN", "Classic RPN", "Exposure"])
    assert_usable(page)


def test_a_finding_leads_to_its_row(cast, visit, rated):
    page = visit(cast.owner, url("checks", cast.project), phone=True)
    expect(page.locator("#no_cause li")).to_have_count(3)
    assert_usable(page)

    page.locator("#no_cause").get_by_role("link", name="Shaft cracks").click()
    page.get_by_text("What the rules say").click()
    expect(page.get_by_role("columnheader", name="Then the risk is")).to_be_visible()
