"""Whose rating a typed value becomes, several people at once, roles, and saves that fail."""

from urllib.parse import urljoin

from playwright.sync_api import expect

from risk.projects.services import projects
from risk.rows.services import rows
from tests.browser.network import intercept
from tests.browser.sheet import Sheet
from tests.support import add_row, convert_scales, rate


def test_a_rating_shows_its_criteria_and_replaces_or_clears_an_imported_one(cast, visit):
    rate(cast.owner, add_row(cast.owner), 5, 4, 6, source="imported")
    sheet = Sheet(visit, cast.owner)

    sheet.cell(1, "severity").click()
    sheet.type("7")
    expect(sheet.part("criteria").locator("[aria-current]")).to_contain_text("Major The main function works less well")
    expect(sheet.part("prospect")).to_contain_text("counts instead of the imported 5")
    sheet.press("Tab", "Tab", "Tab", "F2")
    sheet.part("criteria").get_by_text("Remote").click()
    expect(sheet.level(1, "rpn")).to_have_text("84")

    sheet.press(*["ArrowLeft"] * 3, "Delete")
    assert sheet.ratings() == [(1, "expert", "", "2", ""), (1, "imported", "", "4", "6")]
    expect(sheet.cell(1, "rpn")).to_have_text("")
    sheet.press("Control+z")
    assert sheet.ratings() == [(1, "expert", "7", "2", ""), (1, "imported", "5", "4", "6")]


def test_the_page_says_when_a_typed_rating_is_pooled_or_outranked(cast, visit):
    row = add_row(cast.owner)
    rate(cast.expert, row, 2, 4, 6)
    rate(cast.facilitator, row, occurrence=3, source="agreed", rationale="Field data")
    sheet = Sheet(visit, cast.owner)

    sheet.enter(1, "severity", "8")
    expect(sheet.note).to_contain_text("Your 8 is pooled with one other rating")
    expect(sheet.cell(1, "severity")).to_have_text("×2≠5you 8")
    sheet.enter(1, "occurrence", "9")
    expect(sheet.note).to_contain_text("Your 9 is saved, but the agreed 3 still counts")
    expect(sheet.cell(1, "occurrence")).to_have_text("✓3you 9")

    sheet.button("Make it the agreed rating…").click()
    sheet.type("New returns\n")
    expect(sheet.cell(1, "occurrence")).to_have_text("✓9agreed")
    sheet.part("source").select_option("agreed")
    sheet.type("Review\n")
    expect(sheet.part("source")).to_have_class("is-set")
    sheet.enter(1, "detection", "2")
    assert sheet.ratings()[0] == (1, "agreed", "", "9", "2")
    sheet.press("Control+z", "Control+z")
    sheet.saved()
    agreed = row.assessments.standing().get(source="agreed")
    assert (agreed.occurrence, agreed.detection, agreed.rationale) == ("3", "", "Field data")


def test_a_rating_that_awaits_approval_says_so(cast, visit):
    add_row(cast.owner)
    projects.update(cast.owner, {"require_approval": True})
    sheet = Sheet(visit, cast.expert)

    sheet.enter(1, "severity", "8")

    expect(sheet.note).to_contain_text("counts once it is approved")
    expect(sheet.cell(1, "severity")).to_have_text("–you 8")


def test_others_changes_arrive_without_disturbing_an_edit_and_a_clash_shows_both_values(cast, visit):
    row = add_row(cast.owner, "Leak")
    sheet = Sheet(visit, cast.owner)
    sheet.type("Mine")

    rows.update(cast.facilitator, [rows.Edit(row.pk, {"name": "Theirs", "cause": "Wear"})])
    rate(cast.facilitator, row, 8, 4, 6)
    expect(sheet.level(1, "rpn")).to_have_text("192")
    sheet.type(" too\n")

    expect(sheet.problems.locator(".sides p")).to_have_text(["Theirs", "Mine too"])
    sheet.button("Keep mine").click()
    assert sheet.saved("name", "cause") == [("Mine too", "Wear")]

    rows.update(cast.facilitator, [rows.Edit(row.pk, {"name": "Later"})])
    sheet.press("Control+z")
    sheet.button("Keep theirs").click()
    assert sheet.saved("name") == ["Later"]

    rows.create(cast.facilitator, [{"name": "Above"}], rows.TOP)
    sheet.lists("Above", "Later")
    sheet.is_at("Row 1, Failure mode")


