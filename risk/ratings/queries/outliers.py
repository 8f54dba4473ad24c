"""How far each expert's assessment lies from the others of its row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import Q, QuerySet

from risk.models import Assessment, FailureMode, Project, Review, Source, Stage
from risk.models.panels import positions
from scoring import RatingError, parse_rating
from scoring.numbers import Bools, Floats, Ints
from scoring.scales import FACTORS, Scale
from scoring.team import DISAGREEMENT

# Up to this many assessments, fetching just their rows' is quicker than fetching the project's.
_FEW = 900
# An agreed or imported rating needs no review, but one that has been rejected must be found again.
_REVIEWED = Q(source=Source.EXPERT) | Q(status=Review.REJECTED)


@dataclass(frozen=True, eq=False)
class Distances:
    """One line per reviewable assessment, and one column per factor; NaN where a factor is not rated.

    A median is over all of the row's experts who are not rejected, so one wild rating does not move it.
    """

    ids: Ints
    levels: Floats
    medians: Floats
    threshold: float

    @property
    def distance(self) -> Floats:
        """In levels, on the factor that is furthest off."""
        return np.nan_to_num(np.abs(self.levels - self.medians)).max(axis=1)

    @property
    def is_outlier(self) -> Bools:
        return self.distance >= self.threshold

    def furthest_first(self, ids: Sequence[int]) -> Ints:
        """The lines of these assessments. Equal distances keep the order given."""
        lines = positions(self.ids, np.array(ids, np.int64))
        lines = lines[lines >= 0]
        return lines[np.argsort(-self.distance[lines], kind="stable")]


@dataclass(frozen=True)
class PeerComparison:
    """One assessment among its peers. `off` names the factors that make it an outlier."""

    assessment: Assessment
    distance: float
    medians: dict[str, float | None]
    off: list[str]


def reviewable(project: Project) -> QuerySet[Assessment]:
    return project.assessments.standing().filter(_REVIEWED, failure_mode__state=FailureMode.State.LIVE)


def measure(project: Project, among: QuerySet[Assessment]) -> Distances:
    """`among` must hold whole rows."""
    experts = among.filter(_REVIEWED, superseded_at=None).order_by()
    table = np.array(list(experts.values_list("pk", "failure_mode_id", "stage", "status", *FACTORS)), object)
    table = table.reshape(-1, 7)
    _rows, groups = np.unique(table[:, 1].astype(np.int64) * 2 + (table[:, 2] == Stage.RESIDUAL), return_inverse=True)
    counts = table[:, 3] != Review.REJECTED.value
    scales = project.rating_scales()
    levels = np.column_stack([_levels(table[:, column].tolist(), scale) for column, scale in enumerate(scales, 4)])
    medians = np.column_stack([medians_by_group(groups, np.where(counts, column, np.nan)) for column in levels.T])
    threshold = max(2, DISAGREEMENT * scales.severity.shrink)
    return Distances(table[:, 0].astype(np.int64), levels, medians, threshold)


def peer_comparisons(distances: Distances, lines: Ints | list[int]) -> list[PeerComparison]:
    found = Assessment.objects.select_related("member", "failure_mode").in_bulk(distances.ids[lines].tolist())
    apart = np.nan_to_num(np.abs(distances.levels[lines] - distances.medians[lines]))
    return [
        PeerComparison(
            found[int(distances.ids[line])],
            float(gaps.max()),
            {
                factor: None if np.isnan(median) else float(median)
                for factor, median in zip(FACTORS, distances.medians[line], strict=True)
            },
            [factor for factor, gap in zip(FACTORS, gaps, strict=True) if gap >= distances.threshold],
        )
        for line, gaps in zip(lines, apart, strict=True)
    ]


def queue(project: Project, chosen: QuerySet[Assessment]) -> tuple[Distances, Ints]:
    """The lines of the chosen assessments: furthest from their peers first, then oldest first."""
    ids = sorted(chosen.order_by().values_list("pk", flat=True))
    among = project.assessments.all()
    if len(ids) <= _FEW:
        among = Assessment.objects.filter(failure_mode__in=Assessment.objects.filter(pk__in=ids).values("failure_mode"))
    distances = measure(project, among)
    return distances, distances.furthest_first(ids)


def _levels(texts: list[str], scale: Scale) -> Floats:
    def level(text: str) -> float:
        try:
            return parse_rating(text, scale).level
        except RatingError:  # Blank, or on a row that was deleted before the scales were changed.
            return np.nan

    known = {text: level(text) for text in set(texts)}
    return np.fromiter(map(known.__getitem__, texts), float, len(texts))


def medians_by_group(groups: Ints, values: Floats) -> Floats:
    """For each value, the median of its group, leaving NaN out."""
    present = ~np.isnan(values)
    if not present.any():
        return values
    ordered = values[present][np.lexsort((values[present], groups[present]))]
    sizes = np.bincount(groups[present], minlength=groups.max() + 1)
    starts = np.cumsum(sizes) - sizes
    low, high = (ordered.take(starts + middle, mode="clip") for middle in ((sizes - 1) // 2, sizes // 2))
    return np.where(sizes > 0, (low + high) / 2, np.nan)[groups]
