"""Checking the workshops of a document: the figures of each round, and that each workshop keeps to itself."""

from collections.abc import Collection
from typing import Any

from django.utils.translation import gettext as _

from risk.documents import values
from risk.documents.frozen_scores import amount, or_none, six_points
from risk.documents.sections import Sections, an_object
from risk.documents.values import Fault, refusal
from scoring import METHODS
from scoring.scales import FACTORS, TOPS


class Shape:
    """An object with these keys, each holding a Shape or a value that passes a check."""

    def __init__(self, parts: dict[str, Any], optional: Collection[str] = ()) -> None:
        self.parts, self.optional = parts, optional

    @classmethod
    def any_of(cls, keys: Collection[str], part: Any) -> "Shape":
        return cls(dict.fromkeys(keys, part), keys)

    def check(self, data: Any, place: str) -> None:
        an_object(data, place, self.parts)
        for key, part in self.parts.items():
            try:
                if key not in data:
                    if key not in self.optional:
                        raise Fault(_("This is missing."))
                elif not isinstance(part, Shape):
                    part(data[key])
                elif data[key] is not None or key != "pool":
                    part.check(data[key], f"{place}.{key}")
            except Fault as fault:
                raise refusal(f"{place}.{key}", fault) from None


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
        "top": lambda top: values.whole(top, TOPS[0], TOPS[-1]),
        "pool": Shape(_LEVELS | {"action_priority": _letter, "urgent": values.flag, "scores": _SCORES}),
        "priority_range": _letters,
        "spread": Shape.any_of(FACTORS, _SPREAD),
        "if_accepted": Shape(_LEVELS | {"replaces_agreed": values.flag}),
    },
    optional=("priority_range", "if_accepted"),
)
_READINGS = Shape.any_of(FACTORS, Shape({"level": _level, "points": six_points}))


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
