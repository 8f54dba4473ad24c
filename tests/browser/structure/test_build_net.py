import pytest
from playwright.sync_api import expect

from tests.structure.flat_sheets import PUMP, add
from tests.support import url


@pytest.mark.main_path
def test_a_flat_sheet_becomes_a_net_and_is_flat_again(cast, visit):
    add(cast.owner, *PUMP, "Pump > Shaft | | Pump delivres too little | Bends |")
    page = visit(cast.owner, url("net_steps", cast.project))
    page.on("dialog", lambda question: question.accept())

    page.locator("#flat").get_by_role("link", name="Build the net").click()
    page.get_by_role("button", name="Propose links").click()
    slip = page.get_by_role("group", name="Pump delivres too little").get_by_role("checkbox")
    expect(slip).not_to_be_checked()
    slip.press("Space")
    page.get_by_role("button", name="Build the net").click()

    expect(page.get_by_role("heading", name="The net was built")).to_be_visible()
    assert cast.project.failure_modes.get(name="Bends").effect == "Pump delivers too little"
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("heading", name="Undone on")).to_be_visible()
    assert cast.project.failure_modes.get(name="Bends").effect == "Pump delivres too little"
