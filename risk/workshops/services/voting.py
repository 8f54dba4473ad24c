"""Casting a vote. A whole room does this at once and one after another, so it reads as little as it can."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from threading import Lock
from typing import NamedTuple

from django.db import connection
from django.db.models import F
from django.utils.translation import gettext as _

from risk.core.errors import Conflict, Invalid, NotFound, Stale
from risk.core.writing import Values, writing
from risk.models import FailureMode, Member, Project, Role
from risk.models.workshops import Workshop
from risk.workshops import ballot_box
from risk.workshops.queries.results import Data
from risk.workshops.services import attendance
from risk.workshops.services.writing import read_ratings
from scoring.scales import FACTORS

# SQLite has one writer at a time, and the others sleep ever longer between tries. Waiting here leaves no gaps.
_turn = Lock()

_OPEN_ROUND = """
    SELECT w.state, w.phase, f.id, f.state, r.id, r.number, r.revealed_at IS NOT NULL, p.id
    FROM risk_workshop w
    LEFT JOIN risk_topic t ON t.id = w.topic_id
    LEFT JOIN risk_failuremode f ON f.id = t.failure_mode_id
    LEFT JOIN risk_round r ON r.id = w.round_id
    LEFT JOIN risk_participant p ON p.workshop_id = w.id AND p.member_id = %s AND p.removed_at IS NULL
    WHERE w.id = %s AND w.project_id = %s
"""


class _OpenRound(NamedTuple):
    state: str
    phase: str
    row_id: int | None
    row_state: str | None
    round_id: int
    number: int | None
    revealed: bool
    participant_id: int | None

    @classmethod
    def of(cls, voter: Member, workshop_id: int) -> "_OpenRound":
        with connection.cursor() as cursor:
            cursor.execute(_OPEN_ROUND, [voter.pk, workshop_id, voter.project_id])
            if (found := cursor.fetchone()) is None:
                raise NotFound
        return cls(*found)

    def refusal(self, row_id: int, number: int | None) -> str | None:
        if self.state == Workshop.State.ENDED:
            return _("The workshop has ended, so your vote was not counted.")
        if self.state == Workshop.State.PAUSED:
            return _("The workshop was paused, so your vote was not counted.")
        if (self.row_id, self.row_state) != (row_id, FailureMode.State.LIVE) or self.number is None:
            return _("That row was not open for voting, so your vote was not counted.")
        if self.revealed or (number or self.number) < self.number:
            return _("The votes of that round have been revealed, so yours came too late and was not counted.")
        if number not in (None, self.number):
            return _("That round has not begun, so your vote was not counted.")
        if self.phase != Workshop.Phase.VOTING:
            return _("That row has been parked, so your vote was not counted.")
        return None


def cast(
    by: Member,
    workshop_id: int,
    row_id: int,
    values: Values,
    *,
    abstain: bool = False,
    number: int | None = None,
    seen: Sequence[Values] | None = None,
) -> Data:
    """Cast or replace the member's vote, and return it.

    `number` is the round that they had before them, and `seen` the votes of theirs that their screen knew of.

    Nothing is logged and the project's version stays, so a vote leaves no trace outside the ballot box.
    """
    with _turn if connection.vendor == "sqlite" else nullcontext(), writing(by, Role.EXPERT) as write:
        now = _OpenRound.of(by, workshop_id)
        if refusal := now.refusal(row_id, number):
            raise Conflict(refusal)
        given = read_ratings(write.project, values)
        if abstain and any(given.values()):
            raise Invalid.field("abstain", _("Either give ratings or abstain, not both."))
        if not (abstain or any(given.values())):
            raise Invalid.field("severity", _("Give at least one of the three ratings, or abstain."))
        participant_id = (
            now.participant_id or attendance.ensure_participant(write, Workshop.objects.get(pk=workshop_id)).pk
        )
        if seen is not None and (stored := ballot_box.own(now.round_id, participant_id)):
            _refuse_if_unseen(write.project, stored, [given, *seen])
        if (version := ballot_box.put(now.round_id, participant_id, given)) == 1:
            Workshop.objects.filter(pk=workshop_id).update(voted=F("voted") + 1, version=F("version") + 1)
        return {"failure_mode": row_id, "round": now.number, **given, "abstained": abstain, "version": version}


def _refuse_if_unseen(project: Project, stored: Values, seen: Sequence[Values]) -> None:
    """A vote that was held up on one device must not undo a later one from another."""
    for vote in seen:
        with suppress(Invalid):
            if read_ratings(project, vote) == {factor: stored[factor] for factor in FACTORS}:
                return
    raise Stale(_("You voted on another device meanwhile, so this was not counted."), conflicts=[])
