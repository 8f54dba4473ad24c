"""Typing, moving about, the clipboard, whole rows, and undo."""

import random

import pytest
from playwright.sync_api import expect

from risk.rows.services import rows
from tests.browser.network import holding
from tests.browser.sheet import Sheet
from tests.support import MARKUP, add_row, rate


def fill(cast, *names):
    return rows.create(cast.owner, [{"name": name} for name in names])


@pytest.mark.main_path
def test_rows_typed_at_full_speed_lose_nothing_while_the_server_is_silent(cast, visit):
    sheet = Sheet(visit, cast.owner)
    expect(sheet.part("empty")).to_be_visible()

    with holding(sheet.page, "**/api/v1/projects/*/worksheet/"):
        sheet.type("Seal leaks\tOil lost\t8\tWorn lip\t\t4\t\t6\n")
        sheet.type("No flow\tSeizure\t10\tSheared key\t\t2\t\t5\nNoise\n")
        expect(sheet.part("saved")).to_have_text("Saving…")

    assert sheet.saved("name", "effect", "cause") == [
        ("Seal leaks", "Oil lost", "Worn lip"),
        ("No flow", "Seizure", "Sheared key"),
        ("Noise", "", ""),
    ]
    assert sheet.ratings() == [(1, "expert", "8", "4", "6"), (2, "expert", "10", "2", "5")]
    expect(sheet.level(1, "rpn")).to_have_text("192")
    expect(sheet.cell(2, "action_priority")).to_contain_text("MUrgentNo action")


def test_keys_move_and_edit_as_in_a_spreadsheet(cast, visit):
    fill(cast, *(f"Mode {number}" for number in range(1, 41)))
    sheet = Sheet(visit, cast.owner)

    sheet.press("F2", "ArrowLeft", "X", "Enter")
    sheet.type("dropped")
    sheet.press("Escape", "ArrowDown")
    sheet.type("Replaced")
    sheet.press("ArrowRight")
    sheet.is_at("Row 3, Effect")
    sheet.press("a", "Alt+Enter", "b", "Shift+Enter")
    sheet.is_at("Row 2, Effect")
    sheet.cell(4, "name").dblclick()
    sheet.type("!")
    sheet.cell(5, "name").click()
    sheet.press("Delete")

    assert sheet.saved("name", "effect")[:5] == [
        ("Mode X1", ""),
        ("Mode 2", ""),
        ("Replaced", "a\nb"),
        ("Mode 4!", ""),
        ("", ""),
    ]
    for key, place in [
        ("Home", "Row 5, Item"),
        ("Shift+Tab", "Row 4, Actions"),
        ("Control+End", "Row 40, Actions"),
        ("Control+ArrowLeft", "Row 40, Item"),
        ("Control+Home", "Row 1, Item"),
        ("PageDown", "Row 13, Item"),
        ("End", "Row 13, Actions"),
        ("PageUp", "Row 1, Actions"),
    ]:
        sheet.press(key)
        sheet.is_at(place)
        expect(sheet.page.locator(f"#{sheet.input.get_attribute('aria-activedescendant')}")).to_be_in_viewport()
        expect(sheet.part("head")).to_be_in_viewport()
    sheet.press("Escape", "Tab")
    expect(sheet.input).not_to_be_focused()


def test_chinese_is_composed_straight_into_a_cell(cast, visit):
    fill(cast, "Old", "Next")
    sheet = Sheet(visit, cast.owner)
    browser = sheet.page.context.new_cdp_session(sheet.page)

    for letters in ("l", "lou", "lou you"):
        browser.send("Input.imeSetComposition", {"text": letters, "selectionStart": 1, "selectionEnd": 1})
    # The Enter that picks a candidate belongs to the input method.
    browser.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})
    browser.send("Input.insertText", {"text": "漏油"})

    expect(sheet.input).to_have_value("漏油")
    sheet.is_at("Row 1, Failure mode")
    sheet.press("Enter")
    assert sheet.saved("name") == ["漏油", "Next"]


def test_three_columns_of_ratings_leave_the_texts_between_them_alone(cast, visit):
    add_row(cast.owner, "Leak", cause="Wear", prevention_control="Standard")
    sheet = Sheet(visit, cast.owner)
    sheet.press("ArrowRight")
    sheet.press("ArrowRight")

    sheet.paste("9\t2\t3\r\n")

    assert sheet.saved("cause", "prevention_control") == [("Wear", "Standard")]
    assert sheet.ratings() == [(1, "expert", "9", "2", "3")]


