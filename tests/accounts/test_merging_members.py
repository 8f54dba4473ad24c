import pytest

from risk.accounts.services import invitations, members
from risk.actions.services import actions
from risk.models import Member, Role
from risk.projects.services import projects
from risk.ratings.services import ratings, reviews
from risk.revisions.services import copies, revisions
from risk.rows.services import comments, rows
from risk.workshops.services import attendance, lifecycle, rounds, voting
from tests.documents.whole import exported, imported
from tests.imports import files
from tests.support import MARKUP, add_member, add_row, api_client, fresh, page_client, rate, scored, url, work


@pytest.fixture
def twin(cast):
    """The expert once more, as an import made them."""
    return members.add_without_account(cast.owner, "EXPERT ", 3)


def rate_as(member, by, row, **values):
    return ratings.record(by, [ratings.Entry(row.pk, values, member=member)])[0]


def merge(api, going, staying, **body):
    return api.post(url("api:member-merge", going.project_id, going), {"into": staying.pk, **body})


def preview(api, going, staying):
    return api.get(url("api:member-merge", going.project_id, going), {"into": staying.pk})


def said(member):
    return [(*one.ratings.values(), one.status) for one in member.assessments.standing().order_by("failure_mode")]


def test_the_preview_says_which_rating_stands_and_the_merge_does_just_that(api, cast, project, twin):
    alone, later, earlier, partial, rejected = (add_row(cast.owner) for _row in range(5))
    rate_as(twin, cast.owner, earlier, severity="9", occurrence="9", detection="9")
    for row in (later, earlier, partial, rejected):
        rate(cast.expert, row, 2, 2, 2)
    for row in (alone, later):
        rate_as(twin, cast.owner, row, severity="8", occurrence="8", detection="8")
    rate_as(twin, cast.owner, partial, severity="7")
    reviews.reject(cast.owner, [rate_as(twin, cast.owner, rejected, severity="1").pk], "A slip")
    assert scored(cast.owner, later)["raters"] == 2

    shown = preview(api, twin, cast.expert).data
    assert [(one["failure_mode"], one["stands"]) for one in shown["overlaps"]] == [
        (later.pk, "going"),
        (earlier.pk, "staying"),
        (partial.pk, "both"),
        (rejected.pk, "staying"),
    ]
    assert (shown["role"], shown["weight"], shown["moves"]["ratings"], len(said(twin))) == ("expert", 1, 5, 5)

    del shown["rows"]
    assert merge(api, twin, cast.expert, token=shown["token"]).data == shown
    assert ["".join(one[:3]) for one in said(cast.expert)] == ["888", "888", "222", "722", "222"]
    assert not twin.assessments.exists()
    assert [scored(cast.owner, later)[name] for name in ("raters", "severity")] == [1, 8]


def test_the_preview_names_the_rows_whose_class_the_merge_changes(api, pages, cast, project, twin):
    falls, weighed, stays = (add_row(cast.owner, name) for name in ("Falls", "Weighed", "Stays"))
    rate_as(twin, cast.owner, falls, severity="10", occurrence="4", detection="3")
    rate(cast.expert, falls, 7, 4, 3)
    rate_as(twin, cast.owner, weighed, severity="10", occurrence="1", detection="1")
    rate(cast.owner, weighed, 6, 1, 1)
    rate(cast.owner, stays, 1, 1, 1)

    rows = preview(api, twin, cast.expert).data["rows"]
    page = pages.get(url("merge_members", project), {"member": twin.pk, "into": cast.expert.pk}).text
    merge(api, twin, cast.expert)

    sides = {
        one["name"]: [
            (one[side]["severity"], one[side]["risk_class"], one[side]["urgent"]) for side in ("before", "after")
        ]
        for one in rows["changes"]
    }
    assert sides == {"Falls": [(9, "H", True), (7, "M", False)], "Weighed": [(9, "L", True), (8, "L", False)]}
    assert [scored(cast.owner, row)["severity"] for row in (falls, weighed)] == [7, 8]
    assert "Rows that change their class: 1 of 3. Their rank: 0. Their urgency: 2." in page


def test_actions_comments_proposals_and_attendance_follow_and_the_record_stays(api, pages, cast, project):
    second = add_member(project, "second-account", Role.FACILITATOR, weight=2)
    row = add_row(cast.owner, levels=(5, 5, 5))
    [action] = actions.create(cast.owner, [{"failure_mode": row, "description": "Leak test", "owner": second}])
    comment = comments.add(second, row.pk, "Seen twice")
    [proposal] = rows.create(cast.expert, [{"name": "Shaft bends"}])
    project.failure_modes.filter(pk=proposal.pk).update(proposed_by=second)
    work()
    workshop = lifecycle.start(fresh(cast.owner), {})
    rounds.open_row(cast.owner, workshop.pk, row.pk)
    seat = attendance.join(second, workshop.pk)
    voting.cast(second, workshop.pk, row.pk, {"severity": "8"})
    rounds.reveal(cast.owner, workshop.pk)
    assert "End that first" in merge(api, second, cast.expert).data["detail"]
    lifecycle.end(cast.owner, workshop.pk)
    revisions.freeze(cast.owner, {"label": "A"})
    work()
    history, frozen = list(project.changes.values()), list(project.revisions.values_list("contents", "scores"))
    minutes, their_pages = api.get(url("api:workshop-minutes", project, workshop)).json(), page_client(second)
    assert api_client(cast.expert).get(url("api:assessment-list", project)).data["count"] == 0

    done = merge(api, second, cast.expert, weight=1.5).data

    assert done["moves"] == dict.fromkeys(("ratings", "actions", "comments", "proposals", "workshops"), 1)
    for one in (action, comment, proposal, seat, cast.expert):
        one.refresh_from_db()
    assert {action.owner, comment.member, proposal.proposed_by, seat.member} == {cast.expert}
    assert (cast.expert.role, cast.expert.weight) == ("facilitator", 1.5)
    assert list(project.changes.values())[-len(history) :] == history
    assert list(project.revisions.values_list("contents", "scores")) == frozen
    assert api.get(url("api:workshop-minutes", project, workshop)).json() == minutes
    assert their_pages.get(url("overview", project)).status_code == 404
    assert "merged another member into “expert”" in pages.get(url("history", project)).text
    assert "commented" in pages.get(url("history", project), {"actor": "expert"}).text
    assert "second-account" not in pages.get(url("members", project)).text


