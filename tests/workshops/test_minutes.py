"""The minutes say what happened and what counts, and nothing done after the end changes them."""

import re

import pytest
from django.utils.html import strip_tags

from risk.accounts.services import members
from risk.actions.services import actions
from risk.models import Action, Member, Project
from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.documents.whole import imported, parsed
from tests.support import add_member, add_row, page_client, rate, scored, url, work
from tests.workshops.room import Room, levels


def printed(room, who=None):
    page = page_client(who or room.cast.viewer).get(room.page("workshop_minutes")).text
    return " ".join(strip_tags(page[page.index('class="stack loose minutes"') : page.index("</main>")]).split())


def only_topic(room, who=None):
    [topic] = room.read("minutes", who)["topics"]
    return topic


def hold_a_full_workshop(cast, room, row):
    rows.update(cast.owner, [rows.Edit(row.pk, {"item": items.create(cast.owner, {"name": "Shaft"}).pk})])
    guest = room.guest()
    room.round(row, {cast.expert: (9, 4, 6), guest: ("3??", "1 in 200", 6), cast.owner: (5,)})
    room.round(row, {cast.expert: (8, 4, 6), guest: (7, 4, 6)})
    room.do("accept", reason="Close enough")
    room.do("actions", description="Harder shaft", owner=cast.expert.pk, due="2031-03-01")
    room.do("actions", description="Leak test", owner_name="Test lab")
    accepted, declined, _waiting = (room.do("proposals", guest, name=name) for name in ("Hose", "Bolt", "Clip"))
    room.do(f"proposals/{accepted['id']}/accept")
    room.do(f"proposals/{declined['id']}/decline")
    room.open(add_row(cast.owner, "", cause="Dry running"))
    room.do("agree", severity=9, occurrence=5, reason="Burst test")
    room.open(add_row(cast.owner, "Bearing seizes"))
    room.vote(guest, cast.project.failure_modes.get(name="Bearing seizes"), 2, 2, 2)
    room.do("park", reason="Needs test data")
    room.do("end")
    return guest


@pytest.mark.services
def test_nothing_done_after_the_end_changes_the_page_the_api_or_the_file(cast, room, row):
    guest = hold_a_full_workshop(cast, room, row)

    def record():
        work()
        return printed(room), room.read("minutes"), parsed(cast.owner)["minutes"]

    before = record()
    first, second = Action.objects.order_by("pk")
    waiting, declined = (cast.project.failure_modes.get(name=name) for name in ("Clip", "Bolt"))
    actions.update(cast.owner, first, {"description": "Softer shaft", "status": "in_progress", "owner": "Buyer"})
    actions.delete(cast.owner, second)
    rows.update(cast.owner, [rows.Edit(one.pk, {"name": "Renamed", "cause": "Other"}) for one in (row, waiting)])
    rows.accept(cast.owner, [waiting.pk])
    rows.restore(cast.owner, [declined.pk])
    items.update(cast.owner, cast.project.items.get(), {"name": "Axle"})
    rate(cast.expert, row, 1, 1, 1)
    members.update(cast.owner, cast.expert.pk, {"weight": 5})
    room.remove(guest.participant)
    Member.objects.update(name="Someone else")
    projects.update(cast.owner, {"name": "Valve", "document_number": "V-2", "aggregation": "envelope"})
    room.change(title="Another title")

    assert levels(scored(cast.owner, row)) != levels(before[1]["topics"][0]["worksheet"])
    assert record() == before
    assert "1 vote, destroyed unread" in before[0]


def test_the_list_keeps_the_counts_of_the_end(cast, pages, room, row):
    room.round(row, {cast.expert: (8, 4, 6)})
    room.do("accept")
    room.do("end")
    rows.delete(cast.owner, [row.pk])
    listed = " ".join(pages.get(url("workshops", cast.project)).text.split())
    assert "1 participant · 1 of 1 row decided" in listed