def test_a_pasted_block_adds_rows_copies_back_and_is_undone_as_one(cast, visit):
    fill(cast, "Old")
    sheet = Sheet(visit, cast.owner)
    block = f'Leak\t"Two\nlines, ""quoted"""\t8\t5" pipe\t\t4\t\t6\n{MARKUP}\t=1+1\t3\t\t\t\t\t\n'

    sheet.paste(block.replace("\n", "\r\n"))

    pasted = [("Leak", 'Two\nlines, "quoted"', '5" pipe'), (MARKUP, "=1+1", "")]
    assert sheet.saved("name", "effect", "cause") == pasted
    assert sheet.ratings() == [(1, "expert", "8", "4", "6"), (2, "expert", "3", "", "")]
    sheet.lists("Leak", MARKUP)
    assert sheet.copied() == block
    sheet.press("Control+z")
    assert sheet.saved("name", "effect", "cause") == [("Old", "", "")]
    sheet.press("Control+y")
    assert sheet.saved("name", "effect", "cause") == pasted

    sheet.cell(1, "detection").click()
    sheet.paste("\t".join("abcdefg"))
    expect(sheet.note).to_contain_text("Nothing was pasted: the block is 7 columns wide")


def test_any_block_survives_the_clipboards_format(cast, visit):
    chance = random.Random(2)

    def text():
        return "".join(chance.choices('a "\t\n漏', k=chance.randrange(5)))

    shapes = [(chance.randint(1, 3), chance.randint(1, 3)) for _ in range(500)]
    blocks = [[[text() for _ in range(width)] for _ in range(height)] for height, width in shapes]
    there_and_back = """async (blocks) => {
        const { format, parse } = await import("/static/grid/tab-separated.js");
        return blocks.map((block) => parse(format(block)));
    }"""

    assert visit(cast.owner).evaluate(there_and_back, blocks) == blocks


def test_a_block_with_a_bad_cell_stays_unsaved_and_in_view_until_that_cell_is_corrected(cast, visit):
    fill(cast, "Old")
    sheet = Sheet(visit, cast.owner)

    sheet.paste("Leak\t\t8\nCrack\t\t11\nWear\t\t2")

    expect(sheet.problems).to_contain_text("New row 1, Severity: 11 is outside the scale.")
    expect(sheet.cell(2, "severity")).to_have_attribute("aria-invalid", "true")
    sheet.lists("Leak", "Crack", "Wear")
    assert [row.name for row in cast.project.failure_modes.all()] == ["Old"]
    sheet.button("Correct it").click()
    sheet.type("10\n")
    assert sheet.saved("name") == ["Leak", "Crack", "Wear"]
    assert [rating[2] for rating in sheet.ratings()] == ["8", "10", "2"]

    sheet.press("ArrowDown")
    sheet.paste("high?!\n4")
    sheet.button("Discard").click()
    sheet.lists("Leak", "Crack", "Wear")
    assert len(sheet.saved("name")) == 3


def test_ranges_are_filled_cleared_and_cut(cast, visit):
    fill(cast, "A", "B", "C", "D")
    sheet = Sheet(visit, cast.owner)

    sheet.enter(1, "effect", "Stops")
    sheet.press("ArrowUp", "Shift+ArrowDown", "Shift+ArrowDown", "Control+d")
    assert sheet.saved("effect") == ["Stops", "Stops", "Stops", ""]

    sheet.cell(2, "cause").drag_to(sheet.cell(4, "cause"))
    sheet.type("Wear")
    sheet.press("Control+Enter")
    assert sheet.saved("cause") == ["", "Wear", "Wear", "Wear"]

    sheet.cell(2, "effect").click()
    sheet.cell(3, "cause").click(modifiers=["Shift"])
    sheet.press("Delete")
    assert sheet.saved("effect", "cause") == [("Stops", ""), ("", ""), ("", ""), ("", "Wear")]

    sheet.cell(4, "cause").click()
    sheet.press("Control+x", "Control+ArrowUp", "Control+v")
    assert sheet.saved("cause") == ["Wear", "", "", ""]
    sheet.part("fill").drag_to(sheet.cell(3, "cause"))
    assert sheet.saved("cause") == ["Wear", "Wear", "Wear", ""]


