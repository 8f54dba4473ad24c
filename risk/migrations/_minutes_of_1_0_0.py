"""The minutes that release 1.0.0 showed, worked out from the records of its file format.

The migration `fixed_minutes` and the import of a file without minutes both use this. Like a released migration
it never changes, and it imports nothing of the project.
"""

from collections import defaultdict
from typing import Any

Record = dict[str, Any]

_FACTORS = ("severity", "occurrence", "detection")
_ROW_TEXTS = ("function", "name", "effect", "cause", "prevention_control", "detection_control")
_OUTCOMES = {"proposed": "waiting", "live": "accepted", "deleted": "declined"}


def contents_by_workshop(sections: dict[str, Any]) -> dict[int, Record]:
    """A record may leave out its empty values. `participants` holds nobody who was removed."""
    project = _Project(sections)
    return {workshop["id"]: project.contents(workshop) for workshop in sections["workshops"]}


def _by_id(records: list[Record]) -> dict[int, Record]:
    return {record["id"]: record for record in records}


def _grouped(records: list[Record], key: str, order: str) -> dict[int, list[Record]]:
    groups = defaultdict(list)
    for record in sorted(records, key=lambda record: record[order]):
        groups[record[key]].append(record)
    return groups


def _texts(record: Record, *names: str) -> Record:
    return {name: record.get(name) or "" for name in names}


class _Project:
    def __init__(self, sections: dict[str, Any]) -> None:
        self.header = sections["project"]
        self.members, self.items = _by_id(sections["members"]), _by_id(sections["items"])
        self.rows, self.actions = _by_id(sections["failure_modes"]), _by_id(sections["actions"])
        self.names = {seat["id"]: self.members[seat["member"]]["name"] for seat in sections["participants"]}
        self.seats = _grouped(sections["participants"], "workshop", "id")
        self.topics = _grouped(sections["topics"], "workshop", "position")
        self.links = _grouped(sections["topic_actions"], "topic", "action")
        self.rounds = _grouped(sections["rounds"], "topic", "number")
        self.votes = _grouped(sections["votes"], "round", "id")
        self.proposals = _grouped(sections["proposals"], "workshop", "id")

    def contents(self, workshop: Record) -> Record:
        topics = self.topics[workshop["id"]]
        decisions = [one.get("decision") for one in topics if self.rows[one["failure_mode"]]["state"] == "live"]
        attended = [self.members[seat["member"]] for seat in self.seats[workshop["id"]]]
        touched = [one for one in topics if one.get("decision") or self.rounds[one["id"]] or self.links[one["id"]]]
        return {
            **_texts(workshop, "title", "facilitator"),
            "project_name": self.header["name"],
            **_texts(self.header, "document_number"),
            "attended": [{"name": one["name"], "is_guest": bool(one.get("is_guest"))} for one in attended],
            "progress": {
                "rows": len(decisions),
                "decided": decisions.count("accepted") + decisions.count("agreed"),
                "parked": decisions.count("parked"),
            },
            "unrevealed": None,
            "topics": [self.topic(one) for one in touched],
            "proposals": [self.proposal(one) for one in self.proposals[workshop["id"]]],
        }

    def topic(self, topic: Record) -> Record:
        decision = {"kind": topic.get("decision"), "decided_at": topic.get("decided_at")}
        return {
            "row": self.row(self.rows[topic["failure_mode"]]),
            "actions": [self.action(self.actions[link["action"]]) for link in self.links[topic["id"]]],
            "worksheet": None,
            "rounds": [self.round(one) for one in self.rounds[topic["id"]]],
            "decision": decision | _texts(topic, *_FACTORS, "reason") if decision["kind"] else None,
        }

    def row(self, row: Record) -> Record:
        titles = _texts(row, "name", "reference", "cause", "effect").values()
        return {
            "id": row["id"],
            "number": row["number"],
            "title": next(filter(None, titles), "Unnamed failure mode"),
            "item": self.items[row["item"]]["name"] if row.get("item") else "",
            **_texts(row, *_ROW_TEXTS),
        }

    def action(self, action: Record) -> Record:
        owner = self.members[action["owner"]]["name"] if action.get("owner") else action.get("owner_name") or ""
        return {"id": action["id"], "owner": owner, "due": action.get("due"), **_texts(action, "description", "status")}

    def round(self, round_: Record) -> Record:
        votes = [
            {
                "participant": vote["participant"],
                "name": self.names.get(vote["participant"], ""),
                "readings": vote.get("readings") or {},
                **_texts(vote, *_FACTORS),
            }
            for vote in self.votes[round_["id"]]
        ]
        return {name: round_[name] for name in ("number", "revealed_at", "result")} | {"votes": votes}

    def proposal(self, proposal: Record) -> Record:
        row = self.rows[proposal["failure_mode"]]
        return {
            "id": proposal["id"],
            "failure_mode": row["id"],
            **_texts(row, "name", "effect", "cause"),
            "proposed_by": self.names.get(proposal["participant"], ""),
            "outcome": _OUTCOMES[row["state"]],
        }
