"""The workshops of a document: the shape of their figures and fixed minutes, and that each keeps to itself."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from risk import limits
from risk.core import record_types
from risk.core.record_types import Record, RecordType
from risk.documents import values
from risk.documents.frozen_scores import amount, or_none, six_points
from risk.documents.sections import Sections, an_object
from risk.documents.values import Fault, refusal
from risk.migrations._minutes_of_1_0_0 import contents_by_workshop
from risk.models import Source
from risk.models.actions import Status
from risk.models.ids import LARGEST_ID
from risk.models.workshops import Topic
from scoring import METHODS
from scoring.scales import FACTORS, TOPS


class Shape:
    """An object with these keys. Each holds a Shape, a ListOf, an OrNull, or a value that passes a check."""

    def __init__(self, parts: dict[str, Any], optional: Collection[str] = ()) -> None:
        self.parts, self.optional = parts, optional

    @classmethod
    def any_of(cls, keys: Collection[str], part: Any) -> "Shape":
        return cls(dict.fromkeys(keys, part), keys)

    def check(self, data: Any, place: str) -> None:
        an_object(data, place, self.parts)
        for key, part in self.parts.items():
            if key in data:
                _check(part, data[key], f"{place}.{key}")
            elif key not in self.optional:
                raise refusal(f"{place}.{key}", _("This is missing."))


class ListOf(NamedTuple):
    shape: Shape

    def check(self, data: Any, place: str) -> None:
        if not isinstance(data, list):
            raise refusal(place, values.expected(_("a list"), data))
        for index, entry in enumerate(data):
            self.shape.check(entry, f"{place}[{index}]")


class OrNull(NamedTuple):
    shape: Shape

    def check(self, data: Any, place: str) -> None:
        if data is not None:
            self.shape.check(data, place)


def _check(part: Any, data: Any, place: str) -> None:
    if isinstance(part, Shape | ListOf | OrNull):
        part.check(data, place)
        return
    try:
        part(data)
    except Fault as fault:
        raise refusal(place, fault) from None


def _id(value: Any) -> int:
    return values.whole(value, 0, LARGEST_ID)


def _top(value: Any) -> int:
    return values.whole(value, TOPS[0], TOPS[-1])


def _texts(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, lambda value: values.text(value, limits.CELL_CHARACTERS))


def _choice(choices: list[str]) -> values.Check:
    return lambda value: values.one_of(value, choices)


def _level(value: Any) -> int:
    return values.whole(value, 1, TOPS[-1])


def _letter(value: Any) -> None:
    values.one_of(value, ["H", "M", "L", None])


def _letters(value: Any) -> None:
    if not isinstance(value, list) or len(value) not in (0, 2):
        raise values.expected(_("a list of two priorities, or an empty one"), value)
    for letter in value:
        _letter(letter)


_LEVELS: dict[str, Any] = dict.fromkeys(FACTORS, or_none(_level))
_SCORES = Shape.any_of(METHODS, or_none(amount))
_SPREAD = Shape(
    {
        "raters": values.whole,
        "lowest": _level,
        "highest": _level,
        "deviation": amount,
        "disagreement": values.flag,
        "points": six_points,
    }
)
_RESULT = Shape(
    {
        "top": _top,
        "pool": OrNull(Shape(_LEVELS | {"action_priority": _letter, "urgent": values.flag, "scores": _SCORES})),
        "priority_range": _letters,
        "spread": Shape.any_of(FACTORS, _SPREAD),
        "if_accepted": Shape(_LEVELS | {"replaces_agreed": values.flag}),
    },
    optional=("priority_range", "if_accepted"),
)
_READINGS = Shape.any_of(FACTORS, Shape({"level": _level, "points": six_points}))

# Stored minutes have this shape for good: a key can be added only as an optional one.
_VOTE = Shape({"participant": or_none(_id), "readings": _READINGS} | _texts("name", *FACTORS))
_ROUND = Shape({"number": values.whole, "revealed_at": values.moment, "result": _RESULT, "votes": ListOf(_VOTE)})
_DECISION = Shape(
    {"kind": _choice(Topic.Decision.values), "decided_at": or_none(values.moment)} | _texts("reason", *FACTORS)
)
_ROW = Shape(
    {"id": _id, "number": values.whole}
    | _texts("title", "item", "function", "name", "effect", "cause", "prevention_control", "detection_control")
)
_ACTION = Shape(
    {"id": _id, "due": or_none(values.day), "status": _choice(Status.values)} | _texts("description", "owner")
)
_WORKSHEET = Shape(
    {
        **_LEVELS,
        "top": _top,
        "sources": Shape.any_of(FACTORS, _choice(Source.values)),
        "raters": Shape(dict.fromkeys(FACTORS, values.whole)),
        "agreed": OrNull(Shape(_texts("reason", *FACTORS))),
        "awaiting_approval": values.whole,
    }
)
_TOPIC = Shape(
    {
        "row": _ROW,
        "rounds": ListOf(_ROUND),
        "decision": OrNull(_DECISION),
        "actions": ListOf(_ACTION),
        "worksheet": OrNull(_WORKSHEET),
    }
)
_PROPOSAL = Shape(
    {"id": _id, "failure_mode": _id, "outcome": _choice(["waiting", "accepted", "declined"])}
    | _texts("name", "effect", "cause", "proposed_by")
)
_CONTENTS = Shape(
    {
        **_texts("title", "project_name", "document_number", "facilitator"),
        "attended": ListOf(Shape({"is_guest": values.flag} | _texts("name"))),
        "progress": Shape(dict.fromkeys(("rows", "decided", "parked"), values.whole)),
        # Null in minutes that were fixed by an upgrade or an import.
        "unrevealed": or_none(values.whole),
        "topics": ListOf(_TOPIC),
        "proposals": ListOf(_PROPOSAL),
    }
)


def check(sections: Sections) -> None:
    for index, one in enumerate(sections["rounds"]):
        _RESULT.check(one.get("result", {}), f"rounds[{index}].result")
    of_seat = {one["id"]: one["workshop"] for one in sections["participants"]}
    of_topic = {one["id"]: one["workshop"] for one in sections["topics"]}
    of_round = {one["id"]: of_topic[one["topic"]] for one in sections["rounds"]}
    elsewhere = _("This participant belongs to another workshop.")
    for index, vote in enumerate(sections["votes"]):
        _READINGS.check(vote.get("readings", {}), f"votes[{index}].readings")
        if of_seat[vote["participant"]] != of_round[vote["round"]]:
            raise refusal(f"votes[{index}].participant", elsewhere)
    for index, proposal in enumerate(sections["proposals"]):
        if of_seat[proposal["participant"]] != proposal["workshop"]:
            raise refusal(f"proposals[{index}].participant", elsewhere)
    row_ids = {row["id"] for row in sections["failure_modes"]}
    for index, minutes in enumerate(sections["minutes"]):
        _check_contents(minutes.get("contents", {}), row_ids, f"minutes[{index}].contents")


def _check_contents(contents: Record, row_ids: set[int], place: str) -> None:
    _CONTENTS.check(contents, place)
    pointers = {f"topics[{index}].row.id": one["row"]["id"] for index, one in enumerate(contents["topics"])}
    for index, one in enumerate(contents["proposals"]):
        pointers[f"proposals[{index}].failure_mode"] = one["failure_mode"]
    for path, row_id in pointers.items():
        if row_id not in row_ids:
            message = _("Nothing in %(section)s has the id %(id)d.") % {"section": record_types.ROWS.name, "id": row_id}
            raise refusal(f"{place}.{path}", message)


def add_missing_minutes(sections: Sections) -> None:
    """Give minutes to the workshops that have none: those of release 1.0.0, and those that had not ended."""
    fixed = sections["minutes"]
    done, last_id = {one["workshop"] for one in fixed}, max((one["id"] for one in fixed), default=0)
    if lacking := [workshop for workshop in sections["workshops"] if workshop["id"] not in done]:
        now = timezone.now().isoformat()
        for step, (workshop_id, contents) in enumerate(contents_by_workshop(sections | {"workshops": lacking}).items()):
            fixed.append({"id": last_id + step + 1, "workshop": workshop_id, "fixed_at": now, "contents": contents})


def renumbered(contents: Record, new_ids: Mapping[RecordType, Mapping[int, int]]) -> Record:
    """The minutes, pointing at what was stored from their file. What had been deleted by then gets the id 0."""
    contents = deepcopy(contents)
    for topic in contents["topics"]:
        topic["row"]["id"] = new_ids[record_types.ROWS][topic["row"]["id"]]
        for action in topic["actions"]:
            action["id"] = new_ids[record_types.ACTIONS].get(action["id"], 0)
        for vote in (vote for one in topic["rounds"] for vote in one["votes"]):
            vote["participant"] = new_ids[record_types.PARTICIPANTS].get(vote["participant"])
    for proposal in contents["proposals"]:
        proposal["id"] = new_ids[record_types.PROPOSALS].get(proposal["id"], 0)
        proposal["failure_mode"] = new_ids[record_types.ROWS][proposal["failure_mode"]]
    return contents
