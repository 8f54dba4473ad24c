"""A list too long to offer whole is searched."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from playwright.sync_api import expect

from risk.imports.services import uploads
from risk.models import Member
from risk.rows.services import items
from tests.site.sound_requests import SHEET
from tests.support import url


def test_any_of_many_items_can_be_chosen_for_a_new_row_and_as_a_parent(cast, visit):
    ids, _added = items.add_paths(cast.owner, [[f"Part {number:03}"] for number in range(130)])
    page = visit(cast.owner, url("propose", cast.project))
    chooser, search = page.get_by_label("Item", exact=True), page.get_by_label("Search the list: Item")
    expect(chooser.locator("option")).to_have_count(101)

    page.locator("[name=name]").fill("Seal leaks")
    search.fill("part 129")
    search.press("Enter")
    expect(page.get_by_text("One found.")).to_be_visible()
    expect(chooser).to_have_value("")
    chooser.select_option(label="Part 129")
    search.fill("128")
    expect(chooser.locator("option")).to_have_text(["", "Part 128", "Part 129"])
    search.fill("part")
    expect(chooser.locator("option")).to_have_count(102)
    page.get_by_role("button", name="Add and rate it").click()
    page.wait_for_url("**/rate/?row=*")
    assert cast.project.failure_modes.get().item_id == ids["Part 129",]

    page.goto(url("worksheet", cast.project))
    page.get_by_role("button", name="Items", exact=True).click()
    expect(page.get_by_role("treeitem", name="Part 129")).to_be_attached()
    page.get_by_label("Add an item").first.click()
    expect(page.get_by_label("Inside").locator("option")).to_have_count(101)
    page.locator("#sheet-item-name").fill("Lip")
    page.get_by_label("Search the items").fill("part 128")
    page.get_by_label("Inside").select_option(label="Part 128")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#sheet-item")).to_be_hidden()
    assert cast.project.items.get(name="Lip").parent_id == ids["Part 128",]


def test_the_item_tree_fetches_only_its_open_branches(cast, visit):
    paths = [("Line", f"Station {number // 5}", f"Part {number}") for number in range(1100)]
    ids, _added = items.add_paths(cast.owner, paths)
    page = visit(cast.owner, url("worksheet", cast.project))
    nodes = page.get_by_role("treeitem")

    page.get_by_role("button", name="Items", exact=True).click()
    expect(nodes).to_have_text(["All rows", "1 Line", "Rows with no item"])
    nodes.nth(1).press("ArrowRight")
    page.get_by_role("treeitem", name="20 more…").click()
    page.get_by_role("treeitem", name="Station 219").press("ArrowRight")
    page.get_by_role("treeitem", name="Part 1099").click()
    expect(page.get_by_text("Item: Part 1099")).to_be_visible()

    page.reload()
    expect(page.get_by_role("treeitem", name="Part 1099")).to_have_attribute("aria-selected", "true")
    expect(nodes).to_have_count(2 + 1 + 200 + 1 + 5 + 1)
    page.locator("#sheet-edit-item").click()
    expect(page.get_by_label("Inside")).to_have_value(str(ids["Line", "Station 219"]))
    expect(page.get_by_text("100 of 1,320 listed.")).to_be_visible()
    page.get_by_label("Search the items").fill("part 1098")
    page.get_by_label("Inside").select_option(label="Line › Station 219 › Part 1098")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("treeitem", name="Part 1099")).to_have_attribute("aria-level", "4")


def test_any_of_many_former_members_can_be_named_in_a_preview(cast, visit):
    left = {"project": cast.project, "role": "expert", "removed_at": timezone.now()}
    *_others, last = Member.objects.bulk_create(Member(name=f"Guest {number:03}", **left) for number in range(110))
    upload = uploads.receive(cast.owner.user, cast.owner, SimpleUploadedFile("pump.csv", SHEET), {})
    page = visit(cast.owner, upload.get_absolute_url())

    page.get_by_label("Search the list: Design").fill("guest 109")
    expect(page.get_by_text("One found.")).to_be_visible()
    expect(page.get_by_label("Design", exact=True).locator("option:checked")).to_contain_text("A new member")
    with page.expect_response(lambda answer: answer.request.method == "POST"):
        page.get_by_label("Design", exact=True).select_option(label="Guest 109 (has left)")

    upload.refresh_from_db()
    assert upload.options["people"] == {"Design": last.pk}
