"""The team's forms save what they show and overwrite nothing unseen; its pages say what is so."""

import re

import pytest

from risk.accounts.services import accounts, members
from risk.models.names import same_name
from risk.projects.services import projects
from risk.ratings.services import reviews
from risk.rows.services import comments
from tests.support import add_member, add_row, add_user, api_client, page_client, rate, scored, url, work

ADMIN_LIST = "admin:risk_assessment_changelist"


@pytest.fixture
def staff(db):
    return page_client(add_user("administrator", is_staff=True))


@pytest.fixture
def row(cast):
    return add_row(cast.owner)


def hidden_fields(page):
    return dict(re.findall(r'type="hidden" name="([\w-]+)" value="([^"]*)"', page.text))


def standing(row):
    [one] = row.assessments.standing()
    return (*one.ratings.values(), one.rationale)


def save(client, row, **body):
    return client.post(
        f"{url('rate', row.project_id)}?row={row.pk}", body, "application/json", HTTP_ACCEPT="application/json"
    )


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("Test  Lab ", "test\u00a0lab", True),
        ("Prüfer", "PRU\u0308FER", True),
        ("Maß\u200b", "MASS", True),
        ("KAPI", "kap\u0131", True),
        ("Prüfer", "Prufer", False),
        ("Test lab", "Test lab 2", False),
    ],
)
def test_two_spellings_are_one_name(one, other, same):
    assert same_name(one, other) is same


def test_edits_to_different_fields_of_a_rating_merge_and_to_the_same_one_clash(cast, row):
    client, first = page_client(cast.expert), rate(cast.expert, row, 4, 4, 4, rationale="Returns")
    shown = {"severity": "4", "occurrence": "4", "detection": "4", "rationale": "Returns", "version": first.pk}
    assert save(client, row, **shown | {"severity": "9", "rationale": "Fire"}).status_code == 200

    assert save(client, row, **shown | {"occurrence": "2"}).status_code == 200
    clash = save(client, row, **shown | {"rationale": "Noise"})

    assert [(one["field"], one["theirs"]) for one in clash.json()["conflicts"]] == [("rationale", "Fire")]
    assert standing(row) == ("9", "2", "4", "Fire")


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ({"severity": "3", "top": 5}, "from 5 levels to 10"),
        ({"occurrence": "7/10"}, "level 7, or 70%"),
        ({"severity": "3", "unanswered": [1]}, "list of ratings"),
        ({"severity": "3", "version": [{}]}, "whole number"),
        ({"severity": "\0"}, "Null characters"),
    ],
)
def test_a_rating_that_may_not_mean_what_was_typed_is_refused(cast, row, body, told):
    assert told in save(page_client(cast.expert), row, **body).json()["detail"]
    assert not row.assessments.exists()


def test_the_agreed_rating_clashes_keeps_the_others_fields_and_is_not_withdrawn_unseen(pages, cast, project, row):
    address = url("agree_rating", project, row)
    rate(cast.owner, row, 4, 4, 4, source="agreed", rationale="First")
    form = hidden_fields(pages.get(address)) | {
        "severity": "9",
        "occurrence": "4",
        "detection": "4",
        "rationale": "Mine",
    }
    rate(cast.facilitator, row, 6, 2, source="agreed", rationale="Theirs")

    assert "changed this to" in pages.post(address, form | {"withdraw": ""}, follow=True).text
    again = pages.post(address, form).context["form"]
    assert (set(again.errors), standing(row)) == ({"severity", "rationale"}, ("6", "2", "4", "Theirs"))

    pages.post(address, again.data)
    assert standing(row) == ("9", "2", "4", "Mine")
    blank = hidden_fields(pages.get(address)) | {"rationale": "Oops"}
    assert "choose Withdraw it" in pages.post(address, blank).text


def test_an_approval_outlasts_a_new_rationale_but_not_a_new_level(cast, row):
    projects.update(cast.owner, {"require_approval": True})
    reviews.approve(cast.owner, [rate(cast.expert, row, 8, 4, 4, rationale="Retruns").pk])

    assert rate(cast.expert, row, rationale="Returns").reviewed_by == "owner"
    assert scored(cast.owner, row)["severity"] == 8
    rate(cast.expert, row, 9)
    assert scored(cast.owner, row)["severity"] is None


def test_the_history_gives_no_old_rationale_as_the_reason_for_a_change(pages, cast, project, row):
    rate(cast.expert, row, 8, rationale="Field returns")
    rate(cast.expert, row, 3)

    entries = pages.get(url("history", project), {"entity": "assessment"}).context["entries"]

    assert [(entry.why, len(entry.lines)) for entry in entries] == [("", 1), ("Field returns", 1)]


def test_the_history_finds_a_person_under_every_name_and_tells_namesakes_apart(pages, api, cast, project, row):
    comments.add(cast.expert, row.pk, "Before")
    for member in (cast.expert, cast.facilitator):
        accounts.rename(member.user, "Prüferin")
        member.refresh_from_db()
        comments.add(member, row.pk, f"By {member.user.username}")

    def found(actor):
        asked = {"actor": actor, "entity": "comment"}
        texts = [one["after"]["text"] for one in api.get(url("api:history-list", project), asked).data["results"]]
        assert [
            one.change.after["text"] for one in pages.get(url("history", project), asked).context["entries"]
        ] == texts
        return texts

    assert found("PRÜF") == ["By facilitator", "By expert", "Before"]
    assert found("expert") == found("Prüferin (expert)") == ["By expert", "Before"]
    assert found("nobody") == []


