import pytest
from playwright.sync_api import expect

from risk.structure.services import failures
from tests.browser.accessibility import violations
from tests.structure import pump
from tests.support import rate, url


def box(page, text):
    return page.locator(f".net-picture a[aria-label*='{text}']")


@pytest.mark.main_path
def test_the_picture_is_walked_linked_and_unlinked_by_keyboard(cast, visit):
    net = pump.build(cast.owner)
    page = visit(cast.facilitator, f"{url('failure', cast.project, net.loses)}#picture")
    page.on("dialog", lambda dialog: dialog.accept())

    expect(box(page, "Pump loses oil")).to_be_focused()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("F3 Seal leaks")
    expect(box(page, "Seal leaks")).to_be_focused()
    page.keyboard.press("c")
    page.get_by_label("Wording").fill("Lip is torn")
    page.keyboard.press("Enter")
    expect(page.locator(".toast")).to_contain_text("Linked in the new row #3")
    expect(box(page, "Seal leaks")).to_be_focused()
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Delete")

    expect(page.locator(".toast")).to_contain_text("Rows #1, #2, #3 keep their text")
    expect(box(page, "Pump loses oil")).to_have_count(0)
    assert cast.project.failures.get(text="Lip is torn").item_id == net.lip


def test_the_picture_is_edited_by_mouse_and_follows_someone_elses_rewording(cast, visit):
    net = pump.build(cast.owner)
    page = visit(cast.facilitator, url("failure", cast.project, net.leaks))
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_text("The picture as a table").click()
    assert violations(page) == []

    failures.update(cast.owner, net.worn.pk, {"text": "Lip is hard"})
    expect(box(page, "Lip is hard")).to_be_visible()
    page.locator(".unlink").last.click()
    expect(box(page, "Lip is hard")).to_have_count(0)
    page.locator(".adder[data-side=cause]").click()
    assert violations(page) == []
    page.get_by_role("button", name="Link F4").click()
    expect(page.get_by_label("Strength of the link with F4")).to_have_value("0.6")
    page.get_by_label("Strength of the link with F2").fill("0.9")
    page.get_by_label("Strength of the link with F4").fill("85")
    page.keyboard.press("Enter")
    expect(page.locator("[aria-invalid]")).to_be_focused()
    page.locator("[aria-invalid]").fill("high")
    page.keyboard.press("Enter")
    expect(page.locator(".toast")).to_contain_text("2 strengths are saved.")
    expect(page.locator(".net-picture")).to_contain_text("0.85")
    page.get_by_role("button", name="Agree on 9").click()
    expect(page.locator(".toast")).to_contain_text("Row #2 has the agreed severity 9.")
    page.get_by_role("link", name="Rank its root causes").click()

    expect(page.locator("#causes tbody tr")).to_contain_text(["Lip is hard"])
    assert violations(page) == []


def test_an_open_page_says_that_its_failure_is_gone(cast, visit):
    net = pump.build(cast.owner)
    page = visit(cast.viewer, url("failure", cast.project, net.worn))
    expect(page.locator("#page-gone")).to_be_hidden()

    failures.delete(cast.owner, net.worn.pk, detach=True)

    expect(page.locator("#page-gone")).to_be_visible()
    page.close()
    page.faults[:] = [fault for fault in page.faults if "status of 404" not in fault]


def test_the_worksheet_marks_a_severity_until_it_is_the_inherited_one(cast, visit):
    net = pump.build(cast.owner)
    page = visit(cast.facilitator, url("worksheet", cast.project))

    expect(page.locator(".remark.inherited")).to_have_text(["net 9"])
    rate(cast.owner, net.upper, 5)

    expect(page.locator(".remark.inherited")).to_have_count(0)
