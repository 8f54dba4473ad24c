"""Turning revealed votes into their members' assessments, and taking that back."""

from collections.abc import Sequence

from risk.core.writing import Write
from risk.models import Assessment, FailureMode, Review, Source
from risk.models.workshops import Participant, Round, Topic, Vote, Workshop
from risk.projects.queries.scale_history import ScaleHistory
from risk.ratings.services import ratings
from risk.workshops.queries import tally
from scoring.scales import FACTORS


def record(write: Write, topic: Topic, round_: Round, votes: Sequence[Vote]) -> None:
    """Store the votes and the round's result. A factor that a voter skipped keeps their earlier rating.

    A pool that was accepted before is no decision once its ratings have changed.
    """
    workshop = topic.workshop
    round_.result = tally.count(votes, write.project)
    standing = Assessment.objects.standing().filter(
        failure_mode=topic.failure_mode_id, stage=workshop.stage, source=Source.EXPERT
    )
    earlier = {one.member_id: one for one in standing}
    origin = ratings.vote_note(round_.number, workshop.title)
    changing, entries = [], []
    for vote in votes:
        member, given = vote.participant.member, {factor: vote.ratings[factor] for factor in vote.readings}
        old = earlier.get(member.pk)
        repeats = old and old.status != Review.REJECTED and given.items() <= old.ratings.items()
        if given and not repeats:
            vote.replaced = old
            changing.append(vote)
            said = given | {"rationale": _own_reason(old) or origin}
            entries.append(ratings.Entry(topic.failure_mode_id, said, workshop.stage, member=member, is_vote=True))
    for vote, assessment in zip(changing, ratings.record(write.by, entries), strict=True):
        vote.assessment = assessment
    Vote.objects.bulk_create(votes)
    _save_result(write, topic, round_)
    if changing and topic.decision == Topic.Decision.ACCEPTED:
        _undecide(topic.pk)


def _own_reason(rating: Assessment | None) -> str:
    """What the expert wrote, as against the note that an earlier reveal left."""
    if rating is None or rating.status == Review.REJECTED:
        return ""
    return "" if ratings.is_vote_note(rating.rationale) else rating.rationale


def _undecide(topic_id: int) -> None:
    Topic.objects.filter(pk=topic_id).update(decision="", reason="", decided_at=None, **ratings.WITHDRAWN)


def _save_result(write: Write, topic: Topic, round_: Round) -> None:
    if voted := round_.result["spread"]:
        round_.result["if_accepted"] = tally.if_accepted(write.project, topic, voted)
    round_.save()


def take_back(write: Write, workshop: Workshop, participant: Participant) -> None:
    """Delete their votes, give them back the ratings that they had before, and count those rounds again.

    After the end only the ratings go back: the rounds are part of the record.
    """
    theirs = list(participant.votes.select_related("round__topic__failure_mode", "replaced"))
    _restore_ratings(write, participant, theirs)
    if workshop.has_ended:
        return
    participant.votes.all().delete()
    latest: dict[int, Round] = {}
    for round_ in (vote.round for vote in theirs):
        round_.topic.workshop = workshop
        votes = list(round_.votes.select_related("participant"))
        round_.result = tally.count(votes, write.project)
        Vote.objects.bulk_update(votes, ["readings"])
        _save_result(write, round_.topic, round_)
        latest[round_.topic_id] = round_
    for round_ in latest.values():
        _revise_acceptance(workshop, round_)


def _restore_ratings(write: Write, participant: Participant, votes: Sequence[Vote]) -> None:
    replaced = {vote.assessment_id: vote.replaced for vote in votes if vote.assessment_id}
    scales, history, entries = write.project.rating_scales(), ScaleHistory.of(write.project), []
    for standing in (
        Assessment.objects.standing().filter(pk__in=list(replaced)).select_related("failure_mode", "member")
    ):
        old: Assessment | None = standing
        while old and old.pk in replaced:
            old = replaced[old.pk]
        values = dict(ratings.WITHDRAWN)
        if old and old.status != Review.REJECTED:
            values = tally.within_scales(history.today(old), scales) | {"rationale": old.rationale}
        if standing.failure_mode.state == FailureMode.State.LIVE:
            entries.append(
                (old, ratings.Entry(standing.failure_mode_id, values, standing.stage, member=participant.member))
            )
        else:
            # A deleted row takes no new rating, but must not bring this one back when it is restored.
            write.change(standing, {"superseded_at": write.now}, verb="withdrew")
    restored = ratings.record(write.by, [entry for _old, entry in entries])
    for (old, _entry), new in zip(entries, restored, strict=True):
        if old and new and old.status == Review.APPROVED:
            write.change(
                new, {name: getattr(old, name) for name in ("status", "reviewed_by", "reviewed_at")}, verb="approved"
            )


def _revise_acceptance(workshop: Workshop, round_: Round) -> None:
    """An accepted pool follows its round, and is no decision at all once that has no ratings left."""
    later = round_.topic.rounds.filter(number__gt=round_.number, revealed_at__isnull=False)
    if round_.topic.decision != Topic.Decision.ACCEPTED or later.exists():
        return
    if (levels := round_.result.get("if_accepted")) and any(levels[factor] for factor in round_.result["spread"]):
        Topic.objects.filter(pk=round_.topic_id).update(**{factor: str(levels[factor] or "") for factor in FACTORS})
        return
    _undecide(round_.topic_id)
    if workshop.topic_id == round_.topic_id and workshop.phase == Workshop.Phase.DECIDED:
        workshop.phase = Workshop.Phase.REVEALED
