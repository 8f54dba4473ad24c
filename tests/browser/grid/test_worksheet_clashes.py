"""Every way of writing meets the same prompt, and an edit of a failure mode reaches all its rows."""

from playwright.sync_api import expect

from risk.projects.services import projects
from risk.rows.services import items, rows
from scoring.scale_data import default_scales, scales_to_data
from tests.browser.network import holding
from tests.browser.sheet import Sheet
from tests.grid.steps import cell, send
from tests.support import add_row, rate


def add_causes(cast):
    causes = ("Worn lip", "Worn shaft", "Dirt")
    return rows.create(cast.owner, [{"name": "Leak", "effect": "Oil lost", "cause": cause} for cause in causes])


def test_typing_filling_deleting_and_undoing_all_ask_before_they_overwrite(cast, visit):
    first, second, _third = add_causes(cast)
    sheet = Sheet(visit, cast.owner)
    sides = sheet.problems.locator(".sides p")

    sheet.type("Mine")
    send(cast.facilitator, cell(first, "name", "Theirs", whole_mode=True))
    expect(sheet.cell(3, "name")).to_have_text("Theirs")
    sheet.press("Enter")
    expect(sides).to_have_text(["Theirs", "Mine"])
    sheet.button("Keep theirs").click()
    assert sheet.saved("name") == ["Theirs"] * 3

    sheet.cell(1, "cause").drag_to(sheet.cell(2, "cause"))
    sheet.type("Age")
    send(cast.facilitator, cell(second, "cause", "Heat"), cell(first, "function", "Seal", whole_mode=True))
    expect(sheet.cell(2, "cause")).to_have_text("Heat")
    sheet.press("Control+Enter")
    expect(sides).to_have_text(["Heat", "Age"])
    sheet.button("Keep theirs").click()
    assert sheet.saved("function", "cause") == [("Seal", "Age"), ("Seal", "Heat"), ("Seal", "Dirt")]

    sheet.cell(1, "cause").click()
    with holding(sheet.page, "**/worksheet/paste/"):
        sheet.paste("Rust\tPaint\nFrost\tCover")
        send(cast.facilitator, cell(first, "prevention_control", "Grease"))
        expect(sheet.cell(1, "prevention_control")).to_have_text("Grease")
    expect(sides).to_have_text(["Grease", "Paint"])
    sheet.button("Keep mine").click()
    assert sheet.saved("prevention_control") == ["Paint", "Cover", ""]

    sheet.cell(3, "cause").click()
    sheet.press("Control+Enter")
    sheet.saved()
    send(cast.facilitator, cell(cast.project.failure_modes.last(), "name", "Crack"))
    expect(sheet.cell(4, "name")).to_have_text("Crack")
    sheet.press("Control+z")
    expect(sides).to_have_text(["Crack", "(row deleted)"])
    sheet.button("Keep theirs").click()
    assert sheet.saved("name")[3:] == ["Crack"]

    sheet.cell(4, "name").click()
    with holding(sheet.page, "**/api/v1/projects/*/worksheet/"):
        sheet.press("Control+Delete")
        rate(cast.expert, cast.project.failure_modes.last(), 9)
    expect(sheet.problems).to_contain_text("Row 4: expert worked on this row meanwhile")
    sheet.button("Keep mine").click()
    assert sheet.saved("name") == ["Theirs"] * 3
    sheet.lists("Theirs", "Theirs", "Theirs")


def test_an_edit_of_a_mode_reaches_the_cause_that_a_filter_hides(cast, visit):
    for row, level in zip(add_causes(cast), (5, 3, 5), strict=True):
        rate(cast.owner, row, level)
    sheet = Sheet(visit, cast.owner, "?q=worn")

    sheet.enter(1, "name", "Drip")
    expect(sheet.note).to_contain_text("Changed in all 3 rows")
    assert sheet.saved("name") == ["Drip"] * 3

    sheet.cell(1, "effect").click()
    sheet.paste("Fire\n\n\n\n")
    assert sheet.saved("effect") == ["Fire"] * 3
    with holding(sheet.page, "**/api/v1/projects/*/worksheet/"):
        sheet.press("Delete", "Control+z")
    assert sheet.saved("effect") == ["Fire"] * 3
    sheet.press("Control+y")
    assert sheet.saved("effect") == [""] * 3
    sheet.press("Control+z")

    sheet.enter(1, "severity", "8")
    expect(sheet.note).to_contain_text("Row 2 has the same effect, but not this severity")
    assert [rating[2] for rating in sheet.ratings()] == ["8", "3", "8"]
    sheet.button("Use it there too").click()
    assert [rating[2] for rating in sheet.ratings()] == ["8", "8", "8"]
    sheet.press("Control+z", "Control+z")
    assert [rating[2] for rating in sheet.ratings()] == ["5", "3", "5"]

    sheet.cell(1, "name").click()
    sheet.press("Shift+Space", "Delete")
    assert sheet.saved("name", "cause") == [("", ""), ("Drip", "Worn shaft"), ("Drip", "Dirt")]