def test_rows_are_added_duplicated_moved_and_deleted_and_every_step_is_undone_and_redone(cast, visit):
    first, _second = fill(cast, "A", "B")
    rate(cast.owner, first, 8, 4, 6)
    sheet = Sheet(visit, cast.owner)

    sheet.press("Control+Shift+d")
    sheet.type("A2\n")
    sheet.press("Alt+Shift+ArrowUp", "Alt+Shift+ArrowUp")
    sheet.lists("B", "A", "A2")
    sheet.cell(1, "name").click(button="right")
    sheet.page.get_by_role("menuitem", name="Add a row above").click()
    sheet.type("Top\n")
    sheet.press("ArrowDown", "Control+Delete")

    assert sheet.saved("name") == ["Top", "B", "A2"]
    assert (3, "expert", "8", "4", "6") in sheet.ratings()
    sheet.note.get_by_role("button", name="Undo").click()
    assert sheet.saved("name") == ["Top", "B", "A", "A2"]
    sheet.press(*["Control+z"] * 6)
    assert sheet.saved("number", "name") == [(1, "A"), (2, "B")]
    expect(sheet.button("Undo")).to_be_disabled()
    sheet.press(*["Control+Shift+z"] * 7)
    assert sheet.saved("name") == ["Top", "B", "A2"]
    sheet.lists("Top", "B", "A2")


def test_the_causes_of_a_mode_read_and_are_renamed_as_one_group(cast, visit):
    add_row(cast.owner, "Leak", (8, 4, 6), effect="Oil lost", cause="Worn lip")
    add_row(cast.owner, "Noise")
    sheet = Sheet(visit, cast.owner)

    sheet.button("Add cause").click()
    sheet.type("Scored shaft\n")

    assert sheet.saved("name", "effect", "cause")[1] == ("Leak", "Oil lost", "Scored shaft")
    assert sheet.ratings()[1] == (3, "expert", "8", "", "")
    expect(sheet.cell(2, "name").locator("span")).to_have_css("opacity", "0")
    sheet.enter(1, "name", "Seal leaks")
    assert sheet.saved("name") == ["Seal leaks", "Seal leaks", "Noise"]
    sheet.button("Only in the first").click()
    assert sheet.saved("name") == ["Seal leaks", "Leak", "Noise"]


def test_guide_words_and_earlier_texts_prompt_the_writer(cast, visit):
    add_row(cast.owner, "Leak", function="Deliver oil", cause="Worn lip")
    sheet = Sheet(visit, cast.owner)

    sheet.button("More").click()
    sheet.page.get_by_role("menuitem", name="Suggest failure modes").click()
    sheet.page.get_by_role("checkbox", name="Late").check()
    sheet.page.get_by_label("Failure mode for “No”").fill("No oil")
    sheet.button("Add the ticked rows").click()
    sheet.press("ArrowRight", "ArrowRight", "w", "o")
    expect(sheet.page.get_by_role("listbox").get_by_role("option")).to_have_text(["Worn lip"])
    sheet.press("Alt+ArrowDown", "Enter", "w", "o")
    expect(sheet.page.get_by_role("listbox")).to_be_visible()
    sheet.press("ArrowDown")

    assert sheet.saved("function", "name", "cause")[1:] == [
        ("Deliver oil", "No oil", "Worn lip"),
        ("Deliver oil", "Deliver oil: too late", "wo"),
    ]


def test_after_any_run_of_keys_the_page_and_the_database_agree_and_undo_leads_back(cast, visit):
    fill(cast, "A", "B", "C", "D")
    sheet = Sheet(visit, cast.owner)
    chance = random.Random(1)
    moves = ["ArrowUp", "ArrowUp", "ArrowDown", "Shift+ArrowDown", "Shift+ArrowUp"]
    commands = ["Control+Enter", "Control+Shift+d", "Control+Delete", "Control+d", "Delete", "Control+z", "Control+y"]
    commands += ["Alt+Shift+ArrowUp", "Alt+Shift+ArrowDown", "Control+Shift+Enter"]

    for number in range(40):
        sheet.press("Home", "ArrowRight", "ArrowRight", chance.choice(moves), chance.choice(commands))
        if chance.random() < 0.4:
            sheet.type(f"{number}\n")

    shown = sheet.saved("name", "cause")
    sheet.press("Control+Home", "ArrowRight", "ArrowRight", "Control+Shift+ArrowDown", *["Shift+ArrowRight"] * 3)
    assert sheet.copied().splitlines() == [f"{name}\t\t\t{cause}" for name, cause in shown]
    sheet.press(*["Control+z"] * 60)
    assert sheet.saved("name", "cause") == [("A", ""), ("B", ""), ("C", ""), ("D", "")]
