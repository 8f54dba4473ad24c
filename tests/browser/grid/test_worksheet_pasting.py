"""Pasting rows of a standard form."""

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.network import holding, intercept
from tests.browser.sheet import Sheet
from tests.grid import forms
from tests.grid.forms import as_clipboard
from tests.support import MARKUP, add_row

CAUSES = [("Seal leaks", "Worn lip"), ("Seal leaks", "Scored shaft"), ("Stalls", "Winding short")]
READING = "**/worksheet/paste/"


def live_actions(cast):
    return list(cast.project.actions.live().values_list("description", "owner_name", "status"))


@pytest.mark.main_path
def test_a_form_without_headers_lands_with_its_actions_and_is_undone_as_one(cast, visit):
    sheet = Sheet(visit, cast.owner)

    sheet.paste(as_clipboard(forms.AIAG))

    expect(sheet.note).to_contain_text("Pasted 3 rows. 3 are new. Read as the AIAG form, without headers.")
    assert sheet.saved("name", "cause") == CAUSES
    assert sheet.saved("item__name", "classification")[0] == ("Pump", "SC")
    expect(sheet.level(2, "rpn")).to_have_text("168")
    expect(sheet.cell(1, "actions")).to_contain_text("Harden the shaft")
    expect(sheet.part("report")).to_contain_text("Left out, as no column here takes them: RPN, Residual RPN.")
    assert violations(sheet.page) == []
    sheet.press("Control+z")
    assert (sheet.saved("name"), live_actions(cast)) == ([], [])
    expect(sheet.part("report")).to_be_empty()
    sheet.press("Control+y")
    assert sheet.saved("name", "cause") == CAUSES
    assert live_actions(cast) == [("Harden the shaft", "Design lead", "done")]


def test_a_form_pasted_again_over_its_rows_doubles_nothing_and_says_what_it_left_out(cast, visit):
    sheet = Sheet(visit, cast.owner)
    text = as_clipboard(forms.VDA_DESIGN_HEADERS + forms.VDA_DESIGN)
    sheet.paste(text)
    expect(sheet.note).to_contain_text("Placed by its headers.")
    expect(sheet.part("report")).to_contain_text("Kept in new columns at the right: 1. Next Higher Level Function")

    sheet.paste(text)

    expect(sheet.part("report")).to_contain_text("One action was left out.")
    assert sheet.saved("name", "cause") == CAUSES
    assert len(live_actions(cast)) == 1


def test_headers_name_the_columns_in_any_order_and_a_bad_rating_is_corrected_in_place(cast, visit):
    sheet = Sheet(visit, cast.owner)

    sheet.paste(f"S\tCause\tFailure Mode\tID\tRPN\t{MARKUP}\n11\tWear\tLeak\tP-1\t192\t3\n")
    sheet.button("Correct it").click()
    sheet.type("8\n")

    assert sheet.saved("reference", "name", "cause", "extra") == [("P-1", "Leak", "Wear", {MARKUP: "3"})]
    assert sheet.ratings() == [(1, "expert", "8", "", "")]
    expect(sheet.part("report")).to_contain_text(f"Kept in new columns at the right: {MARKUP}.")
    sheet.paste("Noise\tPlay\tComplaint\t3\t2\t5")
    expect(sheet.note).to_contain_text("Nothing was pasted. The block is no form that is known here")
    assert sheet.saved("name") == ["Leak"]


def test_a_block_that_is_read_slowly_goes_where_it_was_pasted_and_later_typing_is_kept(cast, visit):
    for name in "ABCD":
        add_row(cast.owner, name)
    sheet = Sheet(visit, cast.owner)

    with holding(sheet.page, READING):
        sheet.paste(as_clipboard(forms.AIAG))
        expect(sheet.part("saved")).to_have_text("Saving…")
        sheet.enter(3, "name", "Typed later")
        sheet.type("Still typing")

    expect(sheet.cell(1, "name")).to_have_text("Seal leaks")
    sheet.press("Enter")
    assert sheet.saved("name") == ["Seal leaks", "Seal leaks", "Typed later", "Still typing"]


def test_a_block_waits_for_the_connection(cast, visit):
    sheet = Sheet(visit, cast.owner)
    intercept(sheet.page, READING, lambda route: route.fulfill(status=429, json={"detail": "Too fast."}), times=1)

    sheet.paste(as_clipboard(forms.AIAG))

    expect(sheet.note).to_contain_text("Pasted 3 rows.")
    assert sheet.saved("name", "cause") == CAUSES


def test_an_experts_form_becomes_proposals_without_its_ratings_and_actions(cast, visit):
    sheet = Sheet(visit, cast.expert)

    sheet.paste(as_clipboard([line[2:] for line in forms.AIAG]))

    expect(sheet.note).to_contain_text("Pasted 3 rows.")
    expect(sheet.part("report")).to_contain_text("One action was left out. A facilitator adds actions.")
    expect(sheet.part("report")).to_contain_text("12 ratings were left out.")
    assert list(cast.project.failure_modes.filter(state="proposed").values_list("name", "cause")) == CAUSES