@pytest.mark.parametrize("ends_first", [True, False])
def test_an_accepted_proposal_whose_row_is_deleted_was_not_declined(cast, room, ends_first):
    proposal = room.do("proposals", room.guest(), name="Hose splits")
    room.do(f"proposals/{proposal['id']}/accept")
    if ends_first:
        room.do("end")
    rows.delete(cast.owner, [proposal["failure_mode"]])
    room.do("end")

    assert "Hose splits · Supplier Accepted, deleted since" in printed(room)
    assert [(one["outcome"], one["deleted"]) for one in room.read("minutes")["proposals"]] == [("accepted", True)]


@pytest.mark.parametrize(("approval", "counting"), [(False, (8, 6, 6)), (True, (None, None, None))])
def test_a_reveal_that_changes_the_ratings_ends_their_acceptance(cast, room, row, approval, counting):
    Project.objects.update(require_approval=approval)
    room.round(row, {cast.expert: (3, 3, 3)})
    room.do("accept")
    room.round(row, {cast.expert: (3, 3, 3)})
    assert only_topic(room)["decision"]["kind"] == "accepted"

    room.round(row, {cast.expert: (8, 6, 6)})
    room.do("end")

    topic = only_topic(room)
    assert (topic["decision"], room.read("minutes")["progress"]["decided"]) == (None, 0)
    assert levels(topic["worksheet"]) == levels(scored(cast.owner, row)) == counting
    said = "no rating counts. 1 rating waits for approval" if approval else "S 8 O 6 D 6 · 1 expert’s rating"
    assert f"No decision In the worksheet at the end: {said}" in printed(room)


def test_a_rating_changed_between_the_decision_and_the_end_is_pointed_out(cast, room, row):
    room.round(row, {cast.expert: (3, 3, 3)})
    room.do("accept")
    assert "changed after the decision" not in printed(room)
    rate(cast.expert, row, 8)
    room.do("end")
    assert re.search("accepted S 3 O 3 D 3.* S 8 O 3 D 3 .*changed after the decision", printed(room))


def test_an_agreed_rating_that_still_counts_is_in_the_minutes_of_a_parked_row(cast, room, row):
    room.open(row)
    room.do("agree", severity=9, occurrence=5, detection=5, reason="Burst test")
    room.round(row, {cast.expert: (2, 2, 2)})
    room.do("park")
    room.do("end")

    assert re.search(
        "Parked.* at the end: S 9 O 5 D 5 · agreed. Agreed rating: S 9 O 5 D 5 · Burst test", printed(room)
    )
    assert only_topic(room)["worksheet"]["agreed"]["reason"] == "Burst test"


def test_a_pool_that_differs_from_its_rounds_is_explained(cast, room, row):
    rate(cast.owner, row, 9, 9, 9)
    room.round(row, {cast.expert: (3, 3, 3)})
    room.do("accept")
    room.do("end")

    assert re.search("accepted S 6 O 6 D 6.*other ratings count too.*pool of 2 experts", printed(room))


