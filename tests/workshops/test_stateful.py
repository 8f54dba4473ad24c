"""Whatever was acknowledged is stored, nothing else is, and the minutes agree with the worksheet.

The model learns only from answers. Any request may be held up on its way, or sent again as if its answer was lost.
"""

import math
import sys
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import pytest
from django.core.cache import cache
from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from risk.accounts.services import members
from risk.actions.services import actions
from risk.models import Action, Assessment, Member, Project
from risk.models.workshops import SealedVote
from risk.rows.services import rows
from scoring.scales import FACTORS
from tests.support import add_row, rate, scored
from tests.workshops.room import Room, levels

VOTERS = ("expert", "owner", "Supplier")
ABSTENTION = ("", "", "")
VOTER, ROW = st.sampled_from(VOTERS), st.integers(0, 1)
LEVELS = st.tuples(*[st.sampled_from(["2", "5", "9"])] * 3)
VOTE = st.one_of(LEVELS, st.tuples(*[st.sampled_from(["", "3", "8"])] * 3))
VOTES = st.dictionaries(VOTER, VOTE, min_size=1)
HELD_UP = st.sampled_from([False, False, False, True])

pytestmark = pytest.mark.slow


@dataclass
class Request:
    key: str
    who: Any
    command: str
    body: dict
    learn: Any
    answer: bytes | None = None


class Row:
    """What the answers so far say of one row."""

    def __init__(self):
        self.sealed, self.rounds, self.ratings, self.approved = {}, [], {}, set()
        self.agreed, self.decision, self.rated_outside, self.actions = ABSTENTION, None, False, []

    def rate(self, name, given):
        earlier = self.ratings.get(name, ABSTENTION)
        now = tuple(new or old for new, old in zip(given, earlier, strict=True))
        if now != earlier:
            self.ratings[name] = now
            self.approved.discard(name)
        return now != earlier

    def decide(self, decision):
        self.decision, self.rated_outside = decision, False
        if decision != "parked":
            self.approved |= {name for votes in self.rounds for name, vote in votes.items() if any(vote)}

    def team_levels(self, needs_approval):
        counting = [one for name, one in self.ratings.items() if name in self.approved or not needs_approval]
        pools = ([int(one[index]) for one in counting if one[index]] for index in range(3))
        means = (math.floor(sum(pool) / len(pool) + 0.5) if pool else None for pool in pools)
        return tuple(int(agreed) if agreed else mean for agreed, mean in zip(self.agreed, means, strict=True))


