"""What the Rate page says is what is stored, on a slow network and in two tabs."""

import pytest
from playwright.sync_api import expect

from risk.accounts.services import accounts, members
from risk.actions.services import actions, adopting
from risk.rows.services import rows
from tests.browser.network import holding, intercept
from tests.serving import eventually
from tests.support import add_row, convert_scales, rate, url


@pytest.fixture
def three(cast):
    return [add_row(cast.owner, name) for name in ("Seal leaks", "Bearing seizes", "Shaft breaks")]


def said(member):
    return [(*one.ratings.values(), one.rationale) for one in member.assessments.standing().order_by("failure_mode")]


def at(page, heading):
    expect(page.get_by_role("heading", level=1)).to_contain_text(heading)


def hold_saves(target, row):
    """The row's saves get no answer, and never reach the server."""
    held = []
    intercept(
        target,
        f"**/rate/*row={row.pk}",
        lambda route: held.append(route) if route.request.post_data else route.fallback(),
    )
    return held


def answering(page, accept):
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept() if accept[0] else dialog.dismiss()))
    return asked


def test_keys_typed_during_saves_land_in_their_rows_and_a_hanging_save_blocks_nothing(visit, cast, project, three):
    page = visit(cast.expert, url("rate", project))
    expect(page.get_by_label("Severity")).to_be_focused()
    page.clock.install()
    held = hold_saves(page, three[0])

    page.keyboard.type("8\n4\n6\n" + "11\n2\n2\n" + "59")
    for key in ("Backspace", "ArrowDown", "Enter", "Enter", "3", "Tab", "o", "k", "Enter"):
        page.keyboard.press(key)

    expect(page.locator("#rate-status")).to_have_text("Sending #1… · #2 not saved")
    expect(page.get_by_role("alert")).to_contain_text("11/2/2 of #2 Bearing seizes was not saved. 11 is outside")
    assert eventually(lambda: page.wait_for_timeout(1) or said(cast.expert)) == [("6", "", "3", "ok")]
    page.clock.fast_forward(5000)
    expect(page.get_by_text("slow to answer")).to_be_visible()
    page.clock.fast_forward(20_000)
    eventually(lambda: page.wait_for_timeout(1) or held[1:])[0].continue_()
    expect(page.locator("#rate-status")).to_have_text("#2 not saved")
    expect(page.get_by_text("Not saved yet")).to_be_hidden()

    page.get_by_role("link", name="Open the row").click()
    expect(page.get_by_label("Severity")).to_have_value("11")
    page.keyboard.type("7")
    failing = hold_saves(page, three[1])
    # Or a slow machine would move on to the next row before each refusal.
    page.clock.pause_at(page.evaluate("Date.now() / 1000 + 60"))
    for attempt in ("first", "second"):
        page.keyboard.press("Control+Enter")
        eventually(lambda: page.wait_for_timeout(1) or failing).pop().fulfill(
            status=400, json={"detail": f"The {attempt} try failed."}
        )
        expect(page.get_by_role("alert")).to_have_text(f"The {attempt} try failed.")
        expect(page.get_by_label("Severity")).to_be_editable()
    page.unroute_all()
    page.clock.resume()
    page.keyboard.press("Control+Enter")
    at(page, "You have rated every row")
    expect(page.locator("#rate-status")).to_have_text("#2 saved")
    expect(page.get_by_role("alert")).to_have_count(0)
    assert said(cast.expert) == [("8", "4", "6", ""), ("7", "2", "2", ""), ("6", "", "3", "ok")]


def test_an_unsent_rating_outlives_a_reload_and_its_tab(visit, cast, project, three):
    page = visit(cast.expert, url("rate", project))
    hold_saves(page, three[0])
    page.keyboard.type("8\n4\n6\n")
    at(page, "Bearing seizes")

    page.goto(url("rate", project))
    expect(page.get_by_label("Occurrence")).to_have_value("4")
    page.keyboard.type("9\n\n\n")
    at(page, "Bearing seizes")
    expect(page.locator("#rate-status")).to_have_text("Sending #1…")
    assert said(cast.expert) == []
    later = page.context.new_page()
    page.close()
    later.goto(url("ranking", project))

    eventually(lambda: later.wait_for_timeout(20) or said(cast.expert) == [("9", "4", "6", "")])
    assert cast.expert.assessments.count() == 2


def test_two_tabs_follow_merge_and_clash_and_nothing_goes_without_a_question(visit, cast, project, three):
    rate(cast.expert, three[0], 4, 4, 4)
    page = visit(cast.expert, f"{url('rate', project)}?row={three[0].pk}")
    accept = [False]
    asked = answering(page, accept)

    rate(cast.expert, three[0], 5)
    expect(page.get_by_label("Severity")).to_have_value("5")
    page.keyboard.type("9")
    rate(cast.expert, three[0], 6, 2)
    page.get_by_role("navigation", name="Project").get_by_role("link", name="Overview").click(no_wait_after=True)
    eventually(lambda: page.wait_for_timeout(1) or asked)
    page.get_by_role("button", name="Save and next").click()
    expect(page.get_by_role("alert")).to_contain_text('changed to "6" in another tab or place. Save again to keep "9"')
    expect(page.get_by_label("Occurrence")).to_have_value("2")
    page.keyboard.press("Control+Enter")
    at(page, "Bearing seizes")
    expect(page.locator("#last-rated")).to_contain_text("S 9 · O 2 · D 4")

    page.keyboard.press("PageUp")
    at(page, "Seal leaks")
    for factor in ("Severity", "Occurrence", "Detection"):
        page.get_by_label(factor).fill("")
    page.keyboard.press("Enter")
    assert (asked, said(cast.expert)) == (["beforeunload", "confirm"], [("9", "2", "4", "")])
    accept[0] = True
    page.keyboard.press("Enter")
    expect(page.locator("#rate-status")).to_have_text("#1 withdrawn")
    assert said(cast.expert) == []


