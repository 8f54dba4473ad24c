"""Revealed rounds and decisions as plain data. Every read of revealed votes starts here, and ends in `for_seat`."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from risk.core import blind_votes
from risk.models.workshops import Round, Topic, Vote, Workshop
from risk.workshops.queries import seats, tally
from risk.workshops.queries.seats import Seat
from scoring.scales import FACTORS

Data = dict[str, Any]


def recorded(workshop: Workshop, topics: Sequence[Topic]) -> dict[int, Data]:
    """The `rounds` and the `decision` of each topic by its id, as the minutes store them: with names, and as JSON."""
    only = {"topic": topics[0]} if len(topics) == 1 else {"topic__workshop": workshop}
    revealed = list(Round.objects.filter(revealed_at__isnull=False, **only))
    votes, rounds = defaultdict(list), defaultdict(list)
    if revealed:
        cast = Vote.objects.filter(round__in=Round.objects.filter(**only))
        names = seats.names(workshop.participants.select_related("member__user"))
        for vote in cast.values("round", "participant", "readings", *FACTORS):
            vote["name"] = names[vote["participant"]]
            votes[vote.pop("round")].append(vote)
    for one in revealed:
        moment = _written(one.revealed_at)
        rounds[one.topic_id].append(
            {"number": one.number, "revealed_at": moment, "result": one.result, "votes": votes[one.pk]}
        )
    return {topic.pk: {"rounds": rounds[topic.pk], "decision": _recorded_decision(topic)} for topic in topics}


def _recorded_decision(topic: Topic) -> Data | None:
    if not topic.decision:
        return None
    return {"kind": topic.decision, **topic.ratings, "reason": topic.reason, "decided_at": _written(topic.decided_at)}


def _written(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None


def outcome(record: Data, *, named: bool) -> Data:
    """One topic's record, with all that follows from it."""
    rounds: list[Data] = []
    for one in record["rounds"]:
        rounds.append(_round(one, named, rounds[-1] if rounds else None))
    return {"rounds": rounds, "decision": record["decision"] and _decision(record["decision"], rounds)}


def own_factors(seat: Seat, outcome: Data) -> set[str]:
    """Those that the seat has rated in a revealed round."""
    votes = (vote for one in outcome["rounds"] for vote in one["votes"])
    return {factor for vote in votes if _is_own(seat, vote) for factor in vote["readings"]}


def with_own_votes(seat: Seat, round_: Data) -> Data:
    own = seat.participant and seat.participant.pk
    return round_ | {"votes": [vote for vote in round_["votes"] if vote["participant"] == own]}


def for_seat(seat: Seat, outcome: Data, unrated: Collection[str], worksheet: Data | None = None) -> Data:
    """What one reader may see of an outcome. `unrated` comes from `blind_votes.unrated_factors`."""
    unnamed = {"participant": None} if seat.workshop.hide_names else {}
    rounds = []
    for one in outcome["rounds"]:
        shown = blind_votes.of_round(one, unrated)
        votes = sorted(shown["votes"], key=_by_value)
        rounds.append(shown | {"votes": [vote | unnamed | {"mine": _is_own(seat, vote)} for vote in votes]})
    latest = outcome["rounds"][-1] if rounds else None
    return {
        "rounds": rounds,
        "decision": outcome["decision"] and blind_votes.of_decision(outcome["decision"], latest, unrated, worksheet),
    }


def _is_own(seat: Seat, vote: Data) -> bool:
    return seat.participant is not None and seat.participant.pk == vote["participant"]


def _by_value(vote: Data) -> list[Any]:
    """Not the order of arrival, which would give hidden names away."""
    levels = [-vote["readings"].get(factor, {}).get("level", 0) for factor in FACTORS]
    return [*levels, *(vote[factor] for factor in FACTORS), vote["name"] or ""]


def _round(record: Data, named: bool, earlier: Data | None) -> Data:
    result = record["result"]
    spread = result.get("spread", {})
    votes = [
        vote | {"name": vote["name"] if named else None, "abstained": not any(vote[factor] for factor in FACTORS)}
        for vote in record["votes"]
    ]
    return {
        "number": record["number"],
        "revealed_at": datetime.fromisoformat(record["revealed_at"]),
        "hidden": False,
        "withheld": [],
        "top": result.get("top", 10),
        "votes": votes,
        "abstentions": sum(vote["abstained"] for vote in votes),
        "voters": sum(not vote["abstained"] for vote in votes),
        "compares": any(figures["raters"] > 1 for figures in spread.values()),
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


def _decision(record: Data, rounds: list[Data]) -> Data:
    pool = rounds[-1]["pool"] if rounds and record["kind"] == Topic.Decision.ACCEPTED else None
    differs = pool and any(record[factor] not in ("", str(pool[factor] or "")) for factor in FACTORS)
    return record | {
        "label": str(Topic.Decision(record["kind"]).label),
        "decided_at": record["decided_at"] and datetime.fromisoformat(record["decided_at"]),
        "differs_from_round": bool(differs),
    }
