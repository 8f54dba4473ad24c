"""Revealed rounds and decisions as plain data. Every read of revealed votes starts here, and ends in `for_seat`."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from risk import access
from risk.models.workshops import Round, Topic, Vote, Workshop
from risk.workshops import tally
from risk.workshops.seats import Seat
from scoring.scales import FACTORS

Data = dict[str, Any]


def outcomes(workshop: Workshop, topics: Sequence[Topic]) -> dict[int, Data]:
    """The `rounds` and the `decision` of each topic, by its id."""
    only = {"topic": topics[0]} if len(topics) == 1 else {"topic__workshop": workshop}
    rounds = list(Round.objects.filter(revealed_at__isnull=False, **only))
    votes = defaultdict(list)
    if rounds:
        cast = Vote.objects.filter(round__in=Round.objects.filter(**only))
        for vote in cast.values("round", "participant", "participant__member__name", "readings", *FACTORS):
            votes[vote["round"]].append(_vote(vote, named=not workshop.hide_names))
    shown: dict[int, list[Data]] = defaultdict(list)
    for one in rounds:
        earlier = shown[one.topic_id]
        earlier.append(_round(one, sorted(votes[one.pk], key=_by_value), earlier[-1] if earlier else None))
    return {topic.pk: {"rounds": shown[topic.pk], "decision": _decision(topic)} for topic in topics}


def hidden_rows(seat: Seat, row_ids: Collection[int]) -> set[int]:
    """In a blind project an expert sees others' votes, like their ratings, only of rows that they have rated."""
    if not access.is_blind(seat.member):
        return set()
    own = access.own_assessments(seat.member).filter(stage=seat.workshop.stage).order_by()
    if len(row_ids) == 1:
        own = own.filter(failure_mode__in=row_ids)
    return set(row_ids) - set(own.values_list("failure_mode_id", flat=True))


def has_voted(seat: Seat, outcome: Data) -> bool:
    """Whether the seat has a revealed rating of this row, which spares asking `hidden_rows`."""
    votes = (vote for one in outcome["rounds"] for vote in one["votes"])
    return any(_is_own(seat, vote) and vote["readings"] for vote in votes)


def for_seat(seat: Seat, outcome: Data, hidden: bool) -> Data:
    """What one reader may see of an outcome."""
    rounds, decision = outcome["rounds"], outcome["decision"]
    if hidden:
        if decision and decision["kind"] == Topic.Decision.ACCEPTED:
            decision = decision | dict.fromkeys(FACTORS, "")
        return {"rounds": [_blinded(one) for one in rounds], "decision": decision}
    unnamed = {"participant": None} if seat.workshop.hide_names else {}
    rounds = [
        one | {"votes": [vote | unnamed | {"mine": _is_own(seat, vote)} for vote in one["votes"]]} for one in rounds
    ]
    return {"rounds": rounds, "decision": decision}


def _is_own(seat: Seat, vote: Data) -> bool:
    return seat.participant is not None and seat.participant.pk == vote["participant"]


def _blinded(round_: Data) -> Data:
    # The pool of one voter is that voter's own rating.
    lone = any(figures["raters"] == 1 for figures in round_["spread"].values())
    return {
        **{name: round_[name] for name in ("number", "revealed_at", "top")},
        **dict.fromkeys(("if_accepted", "consensus", "trend")),
        "hidden": True,
        "votes": [],
        "pool": None if lone else round_["pool"],
        "priority_range": [],
        "spread": {},
    }


def _vote(vote: Any, named: bool) -> Data:
    return {
        "participant": vote["participant"],
        "name": vote["participant__member__name"] if named else None,
        **{factor: vote[factor] for factor in FACTORS},
        "abstained": not any(vote[factor] for factor in FACTORS),
        "readings": vote["readings"],
    }


def _by_value(vote: Data) -> list[Any]:
    """Not the order of arrival, which would give hidden names away."""
    levels = [-vote["readings"].get(factor, {}).get("level", 0) for factor in FACTORS]
    return [*levels, *(vote[factor] for factor in FACTORS), vote["name"] or ""]


def _round(round_: Round, votes: list[Data], earlier: Data | None) -> Data:
    result = round_.result
    spread = result.get("spread", {})
    return {
        "number": round_.number,
        "revealed_at": round_.revealed_at,
        "hidden": False,
        "top": result.get("top", 10),
        "votes": votes,
        "pool": result.get("pool"),
        "priority_range": result.get("priority_range", []),
        "if_accepted": result.get("if_accepted"),
        "spread": {factor: figures | _extremes(factor, figures, votes) for factor, figures in spread.items()},
        "consensus": not any(figures["disagreement"] for figures in spread.values()) if spread else None,
        "trend": tally.trend(earlier["spread"], spread) if earlier else None,
    }


def _extremes(factor: str, figures: Data, votes: list[Data]) -> Data:
    def names(level: int) -> list[str]:
        at_level = [vote for vote in votes if vote["readings"].get(factor, {}).get("level") == level]
        return sorted(vote["name"] for vote in at_level if vote["name"])

    return {"lowest_by": names(figures["lowest"]), "highest_by": names(figures["highest"])}


def _decision(topic: Topic) -> Data | None:
    if not topic.decision:
        return None
    return {
        "kind": topic.decision,
        "label": topic.get_decision_display(),
        **topic.ratings,
        "reason": topic.reason,
        "decided_at": topic.decided_at,
    }
