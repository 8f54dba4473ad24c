"""What every form and every queue of writes does on a bad network."""

from playwright.sync_api import expect

from tests.browser.network import forgive_lost_requests, intercept, lose_answer
from tests.serving import eventually
from tests.support import add_row, url, work

OUTBOX = """async (address) => {
  const { createOutbox } = await import("/static/web/outbox.js");
  window.outbox = createOutbox({ name: "items" });
  window.add = (name, lane) => outbox.add({ url: address, body: { name }, lane });
}"""
STATES = "outbox.entries().map((entry) => [entry.body.name, entry.state, entry.refusal?.message ?? ''])"


def test_a_form_whose_answer_was_lost_is_stored_once_and_a_second_one_on_purpose_too(cast, visit):
    address = url("new_action", cast.project, add_row(cast.owner))
    page = visit(cast.owner, address)

    def send(description="Harden the lip"):
        page.locator("[name=description]").fill(description)
        page.get_by_role("button", name="Add the action").click()

    lose_answer(page, f"**{address}")
    send()
    eventually(lambda: page.wait_for_timeout(1) or page.url.startswith("chrome-error"))
    page.goto(address)
    send()
    expect(page.locator("#toasts")).to_contain_text("It was not done twice")
    page.wait_for_load_state()
    assert cast.project.actions.count() == 1

    page.goto(address)
    send()
    page.wait_for_url(lambda reached: address not in reached)
    assert cast.project.actions.count() == 2

    page.goto(address)
    lose_answer(page, f"**{address}")
    send("Hadren the shaft")
    eventually(lambda: page.wait_for_timeout(1) or page.url.startswith("chrome-error"))
    page.goto(address)
    send("Harden the shaft")
    expect(page.locator("main")).to_contain_text("Your earlier try did arrive")
    expect(page.locator("main")).to_contain_text("Harden the shaft")
    assert cast.project.actions.count() == 3
    forgive_lost_requests(page)


def test_a_form_that_is_offline_or_hangs_says_so_and_keeps_what_was_typed(cast, visit):
    address = url("new_action", cast.project, add_row(cast.owner))
    page = visit(cast.owner, address)
    page.locator("[name=description]").fill("Harden the lip")
    page.context.set_offline(True)
    page.get_by_role("button", name="Add the action").click()
    expect(page.locator(".toast.error")).to_contain_text("nothing was sent")
    page.locator(".toast.error").get_by_role("button", name="Close").click()
    page.context.set_offline(False)
    # As on a laptop with no network, whose server is its own.
    page.evaluate("Object.defineProperty(navigator, 'onLine', { value: false })")
    intercept(page, f"**{address}", lambda route: None, times=1)

    # Playwright cannot reach into a page that is on its way elsewhere, so the page's own timers are shortened.
    page.evaluate("window.wait = setTimeout; window.setTimeout = (run, ms) => wait(run, ms > 40_000 ? 1000 : ms); 0")
    page.get_by_role("button", name="Add the action").click(no_wait_after=True)

    expect(page.locator(".toast.error")).to_contain_text("did not answer in time")
    page.evaluate("window.setTimeout = wait; 0")
    page.get_by_role("button", name="Add the action").click()
    page.wait_for_url(lambda reached: address not in reached)
    assert [action.description for action in cast.project.actions.all()] == ["Harden the lip"]
    forgive_lost_requests(page)


def test_typed_text_is_not_left_behind_without_a_question(cast, visit):
    address = url("new_action", cast.project, add_row(cast.owner))
    page, asked = visit(cast.owner, address), []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.locator("[name=description]").press_sequentially("Harden")

    page.get_by_role("link", name="Ranking").click(no_wait_after=True)
    eventually(lambda: page.wait_for_timeout(1) or asked)
    page.locator(".account summary").click()
    page.get_by_role("button", name="Sign out").click()
    page.get_by_role("button", name="Add the action").click()

    page.wait_for_url(lambda reached: address not in reached)
    assert (asked, cast.project.actions.get().description) == (["beforeunload", "confirm"], "Harden")


def test_the_outbox_outlives_its_tab_keeps_refusals_and_lets_no_lane_hold_up_another(cast, visit):
    home, items = url("projects"), url("api:item-list", cast.project)
    first = visit(cast.owner, home)
    first.evaluate(OUTBOX, items)
    intercept(first, f"**{items}", lambda route: route.request.post_data_json["name"] == "Hangs" or route.continue_())

    first.evaluate("add('Hangs', 1); add('Waits', 1); add('', 2); add('Passes', 2)")

    left = [["Hangs", "sending", ""], ["Waits", "sending", ""], ["", "refused", "This field may not be blank."]]
    eventually(lambda: first.evaluate(STATES) == left)
    second = first.context.new_page()
    first.close()
    second.goto(home)
    lose_answer(second, f"**{items}")
    second.evaluate(OUTBOX, items)
    eventually(lambda: second.evaluate(STATES) == left[2:])
    assert [item.name for item in cast.project.items.all()] == ["Passes", "Hangs", "Waits"]
    forgive_lost_requests(first)


def test_after_going_back_a_choice_is_the_one_that_the_page_follows(cast, visit):
    add_row(cast.owner, levels=(8, 4, 6))
    work()
    page = visit(cast.owner, url("ranking", cast.project))
    page.get_by_label("Rank by").select_option("tifn")
    page.wait_for_url("**method=tifn*")

    page.go_back()

    expect(page.get_by_label("Rank by")).to_have_value("")


def test_a_refused_file_is_no_work_to_be_lost(cast, visit):
    page = visit(cast.owner, url("projects"))

    page.set_input_files("#file", {"name": "scan.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7"})

    expect(page.get_by_role("alert").filter(has_text="PDF")).to_be_visible()
    page.wait_for_load_state()
    assert page.evaluate("dispatchEvent(new Event('beforeunload', { cancelable: true }))")
