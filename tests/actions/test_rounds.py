"""Adopting a residual rating ends a round: its actions are spent, and what it achieved stays on show."""

import io
import re

import openpyxl
import pytest
from django.apps import apps

from risk.actions.services import actions, adopting
from risk.documents import packing
from risk.documents.snapshot import Snapshot
from risk.exports.report import tables
from risk.migrations import _follow_up_of_1_0_0
from risk.models.revisions import Revision
from risk.projects.services import projects
from risk.ratings.services import reviews
from risk.revisions.services import copies, revisions
from tests.documents import whole
from tests.support import add_member, add_row, api_client, fresh, page_client, rate, url, work


def act(cast, row, status="done", description="Fit a guard", **values):
    entry = {"failure_mode": row, "description": description, "status": status, **values}
    return actions.create(cast.owner, [entry])[0]


@pytest.fixture
def row(cast):
    """Its RPN went from 512 to 384, which is still High."""
    projects.update(cast.owner, {"main_method": "rpn"})
    row = add_row(cast.owner, levels=(8, 8, 8))
    act(cast, row)
    rate(cast.owner, row, 8, 6, 8, stage="residual")
    adopting.adopt_residual(cast.owner, row.pk)
    work()
    return row


def listed(member, route, **query):
    work()
    return api_client(member).get(url(f"api:{route}", member.project_id), query).json()["results"]


def outlooks(member):
    return [one["outlook"] for one in listed(member, "residual-risk-list")]


def test_the_next_residual_rating_is_only_expected_until_a_new_action_is_done(api, pages, cast, row):
    rate(cast.owner, row, 8, 2, 2, stage="residual")

    assert outlooks(cast.owner) == ["expected"]
    assert api.get(url("api:residual-risk-totals", cast.project)).json()["rows_achieved"] == 0
    assert api.post(url("api:residual-risk-adopt", cast.project, row)).status_code == 409
    assert "outlook-achieved" not in pages.get(row.get_absolute_url()).text

    act(cast, row, description="Add a leak test")

    assert outlooks(cast.owner) == ["achieved"]


def test_a_spent_action_achieves_nothing_in_a_revision_or_an_export(api, pages, cast, row):
    rate(cast.owner, row, 8, 2, 2, stage="residual")
    revision = revisions.freeze(cast.owner, {"label": "A"})
    work()
    snapshot = Snapshot.of(fresh(cast.owner), revision)

    book = openpyxl.load_workbook(io.BytesIO(api.get(url("api:export", cast.project, "xlsx")).getvalue()))

    assert {"Expected", "Achieved"} & {cell for line in book.worksheets[0].values for cell in line} == {"Expected"}
    assert tables.outlook(snapshot, snapshot.rows[0]) == "expected"
    for page in (url("revision", cast.project, revision), url("revision_row", cast.project, revision, row.number)):
        assert re.findall(r"outlook-(\w+)", pages.get(page, {"stage": "residual"}).text) == ["expected"]


def test_a_row_that_is_still_high_needs_an_action_again(pages, cast, row):
    assert [one["id"] for one in listed(cast.owner, "action-needed")] == [row.pk]
    assert "still high-priority" in pages.get(row.get_absolute_url()).text

    act(cast, row, "open")

    assert listed(cast.owner, "action-needed") == []
    assert [one["status"] for one in listed(cast.owner, "action-list", spent=True)] == ["done"]


def test_a_reason_for_no_action_ends_with_its_round(pages, cast):
    row = add_row(cast.owner, levels=(9, 8, 8), no_action_reason="Too costly")
    act(cast, row)
    rate(cast.owner, row, 9, 7, 7, stage="residual")
    assert "Too costly" in pages.get(url("adopt_residual", cast.project, row)).text

    adopting.adopt_residual(cast.owner, row.pk)

    assert [one["id"] for one in listed(cast.owner, "action-needed")] == [row.pk]


