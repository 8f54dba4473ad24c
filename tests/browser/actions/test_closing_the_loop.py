import re

from playwright.sync_api import expect

from tests.support import add_row, url


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def rate_on_page(page, *levels):
    for factor, level in zip(("severity", "occurrence", "detection"), levels, strict=True):
        page.locator(f"#rating-{factor}").fill(level)
    with page.expect_response(lambda response: response.request.method == "POST"):
        press(page, "Save and next")


def freeze(page, project, label):
    page.goto(url("revisions", project))
    page.get_by_label("Label").fill(label)
    press(page, "Freeze a revision")
    expect(page.get_by_role("button", name="Approve…")).to_be_visible()


def test_a_high_priority_row_is_acted_on_rated_again_and_approved_in_a_revision(cast, visit):
    project = cast.project
    row = add_row(cast.facilitator, "Seal leaks", cause="Worn lip")
    add_row(cast.facilitator, "Label peels", (4, 5, 5))
    expert = visit(cast.expert, f"{url('rate', project)}?row={row.pk}")
    rate_on_page(expert, "8", "7", "6")
    page = visit(cast.facilitator)
    freeze(page, project, "A")

    page.goto(url("overview", project))
    page.get_by_role("link", name="1 Row needs an action").click()
    follow(page, "Add an action")
    page.get_by_label("What is to be done?").fill("Fit a double-lip seal")
    page.get_by_label("Kind").select_option("prevention")
    page.get_by_label("Owner").fill("expert")
    page.get_by_label("Due date").fill("2020-03-31")
    press(page, "Add the action")
    expect(page.get_by_text("No row is waiting for an action")).to_be_visible()

    page.goto(row.get_absolute_url())
    expert.goto(row.get_absolute_url())
    follow(expert, "Rate the residual risk")
    rate_on_page(expert, "8", "2", "3")
    residual = page.locator("#residual")
    expect(residual.get_by_role("heading")).to_have_text("Before and after Expected")
    expect(residual.get_by_role("row", name="Classic RPN")).to_have_text(re.compile(r"336\s*48\s*−86%"))
    expect(residual.locator(".chart")).to_contain_text("After, expected")
    expect(page.get_by_role("link", name="Make it current")).to_have_count(0)

    expert.goto(url("my_actions"))
    expect(expert.get_by_role("row", name="Fit a double-lip seal")).to_contain_text("Overdue")
    follow(expert, "Fit a double-lip seal")
    expert.get_by_label("Status").select_option("done")
    expert.get_by_label("Evidence").fill("No leak after 500 hours")
    press(expert, "Save")
    expect(residual.get_by_role("heading")).to_have_text("Before and after Achieved")

    follow(page, "Make it a control")
    page.get_by_label("Go on to make the row's residual rating current").check()
    press(page, "Make it a control")
    expect(page.locator("#replaced").get_by_role("row", name="expert")).to_have_text(re.compile(r"8\s*7\s*6"))
    press(page, "Make it current")
    expect(page.locator("#scores .facts").first).to_contain_text("Fit a double-lip seal")
    expect(page.locator("#heading .ap")).to_have_text("L")
    expect(residual.get_by_role("row", name="facilitator")).to_contain_text(re.compile(r"7 → 2\s*6 → 3"))

    freeze(page, project, "B")
    press(page, "Approve…")
    press(page, "Approve")
    expect(page.locator("#approval")).to_contain_text(re.compile(r"Approved\s+by facilitator"))
    follow(page, "Compare")
    expect(page.get_by_role("heading", name="From A to B")).to_be_visible()
    difference = page.get_by_role("row", name="Seal leaks")
    expect(difference.locator(".ap")).to_have_text(["H", "L"])
    expect(difference).to_contain_text("Fit a double-lip seal")
    expect(difference).to_contain_text("down 1")


def test_a_software_risk_is_walked_from_the_checklist_to_a_triggered_contingency(cast, visit):
    page = visit(cast.owner, url("new_project"))
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_label("Name").fill("Portal")
    page.get_by_label("Kind").select_option("software")
    press(page, "Create the project")
    follow(page, "Start from the checklist")
    page.get_by_label("A supplier delivers late").check()
    press(page, "Add the ticked risks")
    risks = page.url

    def next_step(advice):
        page.goto(risks)
        page.get_by_role("link", name=advice).click()

    next_step("2. Rate it")
    rate_on_page(page, "Marginal", "Occasional", "Low")
    next_step("2. State its impact")
    page.get_by_label("Impact on schedule").fill("The release moves day for day")
    page.get_by_label("Response", exact=True).select_option("control")
    press(page, "Save the plan")
    next_step("5. Add a mitigation action")
    page.get_by_label("What is to be done?").fill("Agree monthly deliveries")
    press(page, "Add the action")
    page.get_by_role("button", name="Mark done").click()
    expect(page.get_by_text("Marked as done")).to_be_visible()
    next_step("6. Write a contingency plan")
    page.get_by_label("Contingency plan").fill("Release without the supplier's part")
    page.get_by_label("Trigger").fill("Two weeks late")
    page.get_by_label("Threshold").fill("14")
    press(page, "Save the plan")

    next_step("9. Record a first reading")
    for value, state in (("14", "Recovery"), ("15", "Recovery Contingency due")):
        page.get_by_label("Value").fill(value)
        press(page, "Record")
        expect(page.get_by_role("cell", name=value, exact=True)).to_be_visible()
        expect(page.locator("#contingency h2")).to_have_text(state)
    expect(page.locator("#metric .chart .point")).to_have_count(2)

    follow(page, "Overview")
    expect(page.locator("#top-risks")).to_contain_text("0.156")
    expect(page.locator("#overview-alerts")).to_contain_text("above the threshold of 14")
    page.get_by_role("link", name="10. Trigger the contingency plan").click()
    page.get_by_label("What happened?").fill("The milestone moved again")
    press(page, "Trigger the contingency")
    expect(page.locator("#contingency")).to_contain_text(re.compile("Triggered by owner.*The milestone moved again"))
    expect(page.locator(".step-list .step.done")).to_have_count(10)