def test_what_the_twin_rated_is_open_to_the_blind_expert(api, cast, project, twin):
    row = add_row(cast.owner, levels=(5, 5, 5))
    rate_as(twin, cast.owner, row, severity="8", occurrence="8", detection="8")
    theirs = api_client(cast.expert)
    assert theirs.get(url("api:assessment-list", project)).data["count"] == 0

    merge(api, twin, cast.expert)

    assert [one["severity"] for one in theirs.get(url("api:assessment-list", project)).data["results"]] == ["5", "8"]


def test_the_member_who_went_cannot_come_back_by_any_way(api, cast, project):
    twin, row = members.add_without_account(cast.owner, "Test lab"), add_row(cast.owner)
    key = invitations.create(cast.owner, {}, member_id=twin.pk)[1]
    merge(api, twin, cast.expert)

    assert api.post(url("api:member-restore", project, twin)).status_code == 400
    assert api.patch(url("api:member-detail", project, twin), {"weight": 2}).status_code == 400
    assert api.post(url("api:invitation-list", project), {"member": twin.pk}).status_code == 400
    assert merge(api, twin, cast.owner).status_code == merge(api, cast.viewer, twin).status_code == 400
    assert page_client(cast.outsider).post(url("invitation", key)).status_code == 410
    assert rate_as(twin, cast.owner, row, severity="8").member == cast.expert
    assert api.get(url("api:member-detail", project, twin)).data["merged_into"] == cast.expert.pk


def test_a_file_that_uses_the_other_name_finds_the_member_who_stayed(api, cast, project):
    add_row(cast.owner)
    twin = members.add_without_account(cast.owner, "Test lab")
    made_for_the_twin = files.Form(files.export(api, project, "rating-sheet", member=twin.pk))
    signed = files.Form(files.export(api, project, "rating-sheet", member=0))
    made_for_the_twin[1, "Severity"], signed[1, "Occurrence"], signed.sheet["B3"] = "7", "4", "TEST  LAB"
    merge(api, twin, cast.expert)

    for form in (made_for_the_twin, signed):
        files.imported(api, project, form.saved(), "sheet.xlsx")

    assert (said(cast.expert), project.members.active().count()) == ([("7", "4", "", "submitted")], 4)


def test_a_merge_survives_the_json_file_and_a_copy_holds_one_person(api, cast, project, twin):
    rate_as(twin, cast.owner, add_row(cast.owner), severity="8")
    merge(api, twin, cast.expert)

    moved = imported(cast.outsider, exported(cast.owner)).project
    copy = copies.start(fresh(cast.owner), copies.CopyOptions("Copy")).project

    assert moved.members.get(name="EXPERT").merged_into == moved.members.get(name="expert")
    assert sorted(copy.members.values_list("name", flat=True)) == ["expert", "owner"]


def test_a_merge_gives_nobody_access_back_and_takes_nobodys_last(api, cast, project, twin):
    members.remove(cast.owner, cast.expert.pk)

    for going, staying in ((cast.owner, twin), (cast.owner, cast.expert), (twin, twin)):
        assert list(merge(api, going, staying).data["fields"]) == ["into"]
    assert merge(api, twin, cast.expert).data["is_former"]
    assert page_client(cast.expert).get(url("overview", project)).status_code == 404


def test_a_rating_made_of_two_is_approved_only_if_both_were(api, cast, twin):
    projects.update(cast.owner, {"require_approval": True})
    both, one = add_row(cast.owner), add_row(cast.owner)
    given = [rate(cast.expert, row, 2, 2, 2) for row in (both, one)]
    given += [rate_as(twin, cast.owner, row, severity="7") for row in (both, one)]
    reviews.approve(cast.owner, [assessment.pk for assessment in given[:3]])

    merge(api, twin, cast.expert)

    assert said(cast.expert) == [("7", "2", "2", "approved"), ("7", "2", "2", "submitted")]


def test_the_page_offers_namesakes_turns_the_pair_round_and_refuses_an_outdated_preview(pages, cast, project, twin):
    row = add_row(cast.owner, MARKUP)
    rate(cast.expert, row, 2)
    assert "2 members are named expert" in pages.get(url("members", project)).text
    shown = pages.get(url("merge_members", project), {"member": cast.expert.pk, "into": twin.pk}, follow=True)
    address = shown.redirect_chain[0][0]
    assert "EXPERT (no account) becomes expert (expert)" in shown.text
    rate_as(twin, cast.owner, row, severity="8")

    again = pages.post(address, {"token": shown.context["plan"].token, "weight": "2.5"})
    for text in ("changed since the preview", "Both have rated one row", "&lt;img", 'value="2.5"'):
        assert text in again.text
    assert len(said(twin)) == 1

    form = {"token": again.context["plan"].token, "weight": "2.5"}
    assert "is merged into" in pages.post(address, form, follow=True).text
    assert (said(cast.expert), Member.objects.get(pk=cast.expert.pk).weight) == ([("8", "", "", "submitted")], 2.5)
    assert "merged already" in pages.post(address, form).text
