from marionette_driver.keys import Keys

from risk.models.workshops import Participant
from risk.workshops import ballot_box
from risk.workshops.services import lifecycle, rounds
from scoring.scales import FACTORS
from tests.browser.sheet import cell_selector
from tests.grid import forms
from tests.support import add_row, url, work


def test_the_grid_is_typed_in_rated_pasted_into_and_undone(cast, visit):
    add_row(cast.owner, "Seal leaks")
    work()
    page = visit(cast.owner, url("worksheet", cast.project))

    def saved(*fields):
        page.evaluate("new Promise(requestAnimationFrame)")
        page.shows("#sheet-saved", "All saved")
        return list(cast.project.failure_modes.live().values_list(*fields))

    page.click(cell_selector(1, "name"))
    page.type(f"{Keys.F2}{Keys.ARROW_LEFT}age\n{Keys.ARROW_UP}{Keys.ARROW_RIGHT}")
    page.shows("#sheet-place", "Row 1, Effect")
    page.type("Oil lost\t8\tWorn lip\t\t4\t\t6\n")
    page.click(cell_selector(2, "name"))
    page.type("No flow\tSeizure\n")
    typed = [("Seal leakages", "Oil lost", "Worn lip"), ("No flow", "Seizure", "")]
    assert saved("name", "effect", "cause") == typed
    assert list(cast.project.assessments.standing().values_list(*FACTORS)) == [("8", "4", "6")]
    page.shows(cell_selector(1, "rpn"), "192")

    page.shows("#sheet-place", "New row, Failure mode")
    page.paste(forms.as_clipboard(forms.AIAG))
    page.shows("#sheet-note", "Pasted 3 rows. 3 are new.")
    assert saved("cause")[2:] == [("Worn lip",), ("Scored shaft",), ("Winding short",)]
    page.chord(Keys.CONTROL, "z")
    assert saved("name", "effect", "cause") == typed


def test_a_guest_joins_by_code_votes_and_sees_the_result(cast, visit):
    row = add_row(cast.owner, effect="Oil on the floor")
    workshop = lifecycle.start(cast.facilitator, {})
    rounds.open_row(cast.facilitator, workshop.pk, row.pk)
    workshop.refresh_from_db()
    room = visit(cast.facilitator, workshop.get_absolute_url())
    phone = visit(None, url("join"), phone=True)

    phone.click("#code")
    phone.arriving(lambda: phone.type(f"{workshop.code.lower()}\tSupplier\n"))
    phone.shows("#subject", "Oil on the floor")
    for factor, level in zip(FACTORS, (9, 3, 6), strict=True):
        phone.click(f'[data-picker="{factor}"] [data-level="{level}"]')
    phone.click("[data-votes]")
    phone.shows("[data-status]", "Vote counted")
    vote = ballot_box.own(workshop.round_id, Participant.objects.get(member__name="Supplier").pk)
    assert [vote[factor] for factor in FACTORS] == ["9", "3", "6"]
    assert phone.evaluate("[innerWidth, document.documentElement.scrollWidth <= innerWidth]") == [360, True]

    room.shows("body", "1 of 1 voted")
    room.type("r")
    room.shows('[data-factor="severity"]', "9")
    phone.shows('[data-factor="severity"] .mine .level', "9")
    assert list(row.assessments.standing().values_list(*FACTORS)) == [("9", "3", "6")]
