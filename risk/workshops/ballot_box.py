"""The only code that touches sealed votes. A voter can see their own; anyone else learns only who has voted."""

from collections.abc import Callable, Mapping
from typing import Any

from django.db import connection
from django.db.models import Count, QuerySet

from risk.models import Role
from risk.models.workshops import Participant, Ratings, Round, SealedVote, Vote, Workshop
from scoring.scales import FACTORS

# For a query that has the workshop as `w`, and the asker's own seat as `p`.
OWN_VERSION_SQL = "(SELECT version FROM risk_sealedvote WHERE round_id = w.round_id AND participant_id = p.id)"

_PUT = """
    INSERT INTO risk_sealedvote (round_id, participant_id, severity, occurrence, detection, as_given, version)
    VALUES (%s, %s, %s, %s, %s, '{}', 1)
    ON CONFLICT (round_id, participant_id) DO UPDATE SET
        severity = excluded.severity, occurrence = excluded.occurrence, detection = excluded.detection,
        as_given = excluded.as_given, version = risk_sealedvote.version + 1
"""
_VERSION = "SELECT version FROM risk_sealedvote WHERE round_id = %s AND participant_id = %s"


def _counting(**where: Any) -> QuerySet[SealedVote]:
    """A vote lapses if its voter loses the right to rate before the reveal."""
    votes = SealedVote.objects.filter(participant__member__removed_at=None, **where)
    return votes.exclude(participant__member__role=Role.VIEWER).exclude(participant__member__user__is_active=False)


def put(round_id: int, participant_id: int, ratings: Mapping[str, str]) -> int:
    """Replace the participant's vote, and return its version: 1 for a first. The caller holds the project's lock."""
    with connection.cursor() as cursor:
        cursor.execute(_PUT, [round_id, participant_id, *(ratings[factor] for factor in FACTORS)])
        cursor.execute(_VERSION, [round_id, participant_id])
        return int(cursor.fetchone()[0])


def own(round_id: int, participant_id: int) -> dict[str, Any] | None:
    """The three ratings, and the vote's `version`."""
    vote = SealedVote.objects.filter(round_id=round_id, participant_id=participant_id).first()
    return {**vote.ratings, "version": vote.version} if vote else None


def voters(round_id: int) -> set[int]:
    """The ids of the participants who have voted or abstained."""
    return set(_counting(round_id=round_id).values_list("participant_id", flat=True))


def waiting(workshop: Workshop) -> dict[int, int]:
    """How many votes wait for their reveal, by the row's id."""
    votes = _counting(round__topic__workshop=workshop).order_by()
    return dict(votes.values_list("round__topic__failure_mode").annotate(Count("pk")))


def convert_to_scales(workshop: Workshop, carry_over: Callable[[Ratings], bool]) -> None:
    """Put the sealed votes on new scales. `carry_over` changes one in place, and says whether it did."""
    votes = SealedVote.objects.filter(round__topic__workshop=workshop)
    SealedVote.objects.bulk_update([vote for vote in votes if carry_over(vote)], [*FACTORS, "as_given"])


def unseal(round_: Round) -> list[Vote]:
    """Empty the box into votes that are not yet saved. Their order says nothing of who voted first."""
    sealed = list(_counting(round_id=round_.pk).select_related("participant__member").order_by("participant_id"))
    SealedVote.objects.filter(round=round_).delete()
    return [
        Vote(round=round_, participant=vote.participant, weight=vote.participant.member.weight, **vote.ratings)
        for vote in sealed
    ]


def destroy_votes_of(participant: Participant) -> None:
    SealedVote.objects.filter(participant=participant).delete()


def destroy_unrevealed_rounds(workshop: Workshop) -> None:
    Round.objects.filter(topic__workshop=workshop, revealed_at=None).delete()
