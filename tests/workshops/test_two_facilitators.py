"""A command from a screen that is behind never acts on what its facilitator has not seen."""

import json
import re

import pytest

from risk.models import Assessment
from risk.ratings.services import reviews
from tests.support import add_row, page_client, rate
from tests.workshops.room import levels


def body_after(room, pattern):
    screen = page_client(room.cast.facilitator).get(room.page("workshop")).text
    return json.loads(re.search(f"{pattern}data-body='(.*?)'", screen)[1])


def body_on_screen(room, command):
    return body_after(room, f'{command}/" ')


def body_of_key(room, key):
    return body_after(room, f'data-key="{key}" [^>]*')


def agreed():
    return [(*one.ratings.values(), one.rationale) for one in Assessment.objects.standing().filter(source="agreed")]


def test_a_pool_is_not_accepted_from_the_screen_of_an_earlier_round(cast, room, row):
    room.round(row, {cast.expert: (8, 6, 6)})
    behind = body_on_screen(room, "accept")
    room.round(row, {cast.expert: (1, 1, 1)})

    refused = room.post("accept", **behind)

    assert (refused.status_code, room.read("live")["decision"]) == (409, None)
    assert "in round 2 now" in refused.json()["detail"]
    assert levels(room.do("accept", **body_on_screen(room, "accept"))["decision"]) == ("1", "1", "1")


def test_a_late_reveal_leaves_the_next_round_sealed(cast, room, row):
    room.open(row)
    behind = body_on_screen(room, "reveal")
    room.round(row, {cast.expert: (8,)})
    room.open(row)
    room.vote(cast.expert, row, 5)

    assert (room.post("reveal", **behind).status_code, room.read("live")["phase"]) == (409, "voting")


@pytest.mark.parametrize(("command", "after"), [("accept", []), ("agree", [("4", "", "", "Ours")])])
def test_an_agreed_rating_that_was_not_seen_is_shown_before_it_is_replaced(cast, room, row, command, after):
    room.round(row, {cast.expert: (4, 4, 4)})
    body = body_on_screen(room, "accept") | {"reason": "Ours"} | ({"severity": 4} if command == "agree" else {})
    rate(cast.owner, row, 10, source="agreed", rationale="A law applies")

    refused = room.post(command, **body)

    assert (refused.status_code, agreed()) == (409, [("10", "", "", "A law applies")])
    assert "10 / – / –: “A law applies”" in refused.json()["detail"]
    version = refused.json()["conflicts"][0]["version"]
    assert body_on_screen(room, "accept")["version"] == version
    room.do(command, **body | {"version": version})
    assert agreed() == after


def test_the_screen_says_what_accepting_gives_after_a_rating_from_outside(cast, room, row):
    room.round(row, {cast.expert: (4, 4, 4)})
    rate(cast.owner, row, 8, 4, 4)

    screen = page_client(cast.facilitator).get(room.page("workshop")).text

    assert re.search(r"Accepting the pool gives.*?<b>(\d+)</b>", screen)[1] == "6"
    assert levels(room.do("accept")["decision"]) == ("6", "4", "4")


def test_a_row_that_was_decided_meanwhile_is_not_parked(cast, room, row):
    room.round(row, {cast.expert: (8, 6, 6)})
    room.do("accept")

    refused = room.post("park", reason="Needs data", if_undecided="true")

    assert (refused.status_code, room.read("live")["decision"]["kind"]) == (409, "accepted")
    assert "pool accepted" in refused.json()["detail"]


def test_next_row_and_vote_again_from_a_screen_that_is_behind_move_nothing(cast, room, row):
    second, third = (add_row(cast.owner, name) for name in ("Seizes", "Cracks"))
    room.do("agenda", failure_modes=[second.pk, third.pk])
    room.round(row, {cast.expert: (8, 6, 6)})
    room.do("accept")
    next_row, vote_again = (body_of_key(room, key) for key in "nv")
    room.do("open", **vote_again)
    room.vote(cast.expert, row, 5)
    room.do("reveal")

    assert "in round 2 now" in room.post("open", **vote_again).json()["detail"]
    room.do("open", **next_row)
    assert "Another row is open now" in room.post("open", **next_row).json()["detail"]
    assert room.read("live")["row"]["id"] == second.pk


def test_a_pool_of_rejected_votes_cannot_be_accepted(cast, room, row):
    room.round(row, {cast.expert: (3, 3, 3), cast.owner: (9, 9, 9)})
    reviews.reject(cast.facilitator, Assessment.objects.values_list("pk", flat=True), "Wrong row")

    refused = room.post("accept")

    assert (refused.status_code, room.read("live")["decision"]) == (409, None)
    assert refused.json()["detail"] in page_client(cast.facilitator).get(room.page("workshop")).text
