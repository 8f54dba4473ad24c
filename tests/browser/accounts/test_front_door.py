"""The menu, the "Go to" box and the deletion of a project."""

import re

import pytest
from playwright.sync_api import expect

from risk.projects.services import deletion, projects
from tests.browser.accessibility import violations
from tests.browser.network import holding
from tests.browser.sheet import Sheet
from tests.support import MARKUP, add_row, url


def box(page):
    return page.get_by_role("dialog", name="Go to")


def chosen(page):
    return box(page).get_by_role("option", selected=True)


def look_for(page, text):
    page.keyboard.press("Control+k")
    page.keyboard.type(text)


def forgive(page, text):
    page.faults[:] = [fault for fault in page.faults if text not in fault]


def test_the_menu_and_its_tabs_work_by_keyboard_on_a_narrow_screen(cast, visit):
    page = visit(cast.owner, url("overview", cast.project), viewport={"width": 360, "height": 740})

    for name in ("Settings", "Members"):
        link = page.get_by_role("link", name=name, exact=True)
        for _stop in range(20):
            page.keyboard.press("Tab")
            if link.evaluate("link => link === document.activeElement"):
                break
        expect(link).to_be_focused()
        expect(link).to_be_in_viewport()
        with page.expect_navigation():
            page.keyboard.press("Enter")

    expect(page).to_have_url(url("members", cast.project))
    for marked in page.locator("nav a[aria-current]").all():
        expect(marked).to_be_in_viewport(ratio=0.95)


@pytest.mark.main_path
def test_the_keyboard_alone_reaches_a_row_a_page_and_a_project(cast, visit):
    add_row(cast.owner, "Seal leaks")
    row = add_row(cast.owner, f"Seal {MARKUP}", cause=MARKUP)
    valve = projects.create(cast.owner.user, {"name": "Valve"}).project
    page = visit(cast.owner, url("overview", cast.project))

    look_for(page, "seal")
    expect(chosen(page)).to_have_text("#1 Seal leaks")
    page.keyboard.press("ArrowUp")
    expect(chosen(page)).to_contain_text(f"#2 Seal {MARKUP}")
    expect(box(page).get_by_role("combobox")).to_have_attribute(
        "aria-activedescendant", chosen(page).get_attribute("id")
    )
    expect(box(page).get_by_role("status")).to_have_text("2 results")
    assert violations(page) == []
    page.keyboard.press("Enter")
    expect(page).to_have_url(row.get_absolute_url())

    for text, address in [("hist", url("history", cast.project)), ("valve", valve.get_absolute_url())]:
        page.wait_for_load_state()
        look_for(page, f"{text}\n")
        expect(page).to_have_url(address)


def test_a_phone_has_a_button(cast, visit):
    page = visit(cast.owner, url("overview", cast.project), phone=True)

    page.get_by_role("button", name="Go to").tap()
    box(page).get_by_role("option", name="Revisions").tap()

    expect(page).to_have_url(url("revisions", cast.project))


def test_a_mac_uses_the_command_key_and_keeps_its_own_use_of_control(cast, visit):
    page = visit(cast.owner)
    page.add_init_script("Object.defineProperty(navigator, 'platform', {value: 'MacIntel'})")
    page.reload()

    page.keyboard.press("Control+k")
    expect(box(page)).to_be_hidden()
    page.keyboard.press("Meta+k")
    expect(box(page)).to_be_visible()


def test_enter_waits_for_the_answer_to_what_is_typed_now(cast, visit):
    page = visit(cast.owner, url("overview", cast.project))
    look_for(page, "r")
    expect(chosen(page)).to_have_text("Ranking")

    with holding(page, re.compile(r"q=revie&")):
        page.keyboard.type("evie\n")
        expect(box(page).get_by_role("status")).to_have_text("Searching…")
        expect(page).to_have_url(url("overview", cast.project))

    expect(page).to_have_url(url("review", cast.project))


def test_a_late_answer_neither_replaces_a_newer_one_nor_follows_an_enter_that_was_taken_back(cast, visit):
    page = visit(cast.owner, url("overview", cast.project))

    with holding(page, re.compile(r"q=r&")):
        look_for(page, "r\n")
        expect(box(page).get_by_role("status")).to_have_text("Searching…")
        page.keyboard.type("ule")
        expect(chosen(page)).to_contain_text("Rules")
    page.wait_for_timeout(300)

    expect(chosen(page)).to_contain_text("Rules")
    expect(page).to_have_url(url("overview", cast.project))


