"""What a change of scales would do, for an owner, from whom blind rating hides nothing."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk.analysis import occurrence_table
from risk.models import FailureMode, Stage
from risk.models.assessments import status_counts
from risk.models.workshops import Workshop
from risk.scale_changes.plan import Plan, Texts, fits
from scoring import Scales, occurrence_table_of, panel, parse_rating
from scoring.conversion import new_levels
from scoring.numbers import Floats, Ints
from scoring.priority_order import TWO_FACTOR_METHOD, PriorityOrder
from scoring.scales import FACTORS, Factor
from scoring.scores import score_panel

MOST_LISTED = 50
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
    row_ids, panels = plan.project.panels()
    present = panels[Stage.CURRENT]
    before = _priority(plan, present)
    after = _priority(plan, _panel(plan, plan.new_texts, plan.step.new, row_ids, present.failure_data))
    differs = {
        "change_class": before.classes != after.classes,
        "change_rank": before.ranks != after.ranks,
        "change_urgency": before.urgent != after.urgent,
    }
    listed = before.order[np.logical_or.reduce(list(differs.values()))[before.order]]
    found = FailureMode.objects.in_bulk(row_ids[listed[:MOST_LISTED]].tolist())
    return {
        "count": len(row_ids),
        "changed": len(listed),
        **{name: int(mask.sum()) for name, mask in differs.items()},
        "changes": [
            {
                "id": row.pk,
                "number": row.number,
                "name": row.title,
                "before": _standing(before, index),
                "after": _standing(after, index),
            }
            for index in listed[:MOST_LISTED].tolist()
            if (row := found.get(int(row_ids[index])))
        ],
    }


def _panel(plan: Plan, texts: Mapping[int, Texts], scales: Scales, row_ids: Ints, data: Floats | None) -> panel.Panel:
    project, places = plan.project, {pk: index for index, pk in enumerate(row_ids.tolist())}
    weights = dict(project.members.values_list("pk", "weight"))
    counting = [
        one
        for one in plan.standing
        if one.stage == Stage.CURRENT and one.row_id in places and status_counts(one.status, project.require_approval)
    ]
    said = [texts.get(one.pk, one.texts) for one in counting]
    return panel.Panel.parse(
        {factor: [three[index] for three in said] for index, factor in enumerate(FACTORS)},
        scales,
        row=[places[one.row_id] for one in counting],
        size=len(places),
        weight=[weights[one.member_id] for one in counting],
        source=[panel.Source[one.source.upper()] for one in counting],
        failure_data=data,
    )


def _priority(plan: Plan, ratings: panel.Panel) -> PriorityOrder:
    project = plan.project
    settings = replace(project.scoring_settings(), scales=ratings.scales)
    scores = score_panel(ratings, settings, {project.main_method, "tifn", TWO_FACTOR_METHOD})
    return scores.priority(project.main_method, two_factor=project.ignores_detection or scores.is_two_factor)


def _standing(order: PriorityOrder, index: int) -> Data:
    levels = {factor: int(getattr(order.levels, factor)[index]) or None for factor in FACTORS}
    return levels | order.entries([index])[0] | {"urgent": bool(order.urgent[index])}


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
