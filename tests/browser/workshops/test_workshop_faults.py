"""A workshop on a bad network, and in two tabs: what a screen says is what the server has."""

from playwright.sync_api import expect

from risk.models import Action
from risk.models.workshops import Participant, Workshop
from risk.workshops.services import lifecycle, rounds, voting
from tests.browser.network import holding, intercept
from tests.browser.workshops.test_workshop import counted, fits, phone, sealed, vote, workshop  # noqa: F401
from tests.serving import eventually
from tests.support import add_row, convert_scales, url

# ruff: noqa: F811


def tap(page, factor, level):
    page.locator(f'[data-picker="{factor}"] [data-level="{level}"]').click()


def status(page):
    return page.locator("[data-status]")


def cut_off_votes(page):
    intercept(page.context, "**/vote/", lambda route: route.abort())


def let_votes_through(page):
    page.context.unroute("**/vote/")


def lose_the_answer(page, pattern, meanwhile=lambda: None):
    """The next such request is carried out, and the page never hears of it."""

    def lose(route):
        route.fetch(max_redirects=0)
        meanwhile()
        route.abort()

    intercept(page, pattern, lose, times=1)


def excuse_failed_requests(page):
    page.faults[:] = [fault for fault in page.faults if "ERR_FAILED" not in fault]


def test_a_refused_change_never_reads_as_counted(cast, workshop, phone):
    leader, row_id = cast.facilitator, workshop.topic.failure_mode_id
    vote(phone, 6, 3, 4)
    counted(phone)

    cut_off_votes(phone)
    tap(phone, "severity", 10)
    expect(status(phone)).to_contain_text("Your earlier vote stands: S 6")
    lifecycle.pause(leader, workshop.pk)
    let_votes_through(phone)
    expect(phone.locator("#unsent-votes")).to_contain_text("Not counted: S 10 · O 3 · D 4 on #1 Seal leaks")
    lifecycle.resume(leader, workshop.pk)
    refused = "Not counted: S 10 · O 3 · D 4 The workshop was paused, so your vote was not counted. Your earlier vote"
    expect(status(phone)).to_contain_text(f"{refused} stands: S 6 · O 3 · D 4")
    fits(phone)

    rounds.open_row(leader, workshop.pk, add_row(cast.owner, "Bearing seizes").pk)
    expect(phone.get_by_role("heading", name="Bearing seizes")).to_be_visible()
    rounds.open_row(leader, workshop.pk, row_id)
    expect(status(phone)).to_contain_text(refused)
    assert sealed(workshop) == ["6", "3", "4"]
    phone.get_by_role("button", name="Vote", exact=True).tap()
    expect(status(phone)).to_have_text("✓ Vote counted S 10 · O 3 · D 4")

    phone.get_by_label("Severity").fill("11")
    phone.reload()
    expect(status(phone)).to_contain_text("11 is outside the scale")
    expect(status(phone)).to_contain_text("Your earlier vote stands: S 10")
    assert sealed(workshop) == ["10", "3", "4"]
    excuse_failed_requests(phone)


def test_tabs_and_devices_agree_and_a_carried_level_is_confirmed_by_a_tap(cast, workshop, phone):
    row_id, guest = workshop.topic.failure_mode_id, Participant.objects.get().member
    vote(phone, 6, 3, 4)
    other_tab = phone.context.new_page()
    other_tab.goto(phone.url)
    counted(other_tab)
    tap(other_tab, "severity", 9)
    expect(phone.get_by_label("Severity")).to_have_value("9")
    tap(phone, "detection", 7)
    expect(status(other_tab)).to_have_text("✓ Vote counted S 9 · O 3 · D 7")
    other_tab.close()
    voting.cast(guest, workshop.pk, row_id, {"severity": 9, "occurrence": 6, "detection": 7})
    expect(status(phone)).to_have_text("✓ Vote counted S 9 · O 6 · D 7")

    rounds.reveal(cast.facilitator, workshop.pk)
    rounds.open_row(cast.facilitator, workshop.pk, row_id)
    expect(status(phone)).to_have_text("Not sent yet S 9 · O 6 · D 7")
    vote(phone, 9, 4, 5)
    counted(phone)
    assert sealed(Workshop.objects.get()) == ["9", "4", "5"]


def test_a_vote_outlives_its_tab_and_a_lost_answer(cast, workshop, phone):
    def close_with_a_vote_unsent(page):
        expect(status(page)).to_contain_text("cannot be reached")
        page.close()
        reopened = page.context.new_page()
        let_votes_through(reopened)
        return reopened

    link = url("join_link", workshop.link_token)
    cut_off_votes(phone)
    vote(phone, 8, 4, 6)
    tab = close_with_a_vote_unsent(phone)
    tab.goto(link)
    counted(tab)
    assert sealed(workshop) == ["8", "4", "6"]

    lose_the_answer(tab, "**/vote/", lambda: rounds.reveal(cast.facilitator, workshop.pk))
    with tab.expect_response("**/vote/") as repeated:
        tap(tab, "severity", 7)
    expect(tab.locator("#result")).to_contain_text("Your vote: S 7 O 4 D 6")
    expect(tab.locator("#unsent-votes")).to_be_empty()
    assert repeated.value.ok

    rounds.open_row(cast.facilitator, workshop.pk, workshop.topic.failure_mode_id)
    cut_off_votes(tab)
    vote(tab, 2, None, None)
    tab = close_with_a_vote_unsent(tab)
    lifecycle.end(cast.facilitator, workshop.pk)
    tab.goto(link)
    expect(tab.locator("#unsent-votes")).to_contain_text("Not counted: S 2 · O 4 · D 6 on #1 Seal leaks")
    tab.goto(url("workshop_seat", cast.project, workshop))
    tab.get_by_role("button", name="Dismiss").click()
    expect(tab.locator("#unsent-votes")).to_be_empty()
    phone.faults[:] = [fault for fault in phone.faults if "status of 404" not in fault]
    excuse_failed_requests(phone)