class TestABlindReader:
    def test_sees_an_accepted_pool_wherever_they_see_the_rounds(self, cast, room, row):
        room.round(row, {cast.owner: ("7.31415", 4, 6), room.guest(): (7, 4, 6)})
        room.do("accept")
        room.do("end")

        topic = only_topic(room, cast.expert)
        assert levels(topic["decision"]) == ("7", "4", "6")
        assert levels(topic["rounds"][0]["pool"]) == levels(topic["worksheet"]) == (7, 4, 6)
        assert "7.31415" not in f"{topic} {printed(room, cast.expert)} {parsed(cast.expert)}"

    def test_sees_one_persons_rating_only_for_the_factors_that_they_have_rated(self, cast, room, row):
        room.round(row, {cast.owner: ("7.31415", "4.27182", 6)})
        room.do("accept")
        room.do("end")
        assert re.search("accepted S hidden O hidden D hidden.*rates blind", printed(room, cast.expert))

        rate(cast.expert, row, 5)

        topic, file = only_topic(room, cast.expert), parsed(cast.expert)
        assert levels(topic["rounds"][0]["votes"][0]) == ("7.31415", "", "")
        pool, spread = topic["rounds"][0]["pool"], topic["rounds"][0]["spread"]
        assert (levels(pool), pool["scores"], list(spread)) == ((7, None, None), {}, ["severity"])
        assert (levels(topic["decision"]), levels(topic["worksheet"])) == (("7", "", ""), (7, None, None))
        assert "4.27182" not in f"{topic} {printed(room, cast.expert)} {file}"
        [in_file] = file["minutes"][0]["contents"]["topics"]
        assert (levels(in_file["decision"]), levels(in_file["worksheet"])) == (("7", "", ""), (7, None, None))
        moved = imported(cast.outsider, file)
        address = url("workshop_minutes", moved.project, moved.project.workshops.get())
        assert page_client(moved).get(address).status_code == 200

    def test_reads_the_accepted_levels_that_the_worksheet_shows_them(self, cast, room, row):
        rate(cast.facilitator, row, 9, 5)
        room.round(row, {cast.owner: (7, 3, 6)})
        room.do("accept")
        room.do("end")

        [in_file] = parsed(cast.expert)["minutes"][0]["contents"]["topics"]
        for topic in (only_topic(room, cast.expert), in_file):
            assert (levels(topic["decision"]), levels(topic["worksheet"])) == (("8", "4", ""), (8, 4, None))
        assert "Voter" not in printed(room, cast.expert)

    def test_on_a_phone_sees_only_the_factors_that_they_voted_on(self, cast, room, row):
        thorough, hasty = room.guest("Thorough"), room.guest("Hasty")
        room.round(row, {thorough: (7, 9, 6), hasty: (5,)})

        phones = [phone.get(room.page("workshop_seat")).text for phone in (thorough, hasty)]
        assert [text.count("you have not rated this") for text in phones] == [0, 2]
        assert levels(room.read("live", hasty)["rounds"][0]["votes"][0]) == ("7", "", "")

    def test_learns_nothing_from_the_order_of_the_agenda(self, cast):
        sheet = [add_row(cast.owner, f"Mode {severity}", (severity, 5, 5)) for severity in (2, 9, 5)]
        work()
        room = Room(cast)
        for row in sheet:
            room.open(row)
            room.do("park")
        room.do("end")

        def orders(who):
            file, agenda = parsed(who), room.read("agenda", who)["results"]
            numbers = {row["id"]: row["number"] for row in file["failure_modes"]}
            return [
                [one["number"] for one in agenda],
                [one["number"] for one in sorted(agenda, key=lambda one: one["position"])],
                [one["row"]["number"] for one in room.read("minutes", who)["topics"]],
                [one["row"]["number"] for one in file["minutes"][0]["contents"]["topics"]],
                [numbers[one["failure_mode"]] for one in sorted(file["topics"], key=lambda one: one["position"])],
            ]

        assert (orders(cast.viewer), orders(cast.expert)) == ([[2, 3, 1]] * 5, [[1, 2, 3]] * 5)


def test_names_can_still_be_hidden_and_shown_after_the_end(cast, room, row):
    hold_a_full_workshop(cast, room, row)
    for hidden in (True, False):
        room.change(hide_names=hidden)
        assert ["Supplier" in text for text in (printed(room), str(room.read("minutes")))] == [not hidden] * 2


def test_fixed_minutes_move_with_the_file_and_point_at_the_new_rows(cast, room, row):
    hold_a_full_workshop(cast, room, row)
    before = printed(room)
    rows.update(cast.owner, [rows.Edit(row.pk, {"name": "Renamed"})])
    actions.delete(cast.owner, Action.objects.first())

    cast.project = imported(cast.outsider, parsed(cast.owner)).project
    cast.viewer = cast.facilitator = add_member(cast.project, "reader", "viewer")
    moved = Room(cast, existing=cast.project.workshops.get().pk)

    assert printed(moved) == before
    topic = moved.read("minutes")["topics"][0]
    assert topic["row"]["id"] == cast.project.failure_modes.get(name="Renamed").pk
    assert [one["id"] for one in topic["actions"]] == [0, cast.project.actions.get().pk]
