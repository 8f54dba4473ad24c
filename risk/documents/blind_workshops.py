"""Taking out of a file's workshops what blind rating keeps from whoever exports it."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import Any

from risk.core import access, blind_votes
from risk.core.record_types import Record
from risk.models import Member
from risk.models.workshops import Topic
from scoring.scales import FACTORS

Unrated = Callable[[int, int], Collection[str]]


def withhold(body: dict[str, Any], reader: Member) -> None:
    """Changes `body` in place."""
    if not access.is_blind(reader):
        return
    numbers = {row["id"]: row["number"] for row in body["failure_modes"]}
    stages = {workshop["id"]: workshop["stage"] for workshop in body["workshops"]}
    at_stage = {stage: blind_votes.unrated_factors(reader, stage, numbers) for stage in set(stages.values())}

    def unrated(workshop_id: int, row_id: int) -> set[str]:
        return at_stage[stages[workshop_id]][row_id]

    _withhold_votes(body, unrated)
    for minutes in body["minutes"]:
        topics = minutes["contents"]["topics"]
        topics.sort(key=lambda topic: topic["row"]["number"])
        for topic in topics:
            _withhold_minuted(topic, unrated(minutes["workshop"], topic["row"]["id"]))
    _hide_order(body, numbers)


def _withhold_votes(body: dict[str, Any], unrated: Unrated) -> None:
    of_topic = {topic["id"]: unrated(topic["workshop"], topic["failure_mode"]) for topic in body["topics"]}
    body["rounds"] = [seen for one in body["rounds"] if (seen := _round_as_seen(one, of_topic[one["topic"]]))]
    shown = {one["id"] for one in body["rounds"]}
    body["votes"] = [vote for vote in body["votes"] if vote["round"] in shown]
    # The levels of an accepted pool may be one voter's own.
    for topic in body["topics"]:
        if topic.get("decision") == Topic.Decision.ACCEPTED:
            for factor in of_topic[topic["id"]]:
                topic.pop(factor, None)


def _round_as_seen(round_: Record, unrated: Collection[str]) -> Record | None:
    """A file holds a round whole or not at all."""
    result = round_["result"]
    if len(unrated) == len(FACTORS) or any(factor in result["spread"] for factor in unrated):
        return None
    if blind_votes.reveals_unrated(result.get("if_accepted"), unrated):
        del result["if_accepted"]
    return round_


def _withhold_minuted(topic: Record, unrated: Collection[str]) -> None:
    topic["rounds"] = [one for one in topic["rounds"] if _round_as_seen(one, unrated)]
    if topic["decision"] and topic["decision"]["kind"] == Topic.Decision.ACCEPTED:
        decision, worksheet = topic["decision"], topic["worksheet"]
        decision |= {factor: "" for factor in unrated if not blind_votes.is_in_worksheet(decision, worksheet, factor)}
    if topic["worksheet"]:
        topic["worksheet"] |= dict.fromkeys(blind_votes.single_rater_factors(topic["worksheet"], unrated))


def _hide_order(body: dict[str, Any], numbers: dict[int, int]) -> None:
    """A row's place on an agenda tells of its ratings, and so can its topic's id."""
    topics = body["topics"]
    in_turn = sorted(topic["id"] for topic in topics)
    topics.sort(key=lambda topic: (topic["workshop"], numbers[topic["failure_mode"]]))
    new_ids = dict(zip((topic["id"] for topic in topics), in_turn, strict=True))
    listed = Counter[int]()
    for topic in topics:
        listed[topic["workshop"]] += 1
        topic |= {"id": new_ids[topic["id"]], "position": listed[topic["workshop"]]}
    for record in (*body["rounds"], *body["topic_actions"]):
        record["topic"] = new_ids[record["topic"]]
    for change in body["history"]:
        if change["entity"] == "topic":
            change["entity_id"] = new_ids.get(change["entity_id"], 0)
