"""A workshop's dialogs lose nothing that was typed, and replace nothing that was not seen."""

from playwright.sync_api import expect

from risk.models import Action, Assessment
from risk.models.workshops import Proposal, Topic
from risk.workshops.services import rounds, voting
from tests.browser.network import holding, intercept
from tests.browser.workshops.test_workshop import phone, workshop  # noqa: F401
from tests.browser.workshops.test_workshop_faults import excuse_failed_requests
from tests.support import add_row, convert_scales, rate

# ruff: noqa: F811


def press(page, *parts):
    for part in parts:
        (page.keyboard.press if part in ("Tab", "Enter", "Backspace", "Escape") else page.keyboard.type)(part)


def test_what_is_typed_before_a_dialog_has_come_goes_into_it_and_is_never_a_command(visit, cast, workshop):
    voting.cast(cast.expert, workshop.pk, workshop.topic.failure_mode_id, {"severity": 5})
    room = visit(cast.facilitator, workshop.get_absolute_url())

    press(room, "r", "g", "9", "Tab", "3", "Tab", "4", "Tab", "Bench datq", "Backspace", "a", "Enter", "t", "Test")
    expect(room.get_by_label("What is to be done?")).to_have_value("Test")
    press(room, "Enter")
    expect(room.get_by_text("Test · Open")).to_be_visible()
    assert Topic.objects.values_list("severity", "occurrence", "detection", "reason").get() == (
        "9",
        "3",
        "4",
        "Bench data",
    )

    # The room has moved on by the time that this dialog comes, so Enter must not send it for the other row.
    intercept(room, "**/panels/**", lambda route: route.abort())
    press(room, "t", "Avoid a burr", "Enter")
    expect(room.locator("#panel")).to_contain_text("No connection")
    rounds.open_row(cast.facilitator, workshop.pk, add_row(cast.owner, "Bearing seizes").pk)
    room.unroute("**/panels/**")
    expect(room.get_by_label("What is to be done?")).to_have_value("Avoid a burr")
    expect(room.locator("#panel form")).not_to_have_attribute("aria-busy", "true")
    room.get_by_role("button", name="Cancel").click()

    with holding(room, "**/panels/end/*"):
        press(room, "q", "Enter")
    expect(room.get_by_text("End the workshop?")).to_be_visible()
    press(room, "Escape", "d")
    expect(room.get_by_text("Door locked")).to_be_visible()
    workshop.refresh_from_db()
    assert (workshop.state, workshop.hide_names, Action.objects.count()) == ("running", False, 1)
    excuse_failed_requests(room)


def test_an_agreement_can_be_sent_again_after_a_clash_and_after_a_conversion(visit, cast, workshop):
    room = visit(cast.facilitator, workshop.get_absolute_url())
    press(room, "g", "4")
    room.get_by_label("Reason").fill("Ours")
    convert_scales(cast.owner, 5)
    rate(cast.owner, workshop.topic.failure_mode, 5, source="agreed", rationale="A law applies")

    press(room, "Enter")
    expect(room.locator("#panel")).to_contain_text("Rate it again on the new scales")
    expect(room.locator("#agreed-severity")).to_have_value("")
    press(room, "2", "Enter")
    expect(room.locator("#panel")).to_contain_text("5 / – / –: “A law applies”")
    press(room, "Enter")

    expect(room.locator("#panel")).to_be_hidden()
    assert Assessment.objects.standing().values_list("severity", "rationale").get(source="agreed") == ("2", "Ours")
    room.faults[:] = [fault for fault in room.faults if "status of 409" not in fault]


def test_an_agreement_typed_before_its_dialog_is_not_sent_on_other_scales(visit, cast, workshop):
    room = visit(cast.facilitator, workshop.get_absolute_url())
    with holding(room, "**/panels/agree/*"):
        press(room, "g", "5", "Tab", "5", "Tab", "5", "Tab", "Moderate", "Enter")
        convert_scales(cast.owner, 5)

    expect(room.get_by_label("Reason")).to_have_value("Moderate")
    expect(room.locator("#panel form")).not_to_have_attribute("aria-busy", "true")
    assert not Assessment.objects.filter(source="agreed").exists()


def test_a_proposal_outlives_its_tab_until_the_server_has_it(phone):
    intercept(phone, "**/proposals/", lambda route: route.abort())
    phone.get_by_role("button", name="Propose a failure mode").tap()
    phone.get_by_label("What could go wrong?").fill("Seal swells")
    press(phone, "Enter")
    tab, address = phone.context.new_page(), phone.url
    phone.close()

    tab.goto(address)
    expect(tab.get_by_text("This may not have been sent")).to_be_visible()
    tab.get_by_role("button", name="Send to the facilitator").tap()
    expect(tab.get_by_text("Your proposal is with the facilitator")).to_be_visible()
    tab.reload()

    expect(tab.locator("#proposing")).to_be_hidden()
    assert Proposal.objects.get().failure_mode.name == "Seal swells"
    excuse_failed_requests(phone)