class Meeting(RuleBasedStateMachine):
    def __init__(self, room, sheet, clients):
        super().__init__()
        self.room, self.cast, self.sheet, self.clients = room, room.cast, sheet, clients
        self.rows, self.requests = defaultdict(Row), []
        self.live, self.paused, self.fixed, self.needs_approval = None, False, None, False
        cache.clear()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()

    def teardown(self):
        try:
            if self.live and not sys.exc_info()[0]:
                self.wind_up()
        finally:
            transaction.set_rollback(True)
            self.transaction.__exit__(None, None, None)

    def wind_up(self):
        """However far it got, every meeting ends, hears each request once more, and is edited afterwards."""
        if not self.fixed:
            self.end()
        self.send_again_or_late(len(self.requests))
        for row in range(len(self.sheet)):
            self.edit_after_the_end(row, ("7", "7", "7"))
        self.what_was_acknowledged_is_stored_and_nothing_else()
        self.minutes_agree_with_the_model()

    def send(self, command, learn, held_up=False, who=None, **body):
        self.requests.append(Request(f"key-{len(self.requests)}", who, command, body, learn))
        if not held_up:
            self.deliver(self.requests[-1])

    def deliver(self, request):
        address, headers = f"{self.room.address}{request.command}/", {"Idempotency-Key": request.key}
        response = self.room.client(request.who).post(address, request.body, headers=headers)
        if request.answer is not None:
            assert response.content == request.answer
        elif response.status_code < 300:
            assert not self.fixed or request.command == "end"
            request.answer = response.content
            if "row" in response.json():
                self.live = response.json()
            request.learn(response.json())
        else:
            assert response.status_code in ((403, 409) if self.fixed else (409,)), response.json()
            assert not (request.command == "vote" and self.takes(request.body))

    def takes(self, vote):
        is_open = (self.row_id, self.live["round"]) == (vote["failure_mode"], vote["round"])
        return is_open and self.live["phase"] == "voting" and not (self.paused or self.fixed)

    @property
    def row_id(self):
        return self.live["row"]["id"]

    @initialize(needs_approval=st.booleans())
    def start(self, needs_approval):
        self.needs_approval = needs_approval
        Project.objects.update(require_approval=needs_approval)
        self.open(0, new_round=True, held_up=False)

    @rule(row=ROW, new_round=st.booleans(), held_up=HELD_UP)
    def open(self, row, new_round, held_up):
        self.send("open", lambda _answer: None, held_up, failure_mode=self.sheet[row].pk, new_round=new_round)

    @rule(name=VOTER, vote=VOTE, held_up=HELD_UP)
    def vote(self, name, vote, held_up):
        body = {"failure_mode": self.row_id, "round": self.live["round"] or 1, "abstain": not any(vote)}

        def learn(answer):
            assert self.takes(body)
            assert levels(answer) == vote
            self.rows[body["failure_mode"]].sealed[name] = vote

        self.send("vote", learn, held_up, self.clients[name], **body, **dict(zip(FACTORS, vote, strict=True)))

    @rule(held_up=HELD_UP)
    def reveal(self, held_up):
        row = self.rows[self.row_id]

        def learn(_answer):
            if row.sealed:
                changes = [row.rate(name, vote) for name, vote in row.sealed.items()]
                row.rounds, row.sealed = [*row.rounds, row.sealed], {}
                if any(changes) and row.decision == "accepted":
                    row.decision = None

        self.send("reveal", learn, held_up, failure_mode=self.row_id)

    @precondition(lambda self: not (self.paused or self.fixed))
    @rule(row=ROW, first=VOTES, second=VOTES)
    def accept_and_vote_again(self, row, first, second):
        """Single steps alone would seldom get this far."""
        self.whole_round(row, first)
        self.accept(held_up=False)
        self.whole_round(row, second)

    @rule(row=ROW, votes=VOTES)
    def whole_round(self, row, votes):
        self.open(row, new_round=True, held_up=False)
        for name, vote in votes.items():
            self.vote(name, vote, held_up=False)
        self.reveal(held_up=False)

    @rule(held_up=HELD_UP)
    def accept(self, held_up):
        row = self.rows[self.row_id]

        def learn(_answer):
            voted = map(any, zip(*row.rounds[-1].values(), strict=True))
            row.agreed = tuple("" if is_voted else level for level, is_voted in zip(row.agreed, voted, strict=True))
            row.decide("accepted")

        self.send("accept", learn, held_up, failure_mode=self.row_id)

    @rule(agreed=LEVELS, held_up=HELD_UP)
    def agree(self, agreed, held_up):
        row = self.rows[self.row_id]

        def learn(_answer):
            row.agreed = agreed
            row.decide("agreed")

        body = dict(zip(FACTORS, agreed, strict=True), failure_mode=self.row_id, reason="Burst test")
        self.send("agree", learn, held_up, **body)

    @rule(held_up=HELD_UP)
    def park(self, held_up):
        row = self.rows[self.row_id]
        self.send("park", lambda _answer: row.decide("parked"), held_up, failure_mode=self.row_id)

    @rule(held_up=HELD_UP)
    def add_action(self, held_up):
        row, body = self.rows[self.row_id], {"failure_mode": self.row_id, "description": "Harder shaft"}
        self.send("actions", lambda answer: row.actions.append(answer["id"]), held_up, **body)

    @rule(held_up=HELD_UP)
    def pause_or_resume(self, held_up):
        def learn(answer):
            self.paused = answer["state"] == "paused"

        self.send("resume" if self.paused else "pause", learn, held_up)

    @precondition(lambda self: not self.paused)
    @rule(row=ROW, name=VOTER, vote=VOTE)
    def vote_into_a_pause(self, row, name, vote):
        self.open(row, new_round=True, held_up=False)
        self.pause_or_resume(held_up=False)
        self.vote(name, vote, held_up=False)
        self.pause_or_resume(held_up=False)

    @precondition(lambda self: self.paused)
    @rule()
    def resume(self):
        self.pause_or_resume(held_up=False)

    @rule(back=st.integers(1, 12))
    def send_again_or_late(self, back):
        for request in self.requests[-back:]:
            self.deliver(request)

    @precondition(lambda self: not self.fixed)
    @rule(row=ROW, given=LEVELS)
    def rate_outside_the_room(self, row, given):
        rate(self.cast.expert, self.sheet[row], *given)
        self.rows[self.sheet[row].pk].rated_outside |= self.rows[self.sheet[row].pk].rate("expert", given)

    @precondition(lambda self: not self.fixed and len(self.requests) > 25)
    @rule()
    def end(self):
        def learn(_answer):
            self.minutes_agree_with_the_model()
            self.fixed = self.minutes()
            assert self.fixed["unrevealed"] == sum(len(row.sealed) for row in self.rows.values())
            for row in self.sheet:
                self.rows[row.pk].sealed = {}
                assert levels(scored(self.cast.owner, row)) == self.rows[row.pk].team_levels(self.needs_approval)

        self.send("end", learn)

    @precondition(lambda self: self.fixed)
    @rule(row=ROW, given=LEVELS)
    def edit_after_the_end(self, row, given):
        owner, edited = self.cast.owner, self.sheet[row]
        rate(self.cast.expert, edited, *given)
        self.rows[edited.pk].rate("expert", given)
        rows.update(owner, [rows.Edit(edited.pk, {"name": f"Mode {given}"})])
        members.update(owner, self.cast.expert.pk, {"weight": int(given[0])})
        if self.rows[edited.pk].actions:
            actions.delete(owner, Action.objects.get(pk=self.rows[edited.pk].actions.pop()))

    def minutes(self):
        return self.room.read("minutes")

    @invariant()
    def what_was_acknowledged_is_stored_and_nothing_else(self):
        def stored(found, row, name):
            return {(one[0], one[1]): one[2:] for one in found.values_list(row, name, *FACTORS)}

        def expected(part):
            return {(pk, name): one for pk, row in self.rows.items() for name, one in getattr(row, part).items()}

        sealed = stored(SealedVote.objects, "round__topic__failure_mode", "participant__member__name")
        ratings = stored(Assessment.objects.standing().filter(source="expert"), "failure_mode", "member__name")
        assert (sealed, ratings) == (expected("sealed"), expected("ratings"))
        assert {one.pk for one in Action.objects.all()} == {pk for row in self.rows.values() for pk in row.actions}
        assert Member.objects.filter(is_guest=True).count() == 1

    @invariant()
    def minutes_agree_with_the_model(self):
        minutes = self.minutes()
        if self.fixed:
            assert minutes == self.fixed
            return
        topics = {topic["row"]["id"]: topic for topic in minutes["topics"]}
        assert topics.keys() == {pk for pk, row in self.rows.items() if row.rounds or row.decision or row.actions}
        for pk, topic in topics.items():
            row, decision, worksheet = self.rows[pk], topic["decision"], topic["worksheet"]
            assert [{vote["name"]: levels(vote) for vote in one["votes"]} for one in topic["rounds"]] == row.rounds
            assert [action["id"] for action in topic["actions"]] == row.actions
            assert levels(worksheet) == row.team_levels(self.needs_approval)
            assert (decision and decision["kind"]) == row.decision
            if row.decision in ("accepted", "agreed"):
                differs = levels(decision) != tuple(str(level or "") for level in levels(worksheet))
                assert differs == worksheet["changed_since_decision"]
                assert row.rated_outside or not differs


def test_any_meeting_stores_what_it_acknowledged_and_minutes_what_counts(cast):
    sheet = [add_row(cast.owner, name) for name in ("Seal leaks", "Bearing seizes")]
    room = Room(cast)
    clients = {"expert": room.client(cast.expert), "owner": room.client(cast.owner), "Supplier": room.guest()}
    limits = settings(max_examples=12, stateful_step_count=20, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(lambda: Meeting(room, sheet, clients), settings=limits)