def test_enter_takes_no_decision_one_save_keeps_every_line_and_open_pages_hear_of_lost_access(
    visit, cast, project, three
):
    given = rate(cast.expert, three[0], 4, 4, 4)
    page = visit(cast.facilitator, url("review", project), phone=True)
    for tab, button, status in (("submitted", "Reject ticked", "rejected"), ("rejected", "Approve ticked", "approved")):
        page.goto(f"{url('review', project)}?status={tab}")
        page.get_by_label("#1, expert").check()
        page.get_by_label("Reason").fill("Half a thou")
        page.keyboard.press("Enter")
        page.keyboard.type("ght")
        page.get_by_role("button", name=button).tap()
        expect(page.locator(".toast")).to_contain_text(status)
    page.goto(f"{url('review', project)}?status=approved")
    expect(page.get_by_text("Approved · facilitator: Half a thought").first).to_be_visible()
    assert [
        one.after["review_reason"] for one in project.changes.filter(entity_id=given.pk, verb__endswith="ed")[:2]
    ] == ["Half a thought"] * 2

    owner = visit(cast.owner, url("members", project))
    owner.get_by_label("Weight of expert").fill("2")
    owner.get_by_label("Role of facilitator").select_option("viewer")
    owner.get_by_label("Weight of expert").press("Enter")
    expect(owner.locator(".toast")).to_contain_text("Saved the changes to 2 members")
    assert list(project.members.values_list("role", "weight"))[1:3] == [("viewer", 1), ("expert", 2)]
    expect(page.get_by_text("Your role in this project has changed")).to_be_visible()

    members.update(cast.owner, cast.facilitator.pk, {"role": "facilitator"})
    cast.facilitator.user.is_active = False
    cast.facilitator.user.save()
    accounts.after_activation_change(cast.facilitator.user, cast.owner.user)
    expect(page.get_by_text("You are signed out")).to_be_visible()


def test_a_row_that_was_deleted_meanwhile_says_so_and_rating_goes_on(visit, cast, project, three):
    page = visit(cast.expert, url("rate", project))
    asked = answering(page, [True])
    page.keyboard.type("8\n4\n6")
    rows.delete(cast.owner, [three[0].pk])
    # Or a slow machine would move on to the next row before the refusal.
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now() / 1000 + 60"))
    page.keyboard.press("Enter")

    expect(page.locator("#rate-form").get_by_role("alert")).to_contain_text("no longer in the worksheet")
    expect(page.get_by_label("Severity")).to_be_editable()
    page.keyboard.press("PageDown")
    at(page, "Bearing seizes")
    assert (asked, said(cast.expert)) == (["confirm"], [])


def test_keys_typed_ahead_go_into_no_row_on_other_scales(visit, cast, project, three):
    page = visit(cast.expert, url("rate", project))
    expect(page.get_by_label("Severity")).to_be_focused()
    with holding(page, "**/rate/*after=*"):
        page.keyboard.type("2\n2\n2\n" + "5\n5\n5\n")
        eventually(lambda: page.wait_for_timeout(1) or said(cast.expert))
        convert_scales(cast.owner, 5)

    expect(page.get_by_text("The scales have been changed, so this went into no row: 5↵5↵5↵")).to_be_visible()
    at(page, "Bearing seizes")
    expect(page.get_by_label("Severity")).to_have_value("")
    assert said(cast.expert) == [("1", "1", "1", "")]


def test_a_rating_that_was_refused_to_a_leaver_can_be_sent_again_once_they_are_back(visit, cast, project, three):
    page = visit(cast.expert, url("rate", project))
    with holding(page, f"**/rate/*row={three[0].pk}", "POST"):
        page.keyboard.type("8\n4\n6\n")
        at(page, "Bearing seizes")
        members.remove(cast.owner, cast.expert.pk)
    expect(page.get_by_text("8/4/6 of #1 Seal leaks was not saved")).to_be_visible()
    expect(page.locator("#project-gone")).to_be_visible()

    members.restore(cast.owner, cast.expert.pk)

    expect(page.locator("#project-gone")).to_be_hidden()
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("#rate-status")).to_have_text("#1 saved")
    assert said(cast.expert) == [("8", "4", "6", "")]
    page.faults[:] = [fault for fault in page.faults if "status of 404" not in fault]


def test_a_residual_rating_that_was_made_current_meanwhile_says_so(visit, cast, project, three):
    actions.create(cast.owner, [{"failure_mode": three[0], "description": "New seal", "status": "done"}])
    rate(cast.expert, three[0], 8, 3, 3, stage="residual")
    page = visit(cast.expert, f"{url('rate', project)}?stage=residual&row={three[0].pk}")
    page.get_by_label("Detection").fill("4")
    adopting.adopt_residual(cast.owner, three[0].pk)

    page.keyboard.press("Control+Enter")

    expect(page.get_by_role("alert")).to_contain_text("if it was a residual one, made current")
    assert said(cast.expert) == [("8", "3", "3", "")]