def test_a_spent_action_can_be_reopened_but_never_counts_again(api, cast, row):
    rate(cast.owner, row, 8, 2, 2, stage="residual")
    address = url("api:action-detail", cast.project, row.actions.get())

    assert [api.patch(address, {"status": status}).status_code for status in ("open", "done")] == [200, 200]
    assert outlooks(cast.owner) == ["expected"]


def test_making_an_action_a_control_does_not_yet_spend_it(cast):
    row = add_row(cast.owner, levels=(8, 8, 8))
    adopting.adopt_action(cast.owner, act(cast, row), "prevention")
    rate(cast.owner, row, 8, 2, 2, stage="residual")

    assert outlooks(cast.owner) == ["achieved"]


def test_before_and_after_shows_what_each_round_achieved(api, pages, cast, row):
    act(cast, row, description="Add a leak test")
    rate(cast.facilitator, row, "", "", 2, stage="residual")
    adopting.adopt_residual(cast.owner, row.pk)

    rounds = listed(cast.owner, "residual-risk-adopted")

    assert [(one["before"]["scores"]["rpn"], one["after"]["scores"]["rpn"], one["change"]) for one in rounds] == [
        (384, 96, -0.75),
        (512, 384, -0.25),
    ]
    totals = api.get(url("api:residual-risk-totals", cast.project)).json()
    assert (totals["rounds"], totals["original"], totals["current"]) == (2, 512, 96)
    page = pages.get(url("residual_risk", cast.project)).text
    assert "<b>−81%</b> Achieved so far" in page
    assert "No residual ratings yet" not in page
    assert "−81% achieved" in pages.get(url("overview", cast.project)).text


def test_a_round_keeps_its_figures_through_later_ratings_reviews_and_a_move_by_file(cast, row):
    then = listed(cast.owner, "residual-risk-adopted")[0]
    projects.update(cast.owner, {"require_approval": True})
    reviews.approve(cast.owner, [rate(cast.owner, row, 2, 2, 2).pk])

    for member in (cast.owner, whole.imported(cast.outsider, whole.exported(cast.owner))):
        [now] = listed(member, "residual-risk-adopted")
        assert (now["before"], now["after"]) == (then["before"], then["after"])


def test_a_round_from_before_a_conversion_stays_on_its_own_scale(api, pages, cast, row):
    projects.choose_scales(cast.owner, 5)

    [found] = listed(cast.owner, "residual-risk-adopted")

    assert (found["top"], found["before"]["scores"]["rpn"], found["after"]["scores"]["rpn"]) == (10, 512, 384)
    totals = api.get(url("api:residual-risk-totals", cast.project)).json()
    assert totals["original"] == totals["current"] <= 125
    assert "On 10 levels; not in the totals" in pages.get(url("residual_risk", cast.project)).text


def test_a_blind_expert_is_told_of_a_round_that_would_show_one_experts_rating(cast, row):
    assert listed(cast.expert, "residual-risk-adopted") == []
    page = page_client(cast.expert).get(url("residual_risk", cast.project)).text
    assert "One earlier round is withheld" in page
    assert ">384<" not in page

    rate(cast.expert, row, 5)
    assert listed(cast.expert, "residual-risk-adopted") == []

    rate(cast.expert, row, 5, 5, 5)

    assert len(listed(cast.expert, "residual-risk-adopted")) == 1


