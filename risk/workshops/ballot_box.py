"""The only code that touches sealed votes. A voter can see their own; anyone else learns only who has voted."""

from collections.abc import Mapping

from django.db.models import QuerySet

from risk.models import Project, Role
from risk.models.workshops import Participant, Round, SealedVote, Vote, Workshop


def _counting(round_id: int) -> QuerySet[SealedVote]:
    """A vote lapses if its voter loses the right to rate before the reveal."""
    votes = SealedVote.objects.filter(round_id=round_id, participant__member__removed_at=None)
    return votes.exclude(participant__member__role=Role.VIEWER)


def put(round_id: int, participant_id: int, ratings: Mapping[str, str]) -> bool:
    """Replace the participant's vote, and return whether it is their first. The caller holds the project's lock."""
    if SealedVote.objects.filter(round_id=round_id, participant_id=participant_id).update(**ratings):
        return False
    SealedVote.objects.create(round_id=round_id, participant_id=participant_id, **ratings)
    return True


def own(round_id: int, participant: Participant) -> dict[str, str] | None:
    vote = SealedVote.objects.filter(round_id=round_id, participant=participant).first()
    return vote.ratings if vote else None


def voters(round_id: int) -> set[int]:
    """The ids of the participants who have voted or abstained."""
    return set(_counting(round_id).values_list("participant_id", flat=True))


def holds_votes(project: Project) -> bool:
    return SealedVote.objects.filter(round__topic__workshop__project=project).exists()


def unseal(round_: Round) -> list[Vote]:
    """Empty the box into votes that are not yet saved. Their order says nothing of who voted first."""
    sealed = list(_counting(round_.pk).select_related("participant__member").order_by("participant_id"))
    SealedVote.objects.filter(round=round_).delete()
    return [
        Vote(round=round_, participant=vote.participant, weight=vote.participant.member.weight, **vote.ratings)
        for vote in sealed
    ]


def destroy_votes_of(participant: Participant) -> None:
    SealedVote.objects.filter(participant=participant).delete()


def destroy_unrevealed_rounds(workshop: Workshop) -> None:
    Round.objects.filter(topic__workshop=workshop, revealed_at=None).delete()
