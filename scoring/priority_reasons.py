"""Why a row stands where it does in the priority order, in one line.

Each function takes `_`, which translates a text, since this package has no Django.
"""

from collections.abc import Callable
from functools import cache

from scoring.methods import METHODS
from scoring.numbers import round_half_up
from scoring.priority_order import PriorityOrder

Translate = Callable[[str], str]

# On ten levels, where each factor starts to raise the Action Priority, and where it is plainly bad.
_RAISES = {"severity": 4, "occurrence": 4, "detection": 5}
_BAD = {"severity": 7, "occurrence": 6, "detection": 7}


def order_name(scheme: str, method_label: str, _: Translate = str) -> str:
    """As in "Action Priority, then TIFN-RPN"."""
    first = {"action_priority": _("Action Priority"), "matrix": _("risk class")}.get(scheme, _("urgency"))
    return _("%(first)s, then %(method)s") % {"first": first, "method": method_label}


def why(priority: PriorityOrder, index: int, _: Translate = str) -> str:
    """As in "High: severity 10, and detection is weak"."""
    levels = {factor: int(getattr(priority.levels, factor)[index]) for factor in priority.factors}
    if not priority.rated[index]:
        names = {"severity": _("severity"), "occurrence": _("occurrence"), "detection": _("detection")}
        missing = {"factors": _listed([names[factor] for factor in levels if not levels[factor]], _("or"))}
        if priority.ranks[index]:
            return _("Ranked by its criticality: no rating of %(factors)s") % missing
        return _("Not ranked: no rating of %(factors)s") % missing
    on_ten = {factor: _on_ten(level, priority.top) for factor, level in levels.items()}
    letter = str(priority.classes[index])
    limits = _RAISES | {"severity": _BAD["severity"]} if letter == "L" else _RAISES
    against = [factor for factor in levels if on_ten[factor] >= limits[factor]]
    easing = [factor for factor in levels if factor not in against]
    words = {
        "severity": (_("severity %d") if "severity" in against else _("severity is only %d")) % levels["severity"],
        "occurrence": _occurrence(on_ten["occurrence"], _),
        "detection": _detection(on_ten.get("detection", 0), _),
    }
    if letter == "L" and easing:
        words["severity"] = _("severity is %d") % levels["severity"] if "severity" in against else words["severity"]
        main, joint, rest = easing, _("though"), [factor for factor in against if on_ten[factor] >= _BAD[factor]]
    else:
        main, joint, rest = against or easing, _("but"), easing if against and letter != "H" else []
    reason = _listed([words[factor] for factor in main], _("and"), comma=True)
    if rest:
        reason = f"{reason}, {joint} {_listed([words[factor] for factor in rest], _('and'))}"
    verdict = {"H": _("High"), "M": _("Medium"), "L": _("Low")}.get(letter)
    if not verdict and priority.urgent[index]:
        verdict = _("Urgent")
    return f"{verdict}: {reason}" if verdict else reason[0].upper() + reason[1:]


def dissent(priority: PriorityOrder, index: int, method_label: str, _: Translate = str) -> str:
    """What the method alone would do with the row, where that is at odds with its class; else empty."""
    if not (way := priority.dissent[index]):
        return ""
    reads_probability = priority.method in METHODS and "probability" in METHODS[priority.method].views
    is_by_occurrence = reads_probability and way * (priority.levels.occurrence[index] - priority.usual_occurrence) > 0
    parts = [(_("%s alone ranks it higher") if way > 0 else _("%s alone ranks it lower")) % method_label]
    parts.append(_("in place %s") % f"{priority.method_ranks[index]:,}")
    if is_by_occurrence:
        parts.append(_("as it happens more often than most") if way > 0 else _("as it is rarer than most"))
    return ", ".join(parts)


@cache
def _on_ten(level: int, top: int) -> int:
    return int(round_half_up(1 + (level - 1) * 9 / (top - 1)))


def _occurrence(level: int, _: Translate) -> str:
    if level >= 6:
        return _("it happens very often") if level >= 8 else _("it happens often")
    if level >= 4:
        return _("it happens now and then")
    return _("it is rare") if level >= 2 else _("it almost never happens")


def _detection(level: int, _: Translate) -> str:
    if level >= 5:
        return _("detection is weak") if level >= 7 else _("detection is only moderate")
    return _("detection is good")


def _listed(parts: list[str], joint: str, *, comma: bool = False) -> str:
    *first, last = parts
    return f"{', '.join(first)}{',' if comma else ''} {joint} {last}" if first else last