class TestAsking:
    @pytest.fixture
    def row(self, cast):
        """Three rated it, one rated the residual risk, and another's dissent awaits review."""
        projects.update(cast.owner, {"require_approval": True})
        row, tester = add_row(cast.owner), add_member(cast.project, "tester")
        given = [rate(one, row, 8, 7, 6) for one in (cast.facilitator, cast.expert, tester)]
        given.append(rate(cast.facilitator, row, "", 2, "", stage="residual"))
        reviews.approve(cast.owner, [one.pk for one in given])
        rate(tester, row, 8, 7, 6, stage="residual", rationale="The guard does not fit")
        act(cast, row, kind="prevention")
        return row

    def test_the_page_and_the_api_say_whose_ratings_go_and_what_awaits_review(self, api, pages, cast, row):
        page = pages.get(url("adopt_residual", cast.project, row)).text
        preview = api.get(url("api:residual-risk-preview", cast.project, row)).json()

        assert "One rating awaits review" in page
        assert "The guard does not fit" in page
        for part, raters in {
            "adopted": ["facilitator"],
            "replaced": ["facilitator", "expert", "tester"],
            "discarded": ["tester"],
        }.items():
            section = re.search(rf'<section id="{part}">.*?</section>', page, re.S)[0]
            assert re.findall(r'<span class="typed">(\w+)', section) == raters
            assert [one["rater"] for one in preview[part]] == raters
        assert preview["replaced"][0]["ratings"] == {"occurrence": "7"}
        assert preview["discarded"][0]["awaits_review"]

    def test_a_rating_given_after_the_question_is_not_dropped_unseen(self, api, pages, cast, row):
        address = url("adopt_residual", cast.project, row)
        seen = pages.get(address).context["adoption"].fingerprint
        rate(cast.expert, row, 9, 9, 9, stage="residual")

        again = pages.post(address, {"seen": seen}, follow=True)

        assert "changed meanwhile" in again.text
        assert "2 ratings await review" in again.text
        assert api.post(url("api:residual-risk-adopt", cast.project, row), {"seen": seen}).status_code == 409
        pages.post(address, {"seen": again.context["adoption"].fingerprint})
        assert not row.assessments.standing().filter(stage="residual").exists()

    def test_the_actions_page_ticks_nothing_and_leads_to_the_question(self, pages, cast, row):
        action = row.actions.get()

        assert 'name="residual">' in pages.get(action.get_absolute_url()).text
        answer = pages.post(url("adopt_action", cast.project, action), {"kind": "prevention", "residual": "on"})

        assert answer.url == url("adopt_residual", cast.project, row)
        assert row.assessments.standing().filter(stage="residual").count() == 2


class TestFromTheFirstRelease:
    """It did not mark an action as spent."""

    @pytest.fixture
    def row(self, cast):
        row = add_row(cast.owner, levels=(8, 8, 8))
        act(cast, row, description="Spent")
        redone = act(cast, row, description="Done again since")
        rate(cast.owner, row, 8, 6, 8, stage="residual")
        adopting.adopt_residual(cast.owner, row.pk)
        for status in ("open", "done"):
            actions.update(cast.owner, redone, {"status": status})
        act(cast, row, description="Added since")
        row.actions.update(spent_at=None)
        return row

    def spent(self, member):
        return [one["description"] for one in listed(member, "action-list", spent=True)]

    def test_an_upgrade_spends_the_actions_that_an_adoption_rested_on(self, cast, row):
        _follow_up_of_1_0_0.complete_follow_up(apps, cast.project.pk)

        assert self.spent(cast.owner) == ["Spent"]

    def test_so_does_the_import_of_its_file(self, cast, row):
        assert self.spent(whole.imported(cast.outsider, whole.exported(cast.owner))) == ["Spent"]

    def test_its_revision_stays_as_frozen_and_a_copy_of_it_knows_what_was_spent(self, api, cast, row):
        revision = revisions.freeze(cast.owner, {"label": "A"})
        _follow_up_of_1_0_0.complete_follow_up(apps, cast.project.pk)
        work()

        copy = copies.start(fresh(cast.owner), copies.CopyOptions("Copy", revision.pk))

        frozen = packing.unpack(Revision.objects.values_list("contents", flat=True).get())
        assert not any("spent_at" in one for one in frozen["actions"])
        assert self.spent(copy) == ["Spent"]
        assert api.get(url("api:revision-compare", cast.project, revision)).json()["results"] == []
