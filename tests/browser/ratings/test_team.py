import pytest
from playwright.sync_api import expect

from risk.accounts.services import accounts, invitations, members
from risk.models import Assessment, User
from risk.ratings.services import ratings
from risk.rows.services import comments, rows
from tests.browser.accessibility import violations
from tests.support import MARKUP, PASSWORD, add_row, rate, url


@pytest.fixture
def three(cast):
    return [add_row(cast.owner, name) for name in ("Seal leaks", "Bearing seizes", "Shaft breaks")]


def said(member):
    standing = member.assessments.standing().order_by("failure_mode")
    return [(one.failure_mode.name, *one.ratings.values(), one.rationale) for one in standing]


def at(page, heading):
    expect(page.get_by_role("heading", level=1)).to_contain_text(heading)


@pytest.mark.main_path
def test_an_expert_rates_skips_and_goes_back_by_keyboard_alone(visit, cast, project, three):
    rate(cast.owner, three[0], 2, 2, 2, rationale="The owner's thought")
    page = visit(cast.expert, url("rate", project))
    keys = page.keyboard
    expect(page.get_by_label("Severity")).to_be_focused()
    expect(page.get_by_text("People are put in danger with no warning.")).to_be_in_viewport()
    assert "thought" not in page.content()

    keys.type("8?\n1 in 200\n10\n")
    at(page, "Bearing seizes")
    expect(page.locator("#last-rated")).to_contain_text("The owner's thought")
    keys.press("PageDown")
    at(page, "Shaft breaks")
    keys.type("11\n\n3")
    keys.press("Tab")
    keys.type("Seen twice\n")
    expect(page.get_by_role("alert")).to_contain_text("11 is outside the scale")
    keys.type("6")
    keys.press("ArrowDown")
    keys.press("Control+Enter")
    at(page, "One row is still unrated")
    keys.press("Enter")
    at(page, "Bearing seizes")
    keys.press("PageUp")
    at(page, "Seal leaks")
    keys.type("9\n\n\n")
    at(page, "Bearing seizes")

    assert said(cast.expert) == [
        ("Seal leaks", "9", "1 in 200", "10", ""),
        ("Shaft breaks", "7", "", "3", "Seen twice"),
    ]
    page.go_back()
    at(page, "Seal leaks")


def test_an_expert_rates_on_a_phone_and_loses_nothing_without_a_connection(visit, cast, project, three):
    page = visit(cast.expert, url("rate", project), phone=True)
    severity, occurrence = (page.locator(f"[data-picker={factor}]") for factor in ("severity", "occurrence"))

    assert len({level.bounding_box()["height"] for level in severity.locator("[data-level] b").all()}) == 1
    severity.get_by_role("button", name="8").tap()
    expect(severity.locator("[data-meaning]")).to_contain_text("The main function is lost")
    severity.get_by_role("button", name="Unsure").tap()
    occurrence.get_by_role("button", name="All criteria").tap()
    occurrence.get_by_role("button", name="Isolated cases").tap()
    occurrence.get_by_role("button", name="A guess").tap()
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    page.context.set_offline(True)
    page.get_by_role("button", name="Save and next").tap()
    expect(page.get_by_text("Waiting for the server")).to_be_in_viewport()
    page.context.set_offline(False)

    at(page, "Bearing seizes")
    expect(page.get_by_text("1 of 3 rated")).to_be_in_viewport()
    assert said(cast.expert) == [("Seal leaks", "8?", "3??", "", "")]
    expect(page.get_by_text("Not saved yet")).to_be_hidden()
    assert page.get_by_role("navigation", name="Project").bounding_box()["y"] < 10
    # One who wants the criteria in view wants them on the next row too.
    expect(occurrence.get_by_text("Isolated cases")).to_be_visible()
    page.faults[:] = [fault for fault in page.faults if "ERR_INTERNET_DISCONNECTED" not in fault]


def test_a_newcomer_joins_by_link_and_signs_in_again(visit, cast, project, three):
    owner = visit(cast.owner, url("members", project))
    owner.get_by_role("link", name="Invite people").click()
    owner.get_by_role("button", name="Create the invitation").click()

    page = visit(None, owner.get_by_label("Invitation link").input_value(), phone=True)
    page.get_by_label("Your name").fill("Test engineer")
    page.get_by_label("Username").fill("tester")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password (again)").fill(PASSWORD)
    page.get_by_role("button", name="Create an account and join").tap()
    at(page, "Seal leaks")

    later = visit(None, url("members", project))
    later.get_by_label("Username").fill("tester")
    later.get_by_label("Password").fill(PASSWORD)
    later.keyboard.press("Enter")
    expect(later.locator("#members")).to_contain_text("Test engineer")


def test_the_admin_draws_its_chart_under_the_policy_and_names_stay_text(visit, cast, three):
    User.objects.filter(username="owner").update(is_staff=True)
    accounts.rename(cast.expert.user, MARKUP)
    rate(cast.facilitator, three[0], 3, 4, 4)
    page = visit(cast.owner, url("admin:risk_assessment_change", rate(cast.expert, three[0], 9, 4, 4)))

    expect(page.locator(".chart .legendtext").last).to_contain_text("<img src=x")
    page.get_by_label("Reason, needed").fill("A slip")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Reject").click()

    expect(page.locator(".messagelist")).to_contain_text("1 assessment is now rejected")
    assert Assessment.objects.get(status="rejected").member == cast.expert


@pytest.mark.parametrize("look", [{}, {"phone": True, "color_scheme": "dark"}], ids=["desktop", "dark phone"])
def test_the_teams_pages_pass_axe_and_fit_the_screen_with_long_text(visit, cast, project, look):
    long = "密封圈老化" * 10 + "x" * 90
    row = add_row(cast.owner, long, (3, 3, 3), effect=long, cause=long)
    accounts.rename(cast.expert.user, long)
    rate(cast.expert, row, "(9; 1, 1; 1, 1)", "1 in 20", "7??", rationale=long)
    comments.add(cast.expert, row.pk, long)
    rows.create(cast.expert, [{"name": long}])
    twin = members.add_without_account(cast.owner, long)
    ratings.record(cast.owner, [ratings.Entry(row.pk, {"severity": "4"}, member=twin)])
    key = invitations.create(cast.owner, {})[1]
    own = [
        *(url(name, project) for name in ("members", "invite", "propose", "review", "history", "disagreements")),
        f"{url('rate', project)}?row={row.pk}&after={row.pk}",
        url("agree_rating", project, row),
        f"{url('merge_members', project)}?member={twin.pk}&into={cast.expert.pk}",
        url("profile"),
        url("account_change_password"),
    ]

    for who, addresses in ((cast.owner, own), (None, [url("invitation", key), url("account_login")])):
        page = visit(who, addresses[0], **look)
        for address in addresses:
            page.goto(address)
            assert violations(page) == [], address
            assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"], address
