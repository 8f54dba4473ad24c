"""Which rows would change their class, rank or urgency under other ratings, weights or scales. It hides nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from risk.models import Assessment, FailureMode, Project, Source, Stage
from risk.models.assessments import status_counts
from scoring import Scales, panel
from scoring.numbers import Floats, Ints
from scoring.priority_order import TWO_FACTOR_METHOD, PriorityOrder
from scoring.scales import FACTORS
from scoring.scores import score_panel

MOST_LISTED = 50
Texts = tuple[str, ...]


class StoredRating(NamedTuple):
    """What a preview needs of an assessment. A large project has too many to load as models."""

    pk: int
    row_id: int
    stage: str
    source: str
    member_id: int
    status: str
    texts: Texts

    @property
    def slot(self) -> tuple[int, str, str, int]:
        return self.row_id, self.stage, self.source, self.member_id if self.source == Source.EXPERT else 0


def stored_ratings(assessments: QuerySet[Assessment]) -> list[StoredRating]:
    columns = assessments.values_list("pk", "failure_mode", "stage", "source", "member", "status", *FACTORS)
    return [StoredRating._make((*values[:6], values[6:])) for values in columns]


def changing_rows(
    project: Project, standing: Iterable[StoredRating], scales: Scales, new_weights: Mapping[int, float] | None = None
) -> dict[str, Any]:
    """`standing` is every assessment that would stand, and `new_weights` are by member."""
    row_ids, panels = project.panels()
    present = panels[Stage.CURRENT]
    weights = {**dict(project.members.values_list("pk", "weight")), **(new_weights or {})}
    counting = (one for one in standing if status_counts(one.status, project.require_approval))
    before = _priority(project, present)
    after = _priority(project, _panel(counting, weights, scales, row_ids, present.failure_data))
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


def _panel(
    ratings: Iterable[StoredRating], weights: Mapping[int, float], scales: Scales, row_ids: Ints, data: Floats | None
) -> panel.Panel:
    places = {pk: index for index, pk in enumerate(row_ids.tolist())}
    counting = [one for one in ratings if one.stage == Stage.CURRENT and one.row_id in places]
    return panel.Panel.parse(
        {factor: [one.texts[index] for one in counting] for index, factor in enumerate(FACTORS)},
        scales,
        row=[places[one.row_id] for one in counting],
        size=len(places),
        weight=[weights[one.member_id] for one in counting],
        source=[panel.Source[one.source.upper()] for one in counting],
        failure_data=data,
    )


def _priority(project: Project, ratings: panel.Panel) -> PriorityOrder:
    settings = replace(project.scoring_settings(), scales=ratings.scales)
    scores = score_panel(ratings, settings, {project.main_method, "tifn", TWO_FACTOR_METHOD})
    return scores.priority(project.main_method, two_factor=project.always_uses_matrix or scores.is_two_factor)


def _standing(order: PriorityOrder, index: int) -> dict[str, Any]:
    levels = {factor: int(getattr(order.levels, factor)[index]) or None for factor in FACTORS}
    return levels | order.entries([index])[0] | {"urgent": bool(order.urgent[index])}