def test_a_restored_cause_and_a_figure_stay_with_their_mode(cast, visit):
    projects.update(cast.owner, {"fmeca": True})
    causes = add_causes(cast)
    rows.update(cast.owner, [rows.Edit(row.pk, {"effect_probability": 0.75}) for row in causes])
    sheet = Sheet(visit, cast.owner)

    sheet.enter(1, "effect_probability", "0.1")
    expect(sheet.note).to_contain_text("Also changed in 2 other rows")
    assert sheet.saved("effect_probability") == [0.1] * 3
    sheet.press("Control+z")
    assert sheet.saved("effect_probability") == [0.75] * 3

    sheet.cell(3, "cause").click()
    sheet.press("Control+Delete")
    assert len(sheet.saved("name")) == 2
    rows.update(cast.facilitator, [rows.Edit(row.pk, {"name": "Drip"}) for row in causes[:2]])
    sheet.press("Control+z")
    assert sheet.saved("name") == ["Drip"] * 3


def test_items_are_one_in_any_case_go_with_an_undo_and_clash_in_their_dialog(cast, visit):
    sheet, found = Sheet(visit, cast.owner), cast.project.items

    sheet.cell(1, "item").click()
    sheet.paste("pump\nPump\nCapper > Chuck\n\n \n")
    filed = [("pump", None), ("pump", None), ("Chuck", "Capper")]
    assert sheet.saved("item__name", "item__parent__name") == filed
    sheet.press("Control+z")
    assert (sheet.saved("name"), found.count()) == ([], 0)
    sheet.press("Control+y")
    assert sheet.saved("item__name", "item__parent__name") == filed

    sheet.button("Items").click()
    sheet.page.get_by_role("treeitem", name="pump").click()
    sheet.button("Edit the item").click()
    sheet.type("CAPPER")
    questions = []
    sheet.page.once("dialog", lambda question: (questions.append(question.message), question.dismiss()))
    sheet.press("Escape", "Enter")
    assert questions == ["Close this, and lose what you have typed?"]
    expect(sheet.part("item")).to_contain_text('There is already an item "Capper"')
    items.update(cast.facilitator, found.get(name="pump"), {"name": "Main pump"})
    sheet.part("item-name").fill("Feed pump")
    sheet.page.get_by_label("Inside").select_option(label="Capper")
    sheet.button("Save").click()
    expect(sheet.part("item").locator(".sides p")).to_have_text(["Main pump", "Feed pump"])
    sheet.button("Keep theirs").click()
    expect(sheet.cell(1, "item")).to_have_attribute("title", "Capper › Main pump")


def test_an_open_worksheet_follows_the_scales_and_asks_about_a_doubtful_rating(cast, visit):
    add_row(cast.owner)
    sheet = Sheet(visit, cast.expert)

    sheet.enter(1, "occurrence", "7/10")
    expect(sheet.problems).to_contain_text('Is "7/10" level 7, or 70%?')
    sheet.button("Discard").click()

    sheet.cell(1, "severity").click()
    sheet.type("4")
    projects.update(cast.owner, {"scales": scales_to_data(default_scales(5))})
    expect(sheet.part("criteria").locator("li")).to_have_count(5)
    expect(sheet.part("severity").locator("option")).to_have_text(["Any", "5", "4", "3", "2", "1"])
    sheet.press("Enter")
    expect(sheet.problems).to_contain_text("changed meanwhile, from 10 levels to 5")
    assert not cast.project.assessments.exists()
    sheet.button("Correct it").click()
    sheet.type("4\n")
    assert sheet.ratings() == [(1, "expert", "4", "", "")]
