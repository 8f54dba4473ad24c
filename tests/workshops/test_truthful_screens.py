"""What a workshop's screens say is what is stored, also when a request is sent twice."""

import pytest
from rest_framework.test import APIClient

from risk.models import Action, Assessment
from risk.rows.services import rows
from tests.support import add_row, convert_scales, page_client, rate, url
from tests.workshops.room import Room, levels


def twice(room, command, who=None, between=lambda: None, **body):
    def send():
        return room.client(who).post(f"{room.address}{command}/", body, headers={"Idempotency-Key": command})

    first = send()
    between()
    second = send()
    assert (first.status_code < 300, second.status_code, second.content) == (True, first.status_code, first.content)


def test_a_vote_that_counted_is_confirmed_when_it_is_repeated_after_the_reveal(room, row):
    guest = room.guest()
    room.open(row)
    twice(room, "vote", guest, lambda: room.do("reveal"), failure_mode=row.pk, severity=8)
    assert room.vote(guest, row, 8).status_code == 409


def test_a_repeated_vote_does_not_undo_a_later_one(room, row):
    guest = room.guest()
    room.open(row)
    twice(room, "vote", guest, lambda: room.vote(guest, row, 3), failure_mode=row.pk, severity=8)
    assert room.read("live", guest)["my_vote"]["severity"] == "3"


def test_a_repeated_command_is_carried_out_once(cast, row):
    add_row(cast.owner, "Bearing seizes")
    room = Room(cast)

    def decline():
        room.do(f"proposals/{room.workshop.proposals.get().pk}/decline")

    twice(room, "open")
    twice(room, "actions", description="Harder shaft")
    twice(room, "pause", between=lambda: room.do("resume"))
    twice(room, "renew-link")
    twice(room, "proposals", cast.expert, decline, name="Hose splits")

    live = room.read("live")
    assert (live["row"]["id"], live["state"], Action.objects.count()) == (row.pk, "running", 1)
    assert room.read("proposals")["count"] == cast.project.changes.filter(verb="renewed link").count() == 1


def test_a_repeated_join_gives_the_same_seat_and_key(room):
    body = {"code": room.invitation["code"], "name": "Supplier"}
    first, second = (APIClient().post(url("api:join"), body, headers={"Idempotency-Key": "join"}) for _try in range(2))
    assert (second.status_code, second.json(), room.read("live")["present"]) == (201, first.json(), 1)


def test_a_changed_vote_is_news_to_its_voter_alone(room, row):
    voter, other, address = room.guest("Voter"), room.guest("Other"), room.page("workshop_seat_news")
    room.open(row)
    room.vote(voter, row, 6)
    seen = {who: {"seen": who.get(address).json()["pulse"]} for who in (voter, other)}

    room.vote(voter, row, 9)

    news = voter.get(address, seen[voter]).json()
    assert (news["own_vote"]["severity"], news["own_vote"]["version"], "html" in news) == ("9", 2, False)
    assert other.get(address, seen[other]).status_code == 204


def test_a_screens_rating_is_refused_if_it_is_for_other_scales_or_could_mean_two_things(cast, room, row):
    room.open(row)
    for command, who in (("vote", cast.expert), ("agree", None)):
        body = {"failure_mode": row.pk, "reason": "Test"} if command == "agree" else {"failure_mode": row.pk}
        assert room.post(command, who, **body, severity=4, top=5).status_code == 409
        assert "level 7, or 70%" in room.post(command, who, **body, occurrence="7/10", top=10).json()["detail"]
    assert room.vote(cast.expert, row, 5, "7/10").status_code == 200


@pytest.mark.parametrize("written", ["Two field returns", ""])
def test_a_reveal_keeps_an_experts_own_reason(cast, room, row, written):
    rate(cast.expert, row, 4, 4, 4, rationale=written)
    for severity in (6, 8):
        room.round(row, {cast.expert: (severity,)})

    rating = Assessment.objects.standing().get()
    assert (rating.severity, rating.rationale) == ("8", written or f"Voted in round 2 of “{room.workshop.title}”.")


@pytest.mark.parametrize("sends_reason", [False, True], ids=["grid or API", "form"])
def test_a_rating_that_is_changed_after_its_vote_no_longer_names_the_round(cast, room, row, sends_reason):
    room.round(row, {cast.expert: (4, 4, 4)})
    voted = Assessment.objects.standing().get()

    changed = rate(cast.expert, row, 9, **{"rationale": voted.rationale} if sends_reason else {})

    assert (voted.rationale[:16], changed.severity, changed.rationale) == ("Voted in round 1", "9", "")


def test_sealed_votes_of_a_skipped_row_are_marked_on_the_agenda_and_counted_before_the_end(cast, pages, room, row):
    room.open(row)
    for who in (cast.owner, cast.expert, room.guest()):
        room.vote(who, row, 5)
    room.open(add_row(cast.owner, "Bearing seizes"))

    agenda, end = (pages.get(room.page("workshop_panel", panel)).json()["html"] for panel in ("agenda", "end"))
    assert agenda.count("sealed vote") == agenda.count("3 sealed votes") == 1
    assert "3 sealed votes have not been revealed, and will be destroyed" in end
    assert [one["sealed_votes"] for one in room.read("agenda")["results"]] == [3, 0]
    room.do("end")
    assert room.read("minutes")["unrevealed"] == 3


def test_an_abstention_is_no_vote_and_one_vote_is_close_to_nothing(cast, pages, room, row):
    room.open(row)
    room.vote(cast.expert, row, 5, 5, 5)
    room.vote(cast.owner, row, abstain=True)
    room.do("reveal")

    screen = pages.get(room.page("workshop")).text
    assert "Round 1, 1 vote, 1 abstention" in screen
    assert "votes are close" not in screen


def test_opinion_has_not_converged_where_the_split_factor_was_skipped(cast, room, row):
    room.round(row, {cast.expert: (9, 6, 7), cast.owner: (2, 3, 4)})
    assert room.round(row, {cast.expert: ("", 4, 5), cast.owner: (2, 4, 5)})["trend"] is None


def test_a_range_of_rows_can_be_typed_from_either_end(cast, pages, project):
    rows.create(cast.owner, [{"name": f"Mode {n}"} for n in range(9)])
    pages.post(url("new_workshop", project), {"stage": "current", "scope": "selection", "numbers": "8-3"})
    assert [topic.failure_mode.number for topic in project.workshops.get().topics.all()] == [3, 4, 5, 6, 7, 8]


def test_a_vote_replaces_only_one_that_its_screen_knew_of(cast, room, row):
    room.open(row)
    first, typo = {"severity": "6", "occurrence": "1 in 200"}, {"severity": "11"}
    room.vote(cast.expert, row, 6, "1  in  200", seen=[])

    assert room.vote(cast.expert, row, 10, 8, seen=[typo, first]).status_code == 200
    held_up = room.vote(cast.expert, row, 7, "1 in 200", seen=[first])

    assert (held_up.status_code, held_up.json()["code"]) == (409, "stale")
    assert levels(room.read("live", cast.expert)["my_vote"]) == ("10", "8", "")
    assert room.vote(cast.expert, row, 10, 8, seen=[first]).status_code == 200


def test_an_urgent_pool_on_five_levels_is_not_called_an_action_priority(cast, room, row):
    convert_scales(cast.owner, 5)
    room.round(row, {cast.expert: (5, 2, 2)})

    page = page_client(cast.facilitator).get(room.page("workshop")).text

    assert "<dt>Priority</dt>" in page
    assert "<dt>Action Priority</dt>" not in page