def test_text_typed_into_a_row_that_is_deleted_meanwhile_is_not_lost(cast, visit):
    row = add_row(cast.owner, "Leak")
    sheet = Sheet(visit, cast.owner)
    sheet.type("Long thought")

    rows.delete(cast.facilitator, [row.pk])
    sheet.press("Enter")

    expect(sheet.problems).to_contain_text("Row 1, Failure mode: This row was deleted meanwhile.")
    sheet.lists("Long thought")
    sheet.button("Restore the row").click()
    assert sheet.saved("name") == ["Long thought"]


def test_a_rating_of_a_row_that_was_deleted_and_is_back_can_be_saved_again(cast, visit):
    row = add_row(cast.owner, "Leak")
    sheet = Sheet(visit, cast.owner)
    sheet.cell(1, "severity").click()
    sheet.type("7")
    rows.delete(cast.facilitator, [row.pk])
    sheet.press("Enter")
    expect(sheet.button("Restore the row")).to_be_visible()

    rows.restore(cast.facilitator, [row.pk])

    sheet.button("It is back: save again").click()
    assert sheet.ratings() == [(1, "expert", "7", "", "")]


def test_undoing_a_rating_after_a_conversion_blames_the_scales_and_no_colleague(cast, visit):
    add_row(cast.owner, "Leak")
    sheet = Sheet(visit, cast.owner)
    sheet.enter(1, "severity", "6")
    sheet.saved()
    convert_scales(cast.owner, 5)
    expect(sheet.note).to_contain_text("They now run from 1 to 5")

    sheet.press("Control+z")

    expect(sheet.problems).to_contain_text("Row 1, Severity: The scales were changed meanwhile, from 10 levels to 5")
    sheet.button("Discard").click()
    assert sheet.ratings() == [(1, "expert", "3", "", "")]


def test_a_step_whose_answer_is_lost_is_sent_again_and_adds_its_row_once(cast, visit):
    sheet = Sheet(visit, cast.owner)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    intercept(sheet.page, "**/api/v1/projects/*/worksheet/", lose_the_answer, times=3)
    sheet.type("Leak\tOil lost\n")

    expect(sheet.part("saved")).to_contain_text("Not saved yet")
    expect(sheet.cell(1, "effect")).to_have_text("Oil lost")
    assert sheet.saved("name", "effect") == [("Leak", "Oil lost")]
    sheet.page.faults[:] = [fault for fault in sheet.page.faults if "ERR_FAILED" not in fault]


def test_an_expert_rates_blind_and_proposes_rows_that_a_facilitator_accepts(cast, visit):
    add_row(cast.owner, "Leak", (9, 4, 6))
    sheet = Sheet(visit, cast.expert)

    expect(sheet.cell(1, "severity")).to_have_text("×1•hidden")
    expect(sheet.cell(1, "rpn")).to_have_text("")
    sheet.type("x")
    expect(sheet.note).to_contain_text("A facilitator changes its text")
    sheet.enter(1, "severity", "7")
    sheet.saved()
    expect(sheet.cell(1, "occurrence")).to_have_text("×1•hidden")
    sheet.enter(1, "occurrence", "4")
    sheet.enter(1, "detection", "6")
    expect(sheet.level(1, "rpn")).to_have_text("192")
    sheet.enter(2, "name", "Crack\tBurst")
    assert sheet.saved("name") == ["Leak"]

    facilitator = Sheet(visit, cast.facilitator, "?show=proposed")
    facilitator.button("Accept the proposal").click()
    assert facilitator.saved("name", "effect") == [("Leak", ""), ("Crack", "Burst")]


def test_a_viewer_can_copy_and_change_nothing(cast, visit):
    add_row(cast.owner, "Leak")
    sheet = Sheet(visit, cast.viewer)
    sent = []
    sheet.page.on("request", lambda request: sent.append(request.method))

    sheet.press("x", "Enter", "F2", "Delete", "Control+Delete", "Control+Enter")
    sheet.paste("Other")

    expect(sheet.note).to_contain_text("As a viewer you can read and copy")
    sheet.button("More").click()
    sheet.page.get_by_role("menuitem", name="Copy").click()
    assert sheet.page.evaluate("navigator.clipboard.readText()") == "Leak"
    expect(sheet.column("name")).to_have_text(["Leak"])
    assert "POST" not in sent


def test_an_edit_is_saved_after_signing_in_again_in_another_tab(cast, visit):
    add_row(cast.owner)
    sheet = Sheet(visit, cast.owner)
    # Signing in gives the browser a new token.
    sheet.page.context.add_cookies([{"name": "csrftoken", "value": "n" * 32, "url": urljoin(sheet.page.url, "/")}])

    sheet.enter(1, "cause", "Worn lip")

    assert sheet.saved("cause") == ["Worn lip"]