def test_members_who_share_a_name_are_told_apart(pages, cast, project, row):
    for member in (cast.expert, cast.facilitator):
        accounts.rename(member.user, "Test lab")
        rate(member, row, 5)
    for _twin in range(2):
        members.add_without_account(cast.owner, "Test lab")
    work()

    for address in (url("review", project), url("failure_mode", project, row)):
        assert {"expert", "facilitator"} <= set(re.findall(r"Test lab \((\w+)\)", pages.get(address).text))
    assert "Test lab (no account 2)" in pages.get(url("members", project)).text


def test_members_lines_are_saved_together_or_not_at_all_and_clash(pages, cast, project):
    form = hidden_fields(pages.get(url("members", project)))
    for member in project.members.all():
        form |= {f"{member.pk}-role": member.role, f"{member.pk}-weight": "1"}
    form |= {f"{cast.expert.pk}-weight": "2", f"{cast.owner.pk}-role": "viewer", f"{cast.viewer.pk}-role": "owner"}
    members.update(cast.owner, cast.expert.pk, {"weight": 5})
    members.update(cast.owner, cast.facilitator.pk, {"weight": 7})

    clash = pages.post(url("change_members", project), form)
    assert "Someone else changed this to &quot;5&quot;" in clash.text
    assert project.members.get(role="owner") == cast.owner

    again = {f"{cast.facilitator.pk}-weight": "7"}
    pages.post(url("change_members", project), form | hidden_fields(clash) | again)
    assert list(project.members.values_list("role", "weight")) == [
        ("viewer", 1),
        ("facilitator", 7),
        ("expert", 2),
        ("owner", 1),
    ]


def test_a_review_does_not_overwrite_one_that_its_page_had_not_shown(pages, staff, cast, project, row):
    given, _other = rate(cast.expert, row, 8), rate(cast.owner, row, 7)
    forms = [
        (pages, url("review", project), url("review", project), {"decision": "approve", "ids": given.pk}),
        (staff, url(ADMIN_LIST), url(ADMIN_LIST), {"action": "approve", "_selected_action": given.pk}),
        (
            staff,
            url("admin:risk_assessment_change", given),
            url("admin:risk_assessment_decide", given),
            {"approve": ""},
        ),
    ]
    drawn = [hidden_fields(client.get(address))["seen_at"] for client, address, *_rest in forms]
    reviews.reject(cast.facilitator, [given.pk], "A slip")

    for (client, _page, address, form), seen_at in zip(forms, drawn, strict=True):
        shown = client.post(address, form | {"seen_at": seen_at, "reason": "Plausible"}, follow=True)
        assert ("has meanwhile rejected" in shown.text, 'value="Plausible"' in shown.text) == (
            True,
            True,
        ), address
    assert cast.expert.assessments.get().status == "rejected"


def test_the_admins_refused_bulk_rejection_keeps_its_ticks(staff, panel):
    shown = staff.post(
        url(ADMIN_LIST), {"action": "reject", "_selected_action": [panel[0].pk, panel[2].pk]}, follow=True
    )

    ticked = re.findall(r'name="_selected_action" value="(\d+)"[^>]* checked', shown.text)
    assert sorted(map(int, ticked)) == [panel[0].pk, panel[2].pk]
    assert ("Say why it is rejected" in shown.text, '"reject" selected' in shown.text) == (True, True)


def test_an_agreed_rating_that_staff_reject_is_on_the_rejected_tab_and_can_come_back(staff, pages, cast, project, row):
    rate(cast.expert, row, 3, 3, 3)
    agreed = rate(cast.owner, row, 9, source="agreed", rationale="Burst test")
    staff.post(url("admin:risk_assessment_decide", agreed), {"reject": "", "reason": "No quorum"})
    address = f"{url('review', project)}?status=rejected"

    shown = pages.get(address).text
    assert ("Agreed" in shown, "administrator: No quorum" in shown) == (True, True)

    pages.post(address, {"decision": "approve", "ids": agreed.pk})
    assert scored(cast.owner, row)["severity"] == 9


def test_the_ranking_says_how_many_ratings_wait_for_approval(pages, cast, project):
    given = [rate(cast.expert, add_row(cast.owner), 5, 5, 5) for _row in range(3)]
    projects.update(cast.owner, {"require_approval": True})
    link = f'href="{url("review", project)}?stage=current"'

    for waiting in (3, 2):
        work()
        shown = pages.get(url("ranking", project)).text
        assert (f"{waiting} ratings wait for approval" in shown, link in shown) == (True, True)
        reviews.approve(cast.owner, [given.pop().pk])
    assert link not in page_client(cast.expert).get(url("ranking", project)).text


def test_the_pools_figure_rounds_to_its_level(pages, cast, project, row):
    rate(add_member(project, "heavier", weight=1.2), row, 6)
    rate(cast.expert, row, 7)

    assert scored(cast.owner, row)["severity"] == 6
    assert ">6.45<" in pages.get(url("failure_mode", project, row)).text
    assert api_client(cast.owner).get(url("api:pool", project, row)).data["severity"]["level"] == 6