def test_without_a_connection_it_says_so_and_enter_tries_again(cast, visit):
    page = visit(cast.owner)

    page.context.set_offline(True)
    look_for(page, "pump")
    expect(box(page).get_by_role("status")).to_have_text("No connection. Try again.")
    page.context.set_offline(False)
    page.keyboard.press("Enter")

    expect(page).to_have_url(url("overview", cast.project))
    forgive(page, "ERR_INTERNET_DISCONNECTED")


@pytest.mark.parametrize("leaving", ["Escape", "Control+k"])
def test_a_half_typed_cell_goes_on_where_it_was(cast, visit, leaving):
    add_row(cast.owner)
    sheet = Sheet(visit, cast.owner)
    sheet.cell(1, "cause").click()
    sheet.type("Wrn")
    sheet.press("F2", "ArrowLeft", "ArrowLeft")

    look_for(sheet.page, "rank")
    expect(chosen(sheet.page)).to_have_text("Ranking")
    sheet.press(leaving)
    sheet.type("o\n")
    assert sheet.saved("cause") == ["Worn"]

    sheet.cell(1, "effect").click()
    sheet.press("Control+k", leaving)
    sheet.type("Oil\n")
    assert sheet.saved("effect") == ["Oil"]


def test_with_a_cell_half_typed_the_choice_opens_in_a_new_tab(cast, visit):
    add_row(cast.owner)
    sheet = Sheet(visit, cast.owner)
    sheet.cell(1, "cause").click()
    sheet.type("Worn")

    with sheet.page.context.expect_page() as opened:
        look_for(sheet.page, "hist\n")

    expect(opened.value).to_have_url(url("history", cast.project))
    sheet.page.bring_to_front()
    sheet.type(" lip\n")
    assert sheet.saved("cause") == ["Worn lip"]
    look_for(sheet.page, "hist\n")
    expect(sheet.page).to_have_url(url("history", cast.project))


def test_a_changed_form_is_kept(cast, visit):
    page = visit(cast.owner, url("settings", cast.project))
    page.get_by_label("Customer").fill("Ship")

    page.get_by_role("button", name="Go to").click()
    expect(box(page)).to_contain_text("This page has unsaved changes")
    with page.context.expect_page():
        box(page).get_by_role("option", name="Worksheet").click()

    page.bring_to_front()
    page.keyboard.type("yard")
    expect(page.get_by_label("Customer")).to_have_value("Shipyard")

    page.get_by_label("Name", exact=True).fill(" ")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".fault")).to_be_visible()
    page.keyboard.press("Control+k")
    expect(box(page)).to_contain_text("This page has unsaved changes")


def test_an_owner_deletes_a_project_after_typing_its_name(cast, visit):
    page = visit(cast.owner, url("settings", cast.project))
    page.get_by_role("link", name="Delete the project…").click()
    name = page.get_by_label("To confirm, type the project's name")

    name.fill("Pum")
    name.press("Enter")
    expect(page.locator(".fault")).to_have_text('Type the project\'s name, "Pump".')
    assert violations(page) == []
    name.fill("Pump")
    name.press("Enter")

    expect(page.locator(".toast")).to_contain_text('"Pump" is deleted.')
    expect(page.get_by_role("link", name="Pump")).to_have_count(0)
    forgive(page, "status of 404")


def test_a_colleague_who_has_it_open_is_told_and_keeps_what_they_typed(cast, visit):
    add_row(cast.owner)
    sheet = Sheet(visit, cast.facilitator)
    sheet.cell(1, "cause").click()
    sheet.type("Worn lip")

    deletion.delete(cast.owner, "Pump")

    expect(sheet.page.get_by_text("This project has been deleted")).to_be_visible()
    sheet.press("Enter")
    expect(sheet.problems).to_contain_text("It is deleted")
    expect(sheet.cell(1, "cause")).to_have_text("Worn lip")
    forgive(sheet.page, "status of 404")
