"""What the server has not stored is marked, kept through a reload and a closed tab, and the same in every tab."""

from copy import copy

from playwright.sync_api import expect

from tests.browser.network import intercept
from tests.browser.sheet import Sheet
from tests.grid.steps import cell, send
from tests.serving import eventually
from tests.support import add_row

STEPS = "**/api/v1/projects/*/worksheet/"


def other_tab(sheet):
    tab = copy(sheet)
    tab.page = sheet.page.context.new_page()
    tab.page.goto(sheet.page.url)
    tab.input, tab.note, tab.problems = (tab.part(name) for name in ("input", "note", "problems"))
    return tab


def forgive_lost_requests(sheet):
    sheet.page.faults[:] = [fault for fault in sheet.page.faults if "ERR_FAILED" not in fault]


def test_unsent_and_refused_steps_outlive_their_tab_and_are_saved_once(cast, visit):
    row = add_row(cast.owner, "Leak")
    first = Sheet(visit, cast.owner)
    context = first.page.context
    first.page.on("dialog", lambda question: question.accept())

    first.type("Mine")
    send(cast.facilitator, cell(row, "name", "Theirs"))
    first.press("Enter")
    expect(first.cell(1, "name")).to_have_attribute("data-state", "refused")

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    intercept(context, STEPS, lose_the_answer)
    first.type("Crack\tBurst\n")
    expect(first.part("saved")).to_contain_text("Not saved yet")
    context.unroute(STEPS)
    intercept(context, STEPS, lambda route: route.abort())
    first.page.reload()
    second = other_tab(first)
    for tab in (first, second):
        expect(tab.column("effect").filter(has_text="Burst")).to_have_attribute("data-state", "sending")
        expect(tab.problems.locator(".sides p")).to_have_text(["Theirs", "Mine"])

    first.page.close()
    context.unroute(STEPS)
    third = other_tab(second)
    third.button("Keep mine").click()
    for tab in (second, third):
        assert tab.saved("name", "effect") == [("Mine", ""), ("Crack", "Burst")]
        tab.lists("Mine", "Crack")
        expect(tab.problems).to_be_empty()
    forgive_lost_requests(first)


def test_a_hanging_save_shows_times_out_and_holds_up_nothing_else(cast, visit):
    add_row(cast.owner, "Leak")
    noise = add_row(cast.owner, "Noise")
    sheet, hanging = Sheet(visit, cast.owner), []
    sheet.page.clock.install()
    intercept(sheet.page, STEPS, lambda route: hanging.append(route), times=1)

    sheet.enter(1, "cause", "Wear")
    expect(sheet.cell(1, "cause")).to_have_attribute("data-state", "sending")
    eventually(lambda: sheet.page.wait_for_timeout(1) or hanging)
    sheet.page.clock.fast_forward(5000)
    expect(sheet.part("saved")).to_contain_text("slow to answer")

    sheet.enter(2, "cause", "Rattle")
    expect(sheet.cell(2, "cause")).to_have_text("Rattle")
    expect(sheet.cell(2, "cause")).not_to_have_attribute("data-state", "sending")
    assert list(cast.project.failure_modes.exclude(cause="")) == [noise]
    sheet.part("search").fill("noise")
    sheet.lists("Noise")

    sheet.page.clock.fast_forward(20_000)
    assert sheet.saved("cause") == ["Wear", "Rattle"]