def test_a_join_whose_answer_was_lost_gets_in_at_the_second_try(visit, workshop):
    link = url("join_link", workshop.link_token)
    page = visit(None, link, phone=True)
    lose_the_answer(page, f"**{link}", lambda: page.context.clear_cookies(name=f"kite_guest_{workshop.pk}"))
    page.get_by_label("Your name").fill("Supplier")
    with page.expect_event("framenavigated"):
        page.keyboard.press("Enter")

    page.goto(link)

    expect(page.locator("#ballot")).to_be_visible()
    assert Workshop.objects.get().present == 1
    excuse_failed_requests(page)


def test_a_command_that_hangs_says_so_and_blocks_nothing_and_a_dialog_loses_nothing(visit, cast, workshop):
    voting.cast(cast.expert, workshop.pk, workshop.topic.failure_mode_id, {"severity": 5})
    room = visit(cast.facilitator, "/")
    room.clock.install()
    room.goto(workshop.get_absolute_url())
    busy = room.get_by_text("Waiting for the server").locator("visible=true")

    hanging = []
    intercept(room, "**/reveal/", lambda route: hanging.append(route))
    room.keyboard.press("r")
    expect(busy).to_be_visible()
    room.keyboard.press("d")
    expect(room.get_by_text("Door locked")).to_be_visible()
    room.clock.fast_forward(13_000)
    expect(room.get_by_text("did not answer in time")).to_be_visible()
    expect(busy).to_have_count(0)

    room.keyboard.press("q")
    expect(room.get_by_text("1 sealed vote has not been revealed")).to_be_visible()
    room.keyboard.press("Enter")
    expect(room.locator("#panel")).to_be_hidden()

    questions = []
    room.on("dialog", lambda question: (questions.append(question.message), question.dismiss()))
    room.keyboard.press("t")
    room.get_by_label("What is to be done?").fill("Harder shaft")
    room.keyboard.press("Escape")
    assert eventually(lambda: room.wait_for_timeout(1) or questions) == ["Close this, and lose what you have typed?"]
    lose_the_answer(room, "**/actions/")
    room.keyboard.press("Enter")
    expect(room.locator("#panel")).to_be_hidden()
    assert (Action.objects.count(), Workshop.objects.get().state) == (1, "running")
    for route in hanging:
        route.abort()
    excuse_failed_requests(room)


def test_next_row_pressed_again_before_the_screen_has_moved_skips_no_row(visit, cast):
    first, _second = (add_row(cast.owner, name) for name in ("Seal leaks", "Bearing seizes"))
    room = visit(cast.facilitator, lifecycle.start(cast.facilitator, {}).get_absolute_url())
    intercept(room, "**/news/*", lambda route: route.fulfill(status=204))

    for _press in range(2):
        with room.expect_response("**/open/"):
            room.keyboard.press("n")

    assert Workshop.objects.get().topic.failure_mode == first


def test_levels_that_were_not_sent_go_with_their_scales_and_do_not_return_with_them(cast, workshop, phone):
    tap(phone, "severity", 4)
    convert_scales(cast.owner, 5)
    expect(status(phone)).to_contain_text("the levels that you had not sent were cleared")
    vote(phone, 5, 1, 1)
    counted(phone)

    convert_scales(cast.owner, 10)

    expect(status(phone)).to_have_text("✓ Vote counted S 10 · O 1 · D 1")


def test_a_vote_that_is_held_up_undoes_no_later_one_and_holds_up_no_other_row(cast, workshop, phone):
    row_id, guest = workshop.topic.failure_mode_id, Participant.objects.get().member
    vote(phone, 6, 3, 4)
    counted(phone)
    with holding(phone, "**/vote/"):
        tap(phone, "severity", 7)
        voting.cast(guest, workshop.pk, row_id, {"severity": 10, "occurrence": 8, "detection": 4})
    expect(status(phone)).to_contain_text("You voted on another device meanwhile")
    expect(status(phone)).to_contain_text("stands: S 10 · O 8 · D 4")

    with holding(phone, "**/vote/"):
        phone.get_by_role("button", name="Vote", exact=True).tap()
        rounds.open_row(cast.facilitator, workshop.pk, add_row(cast.owner, "Bearing seizes").pk)
        expect(phone.get_by_role("heading", name="Bearing seizes")).to_be_visible()
        vote(phone, 2, 2, 2)
        counted(phone)
        expect(phone.locator("#unsent-votes")).to_contain_text("Still sending: S 7 · O 3 · D 4 on #1")


def test_a_proposal_that_is_edited_after_its_answer_was_lost_is_not_doubled(cast, workshop, phone):
    phone.get_by_role("button", name="Propose a failure mode").tap()
    phone.get_by_label("What could go wrong?").fill("Crack")
    arrived = []
    intercept(phone, "**/proposals/", lambda route: arrived.append(route.fetch()))
    phone.keyboard.press("Enter")
    eventually(lambda: phone.wait_for_timeout(1) or arrived)
    tab = phone.context.new_page()
    phone.close()
    tab.goto(url("workshop_seat", cast.project, workshop))

    tab.get_by_label("Its cause").fill("Porosity")
    tab.keyboard.press("Enter")

    expect(tab.locator("#proposing")).to_contain_text("Your earlier try did arrive")
    assert workshop.proposals.count() == 1
