import pytest
from playwright.sync_api import expect

from risk.actions.services import actions
from risk.projects.services import projects
from risk.rows.services import items
from tests.serving import eventually
from tests.support import add_row, url


def decline_questions(page):
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    return asked


@pytest.mark.main_path
def test_typed_figures_and_evidence_are_not_lost_to_a_filter_or_another_button(cast, visit):
    projects.update(cast.owner, {"fmeca": True})
    row = add_row(cast.owner, item=items.create(cast.owner, {"name": "Seal"}), severity_class="II")
    [action] = actions.create(
        cast.owner, [{"failure_mode": row, "description": "Guard", "status": "done", "kind": "detection"}]
    )
    page = visit(cast.owner, url("criticality", cast.project))
    asked, beta = decline_questions(page), page.get_by_label("Probability of effect β")

    beta.click()
    beta.fill("0.5")
    page.get_by_label("Level", exact=True).select_option("A")

    assert eventually(lambda: page.wait_for_timeout(1) or asked) == ["beforeunload"]
    expect(beta).to_have_value("0.5")
    expect(page.get_by_label("Level", exact=True)).to_have_value("")
    beta.press("Enter")
    expect(page.get_by_text("Figures saved.")).to_be_visible()

    page.goto(action.get_absolute_url())
    page.get_by_label("Evidence").fill("Report 3")
    page.get_by_role("button", name="Make it a control").click()
    page.get_by_label("Owner").press("Enter")

    expect(page.get_by_text("Action saved.")).to_be_visible()
    assert asked == ["beforeunload", "confirm"]
    assert list(row.actions.values_list("evidence", "adopted_at", "failure_mode__effect_probability")) == [
        ("Report 3", None, 0.5)
    ]
