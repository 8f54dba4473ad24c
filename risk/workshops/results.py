"""Revealed rounds and decisions as plain data, for one reader. Every read of revealed votes starts here."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from risk import access
from risk.models.workshops import Round, Topic, Vote
from risk.workshops import tally
from risk.workshops.seats import Seat
from scoring.scales import FACTORS

Data = dict[str, Any]
_BATCH = 500


def of_topics(seat: Seat, topics: Sequence[Topic]) -> dict[int, Data]:
    """The `rounds` and the `decision` of each topic, by its id."""
    found: dict[int, Data] = {}
    for start in range(0, len(topics), _BATCH):
        found |= _of_batch(seat, topics[start : start + _BATCH])
    return found


def _of_batch(seat: Seat, topics: Sequence[Topic]) -> dict[int, Data]:
    rounds = list(Round.objects.filter(topic__in=[topic.pk for topic in topics], revealed_at__isnull=False))
    hidden = _hidden_topics(seat, topics)
    votes = defaultdict(list)
    if rounds:
        for vote in Vote.objects.filter(round__topic__in={one.topic_id for one in rounds} - hidden).values(
            "round", "participant", "participant__member__name", "readings", *FACTORS
        ):
            votes[vote["round"]].append(_vote(seat, vote))
    shown: dict[int, list[Data]] = defaultdict(list)
    for one in rounds:
        earlier = shown[one.topic_id]
        earlier.append(_round(one, votes[one.pk], earlier[-1] if earlier else None, one.topic_id in hidden))
    return {topic.pk: {"rounds": shown[topic.pk], "decision": _decision(topic, topic.pk in hidden)} for topic in topics}


def _hidden_topics(seat: Seat, topics: Sequence[Topic]) -> set[int]:
    """In a blind project an expert sees others' votes, like their ratings, only of rows that they have rated."""
    if not access.is_blind(seat.member):
        return set()
    own = access.own_assessments(seat.member).filter(
        stage=seat.workshop.stage, failure_mode__in=[topic.failure_mode_id for topic in topics]
    )
    rated = set(own.values_list("failure_mode_id", flat=True))
    return {topic.pk for topic in topics if topic.failure_mode_id not in rated}


def _vote(seat: Seat, vote: Any) -> Data:
    named = not seat.workshop.hide_names
    return {
        "participant": vote["participant"] if named else None,
        "name": vote["participant__member__name"] if named else None,
        "mine": bool(seat.participant and seat.participant.pk == vote["participant"]),
        **{factor: vote[factor] for factor in FACTORS},
        "abstained": not any(vote[factor] for factor in FACTORS),
        "readings": vote["readings"],
    }


def _by_value(vote: Data) -> list[Any]:
    """Not the order of arrival, which would give hidden names away."""
    levels = [-vote["readings"].get(factor, {}).get("level", 0) for factor in FACTORS]
    return [*levels, *(vote[factor] for factor in FACTORS), vote["name"] or ""]


def _round(round_: Round, votes: list[Data], earlier: Data | None, hidden: bool) -> Data:
    result = round_.result
    spread = {} if hidden else result.get("spread", {})
    # The pool of one voter is that voter's own rating.
    lone = hidden and any(factor["raters"] == 1 for factor in result.get("spread", {}).values())
    votes.sort(key=_by_value)
    return {
        "number": round_.number,
        "revealed_at": round_.revealed_at,
        "hidden": hidden,
        "top": result.get("top", 10),
        "votes": votes,
        "pool": None if lone else result.get("pool"),
        "priority_range": [] if hidden else result.get("priority_range", []),
        "if_accepted": None if hidden else result.get("if_accepted"),
        "spread": {factor: figures | _extremes(factor, figures, votes) for factor, figures in spread.items()},
        "consensus": not any(figures["disagreement"] for figures in spread.values()) if spread else None,
        "trend": tally.trend(earlier["spread"], spread) if earlier else None,
    }


def _extremes(factor: str, figures: Data, votes: list[Data]) -> Data:
    def names(level: int) -> list[str]:
        at_level = [vote for vote in votes if vote["readings"].get(factor, {}).get("level") == level]
        return sorted(vote["name"] for vote in at_level if vote["name"])

    return {"lowest_by": names(figures["lowest"]), "highest_by": names(figures["highest"])}


def _decision(topic: Topic, hidden: bool) -> Data | None:
    if not topic.decision:
        return None
    withheld = hidden and topic.decision == Topic.Decision.ACCEPTED
    return {
        "kind": topic.decision,
        "label": topic.get_decision_display(),
        **(dict.fromkeys(FACTORS, "") if withheld else topic.ratings),
        "reason": topic.reason,
        "decided_at": topic.decided_at,
    }
