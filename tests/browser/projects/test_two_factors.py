"""A project of severity and occurrence only, from the dropped file to a vote."""

from playwright.sync_api import expect

from risk.models import Assessment, Project
from risk.models.workshops import Participant
from risk.workshops import ballot_box
from risk.workshops.services import lifecycle, rounds
from tests.support import add_member, fresh, url

SHEET = b"Failure mode,Severity,Occurrence\nRattles,3,4\nSticks shut,8,8\n"


def test_nobody_is_asked_for_detection_and_the_ranking_holds(visit, cast):
    page = visit(cast.owner, url("projects"))
    page.locator("input[type=file]").set_input_files({"name": "valve.csv", "mimeType": "text/csv", "buffer": SHEET})
    page.get_by_role("button", name="Import and rank").click()
    expect(page.get_by_text("High: severity 8, and it happens very often.")).to_be_visible()
    project = Project.objects.get(name="valve")
    expert, owner = add_member(project, "design"), fresh(project.members.get(role="owner"))

    rating = visit(expert, url("rate", project))
    expect(rating.get_by_label("Severity")).to_be_focused()
    expect(rating.get_by_label("Detection")).to_have_count(0)
    rating.keyboard.type("4\n5\n")
    expect(rating.get_by_role("heading", level=1)).to_contain_text("Sticks shut")
    assert list(Assessment.objects.get(member=expert).ratings.values()) == ["4", "5", ""]

    workshop = lifecycle.start(owner, {})
    rounds.open_row(owner, workshop.pk, project.failure_modes.last().pk)
    phone = visit(None, url("join_link", workshop.link_token), phone=True)
    phone.get_by_label("Your name").fill("Supplier")
    phone.keyboard.press("Enter")
    expect(phone.locator("[data-picker]")).to_have_count(2)
    for factor, level in (("severity", 9), ("occurrence", 6)):
        phone.locator(f'[data-picker="{factor}"] [data-level="{level}"]').tap()
    phone.get_by_role("button", name="Vote", exact=True).tap()
    expect(phone.locator("[data-status]")).to_have_text("✓ Vote counted S 9 · O 6")
    workshop.refresh_from_db()
    vote = ballot_box.own(workshop.round_id, Participant.objects.get(member__is_guest=True).pk)
    assert [vote[factor] for factor in ("severity", "occurrence", "detection")] == ["9", "6", ""]
