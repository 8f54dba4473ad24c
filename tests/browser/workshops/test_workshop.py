import pytest
from playwright.sync_api import expect

from risk.models.workshops import Participant, Workshop
from risk.workshops import ballot_box
from risk.workshops.services import attendance, lifecycle, rounds, voting
from scoring.scales import FACTORS
from tests.browser.accessibility import violations
from tests.browser.network import holding
from tests.support import add_member, add_row, url


def vote(page, *levels):
    for factor, level in zip(FACTORS, levels, strict=True):
        if level:
            page.locator(f'[data-picker="{factor}"] [data-level="{level}"]').click()
    page.get_by_role("button", name="Vote", exact=True).click()


def counted(page):
    expect(page.get_by_text("Vote counted")).to_be_visible()


def fits(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert violations(page) == []


def first_in_ranking(page):
    return page.locator("tbody tr").first


@pytest.mark.main_path
@pytest.mark.services
def test_a_room_votes_twice_agrees_and_changes_the_ranking(visit, cast):
    add_row(cast.owner, "Bearing seizes", (6, 5, 5))
    add_row(cast.owner, "Seal leaks", (4, 2, 3), effect="Oil on the floor", cause="Worn lip")
    ranking = visit(cast.viewer, url("ranking", cast.project))
    expect(first_in_ranking(ranking)).to_contain_text("Bearing seizes")

    room = visit(cast.facilitator, url("workshops", cast.project))
    room.get_by_role("link", name="Start a workshop").click()
    room.get_by_role("button", name="Start the workshop").click()
    link = room.get_by_label("Link to join").input_value()
    room.wait_for_load_state()
    expert, tester = visit(cast.expert, link), visit(add_member(cast.project, "tester"), link)
    guest = visit(None, url("join"), phone=True)
    guest.get_by_label("Code on the room's screen").fill(room.locator("[data-code]").inner_text().lower())
    guest.get_by_label("Your name").fill("Supplier")
    guest.get_by_role("button", name="Join").tap()
    expect(room.get_by_text("3 people are here")).to_be_visible()

    room.keyboard.press("n")
    expect(room.get_by_role("heading", name="Bearing seizes")).to_be_visible()
    room.keyboard.press("p")
    room.get_by_label("What is needed").fill("Test data")
    room.keyboard.press("Enter")
    expect(room.get_by_text("1 parked")).to_be_visible()
    room.keyboard.press("n")
    for page in (guest, expert, tester):
        expect(page.get_by_text("Oil on the floor")).to_be_visible()
    fits(guest)
    guest.locator('[data-picker="occurrence"]').get_by_role("button", name="Unsure").tap()
    vote(guest, 9, 8, 6)
    vote(expert, 8, 2, 6)
    vote(tester, 8, 5, 7)
    expect(room.get_by_text("3 of 3 voted")).to_be_visible()

    room.keyboard.press("r")
    occurrence = room.locator('[data-factor="occurrence"]')
    expect(occurrence).to_contain_text("Highest8 Supplier")
    expect(occurrence).to_contain_text("Lowest2 expert")
    expect(guest.get_by_text("Opinion is split.")).to_be_visible()
    expect(guest.locator('[data-factor="occurrence"] .mine .level')).to_have_text("8")
    fits(room)

    room.keyboard.press("v")
    for page in (guest, expert, tester):
        expect(page.locator("#ballot")).to_be_visible()
        vote(page, None, 7, None)
    expect(room.get_by_text("3 of 3 voted")).to_be_visible()
    room.keyboard.press("r")
    expect(room.get_by_text("Opinion has converged.")).to_be_visible()

    room.keyboard.press("g")
    expect(room.get_by_label("Severity")).to_be_focused()
    for key in ("9", "Tab", "Tab", "Tab"):
        room.keyboard.press(key)
    room.keyboard.type("The supplier has seen fires\n")
    expect(room.get_by_text("Rank 1 of 2")).to_be_visible()
    expect(guest.locator(".decision")).to_contain_text("Rating agreed S 9 O 7 D 6")
    expect(first_in_ranking(ranking)).to_contain_text("Seal leaks")

    room.keyboard.press("t")
    room.get_by_label("What is to be done?").fill("Harden the shaft")
    room.keyboard.press("Enter")
    expect(room.locator(".row-actions")).to_contain_text("Harden the shaft")
    room.keyboard.press("n")
    room.get_by_role("button", name="End it and show the minutes").click()
    for text in ("Round 2", "7?", "The supplier has seen fires", "Harden the shaft", "Bearing seizes: Test data"):
        expect(room.locator(".minutes")).to_contain_text(text)
    expect(guest.get_by_role("heading", name="This workshop has ended")).to_be_visible()


@pytest.fixture
def workshop(cast):
    row = add_row(cast.owner)
    started = lifecycle.start(cast.facilitator, {})
    rounds.open_row(cast.facilitator, started.pk, row.pk)
    return Workshop.objects.get()


@pytest.fixture
def phone(visit, workshop):
    page = visit(None, url("join_link", workshop.link_token), phone=True)
    page.get_by_label("Your name").fill("Supplier")
    page.keyboard.press("Enter")
    expect(page.locator("#ballot")).to_be_visible()
    page.wait_for_load_state()
    return page


def sealed(workshop):
    own = ballot_box.own(workshop.round_id, Participant.objects.get(member__is_guest=True).pk)
    return [own[factor] for factor in FACTORS]


def lose_connection(page):
    page.context.set_offline(True)
    expect(page.get_by_text("No connection")).to_be_visible()


def regain_connection(page):
    page.context.set_offline(False)
    expect(page.get_by_text("No connection")).to_be_hidden()
    # The requests that failed meanwhile are no fault of the page.
    page.faults[:] = [fault for fault in page.faults if "ERR_INTERNET_DISCONNECTED" not in fault]


def test_a_phone_loses_nothing_to_a_reload_a_double_tap_or_a_dead_spot(cast, workshop, phone):
    phone.locator('[data-picker="severity"] [data-level="8"]').tap()
    phone.reload()
    expect(phone.get_by_label("Severity")).to_have_value("8")
    button = phone.get_by_role("button", name="Vote", exact=True).bounding_box()
    for _tap in range(2):
        phone.touchscreen.tap(button["x"] + 30, button["y"] + 20)
        counted(phone)
    assert sealed(workshop) == ["8", "", ""]

    lose_connection(phone)
    phone.locator('[data-picker="detection"] [data-level="3"]').tap()
    expect(phone.get_by_text("Sending…")).to_be_visible()
    regain_connection(phone)
    counted(phone)
    phone.reload()
    counted(phone)
    assert sealed(workshop) == ["8", "", "3"]

    phone.get_by_label("Occurrence").fill("12")
    expect(phone.get_by_text("12 is outside the scale")).to_contain_text("Your earlier vote stands")
    phone.get_by_role("button", name="Abstain").tap()
    expect(phone.get_by_text("You abstained")).to_be_visible()
    assert sealed(workshop) == ["", "", ""]


def test_what_is_entered_before_the_ballots_script_arrives_is_kept(workshop, phone):
    vote(phone, 8, 4, 6)
    counted(phone)
    address = phone.url

    with holding(phone, "**/workshops/ballot.js"):
        phone.reload(wait_until="commit")
        phone.get_by_label("Detection").fill("3")
        phone.keyboard.press("Enter")
        expect(phone.get_by_text("Loading…")).to_be_visible()
        for name in ("Vote", "Abstain"):
            expect(phone.get_by_role("button", name=name, exact=True)).to_be_disabled()

    counted(phone)
    assert (phone.url, sealed(workshop)) == (address, ["8", "4", "3"])


def test_a_vote_that_gets_through_too_late_says_so_even_in_the_next_round(cast, workshop, phone):
    lose_connection(phone)
    vote(phone, 8, 4, 6)
    row_id = workshop.topic.failure_mode_id
    voting.cast(cast.expert, workshop.pk, row_id, {"severity": 5})
    rounds.reveal(cast.facilitator, workshop.pk)
    rounds.open_row(cast.facilitator, workshop.pk, row_id)
    regain_connection(phone)

    expect(phone.get_by_text("Round 2")).to_be_visible()
    expect(phone.get_by_text("came too late and was not counted")).to_be_visible()
    assert Workshop.objects.get().voted == 0


def test_the_facilitator_answers_a_proposal_minds_the_door_and_pauses(visit, cast, workshop, phone):
    room = visit(cast.facilitator, workshop.get_absolute_url())
    room.on("dialog", lambda question: question.accept())
    phone.get_by_role("button", name="Propose a failure mode").tap()
    phone.get_by_label("What could go wrong?").fill("Hose splits")
    phone.get_by_role("button", name="Send to the facilitator").tap()
    room.get_by_role("button", name="1 proposal").click()
    room.get_by_role("button", name="Accept", exact=True).click()
    expect(phone.locator(".own-proposals")).to_have_text("Hose splits Accepted")
    room.keyboard.press("Escape")

    room.keyboard.press("r")
    expect(room.get_by_text("Nobody has voted yet")).to_be_visible()
    phone.locator('[data-picker="severity"] [data-level="8"]').tap()
    room.keyboard.press("b")
    expect(phone.get_by_text("The workshop is paused")).to_be_visible()
    room.keyboard.type("bdh")
    expect(phone.get_by_text("the project's record still holds them")).to_be_visible()
    expect(phone.get_by_label("Severity")).to_have_value("8")
    expect(room.get_by_text("Door locked")).to_be_visible()
    expect(room.get_by_text("Supplier")).to_have_count(0)

    room.keyboard.press("w")
    room.get_by_role("button", name="Remove").click()
    expect(phone.get_by_role("heading", name="You have been removed")).to_be_visible()
    attendance.readmit(cast.facilitator, workshop.pk, Participant.objects.get().pk)
    phone.reload()
    expect(phone.locator("#ballot")).to_be_visible()
