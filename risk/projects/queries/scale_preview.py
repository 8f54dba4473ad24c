"""What a change of scales would do, for an owner, from whom blind rating hides nothing."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk.core.what_if import MOST_LISTED, changing_rows
from risk.models.workshops import Workshop
from risk.projects.queries import occurrence_table
from risk.projects.queries.scale_plan import Plan, fits
from scoring import Scales, occurrence_table_of, parse_rating
from scoring.conversion import new_levels
from scoring.scales import FACTORS, Factor

Data = dict[str, Any]
# How often each text of a factor becomes each other one, itself included.
Pairs = Counter[tuple[Factor, str, str]]


def of(plan: Plan) -> Data:
    step, pairs = plan.step, _pairs(plan)
    changes = _changes(plan, pairs)
    rooms = plan.project.workshops.exclude(state=Workshop.State.ENDED) if step.resizes else Workshop.objects.none()
    return {
        "version": plan.project.version,
        "top": {"before": step.old.top, "after": step.new.top},
        "is_undo": step.undoes is not None,
        "keep_numbers": step.resizes and step.keeps_numbers,
        "levels": {factor: _levels(plan, factor, pairs) for factor in FACTORS},
        "ratings": {
            "count": pairs.total(),
            "changed": sum(change["count"] for change in changes),
            "given_since": _given_since(plan),
            "changes": changes[:MOST_LISTED],
        },
        "rows": _rows(plan),
        "rpn_threshold": {"before": plan.project.rpn_threshold, "after": plan.rpn_threshold},
        "workshops": list(rooms.values_list("title", flat=True)),
        "losses": list(_losses(plan, pairs)),
    }


def _pairs(plan: Plan) -> Pairs:
    whole = Counter((one.texts, plan.new_texts.get(one.pk, one.texts)) for one in plan.standing)
    pairs = Pairs()
    for (before, after), count in whole.items():
        if fits(before, plan.step.old) and fits(after, plan.step.new):
            pairs.update({said: count for said in zip(FACTORS, before, after, strict=True) if said[1]})
    return pairs


def _changes(plan: Plan, pairs: Pairs) -> list[Data]:
    """The ratings that get another text or another level, the most frequent first."""
    changes = []
    for (factor, before, after), count in pairs.most_common():
        old, new = parse_rating(before, plan.step.old[factor]).level, parse_rating(after, plan.step.new[factor]).level
        if (before, old) != (after, new):
            sides = {"before": before, "after": after, "level_before": old, "level_after": new}
            changes.append({"factor": factor, **sides, "count": count})
    return changes


def _targets(plan: Plan) -> list[int | None]:
    old, new = plan.step.old.top, plan.step.new.top
    if plan.step.keeps_numbers:
        return [level if level <= new else None for level in range(1, old + 1)]
    return list(new_levels(old, new).tolist())


def _levels(plan: Plan, factor: Factor, pairs: Pairs) -> list[Data]:
    old, new = plan.step.old[factor], plan.step.new[factor]
    counts = Counter[int]()
    for (of_factor, text, _after), count in pairs.items():
        if of_factor == factor:
            counts[parse_rating(text, old).level] += count
    has_rates = factor == "occurrence"
    return [
        {
            "before": level,
            "name_before": old.level(level).name,
            "probability_before": float(old.probability_of(level)) if has_rates else None,
            "after": target,
            "name_after": new.level(target).name if target else "",
            "probability_after": float(new.probability_of(target)) if has_rates and target else None,
            "ratings": counts[level],
        }
        for level, target in enumerate(_targets(plan), 1)
    ]


def _given_since(plan: Plan) -> int:
    if not plan.step.undoes:
        return 0
    blank = ("",) * len(FACTORS)
    sides = (zip(one.texts, plan.restored.get(one.pk, blank), strict=True) for one in plan.standing)
    return sum(bool(text) and not earlier for texts in sides for text, earlier in texts)


def _rows(plan: Plan) -> Data:
    standing = (one._replace(texts=plan.new_texts.get(one.pk, one.texts)) for one in plan.standing)
    return changing_rows(plan.project, standing, plan.step.new)


def _losses(plan: Plan, pairs: Pairs) -> Iterator[str]:
    step, targets = plan.step, _targets(plan)
    groups = (
        [str(old) for old, target in enumerate(targets, 1) if target == new] for new in range(1, step.new.top + 1)
    )
    if merged := [f"{group[0]}–{group[-1]}" for group in groups if len(group) > 1]:
        yield _("Levels that become one can no longer be told apart: %(levels)s.") % {"levels": ", ".join(merged)}
    narrowed = sum(
        count
        for (factor, before, after), count in pairs.items()
        if parse_rating(before, step.old[factor]).states_doubt
        and not parse_rating(after, step.new[factor]).states_doubt
    )
    if narrowed:
        yield ngettext(
            "%(count)d range falls within one level, and no longer states a doubt.",
            "%(count)d ranges fall within one level, and no longer state a doubt.",
            narrowed,
        ) % {"count": narrowed}
    if step.old.top == 10 and step.resizes and not plan.project.ignores_detection:
        yield _("Action Priority needs 10 levels. Rows with a detection rating lose their class: High, Medium or Low.")
    yield from _lost_descriptions(step.old, step.new)


def _lost_descriptions(old: Scales, new: Scales) -> Iterator[str]:
    def held(scales: Scales, column: str) -> set[tuple[str, str]]:
        return {(scale.factor, text) for scale in scales for level in scale.levels if (text := getattr(level, column))}

    names, criteria = (len(held(old, column) - held(new, column)) for column in ("name", "criteria"))
    if names:
        yield ngettext("The name of %(count)d level goes.", "The names of %(count)d levels go.", names) % {
            "count": names
        }
    if criteria:
        message = ngettext("The criteria of %(count)d level go.", "The criteria of %(count)d levels go.", criteria)
        yield message % {"count": criteria}
    if held(old, "shape") and not held(new, "shape"):
        yield _("The levels' own TIFNs go, and the spreads take their place.")
    if any((a.spread, a.unsure, a.guess) != (b.spread, b.unsure, b.guess) for a, b in zip(old, new, strict=True)):
        yield _("The spreads are replaced.")
    if occurrence_table_of(old) is not occurrence_table_of(new):
        labels = {"old": occurrence_table.label(old), "new": occurrence_table.label(new)}
        yield _("The occurrence table changes from “%(old)s” to “%(new)s”.") % labels
