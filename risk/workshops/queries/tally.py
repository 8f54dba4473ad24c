"""Pooling and scoring one round's votes, as the project pools and scores its rows."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from statistics import pstdev
from typing import Any

from risk.core.scoreboard import USUAL_METHODS
from risk.models import Assessment, Project, Review, Source
from risk.models.assessments import status_counts
from risk.models.ids import batches
from risk.models.workshops import Topic, Vote
from scoring import METHODS, RatingError, Scales, Scores, panel, parse_rating, score
from scoring.scales import FACTORS, Factor
from scoring.team import Team, pool

# A change of the standard deviation below this, in levels, is no movement.
_STILL = 0.05


def within_scales(ratings: Mapping[str, str], scales: Scales) -> dict[str, str]:
    """The ratings, blank where the scales have changed since so that one no longer has a place on them."""
    fit: dict[str, str] = dict.fromkeys(FACTORS, "")
    for factor in FACTORS:
        with suppress(RatingError):
            fit[factor] = parse_rating(ratings[factor], scales[factor]).text
    return fit


def count(votes: Sequence[Vote], project: Project) -> dict[str, Any]:
    """Fill in each vote's `readings`, and return the round's result, which names nobody."""
    settings = project.scoring_settings()
    fit = [within_scales(vote.ratings, settings.scales) for vote in votes]
    for vote, ratings in zip(votes, fit, strict=True):
        parsed = {
            factor: parse_rating(ratings[factor], settings.scales[factor]) for factor in FACTORS if ratings[factor]
        }
        vote.readings = {
            factor: {"level": rating.level, "points": rating.level_view.points.tolist()}
            for factor, rating in parsed.items()
        }
    if not any(vote.readings for vote in votes):
        return {"top": settings.scales.top, "pool": None, "spread": {}}
    methods = [name for name in (*USUAL_METHODS, project.main_method) if _stands_alone(name)]
    severity, occurrence, detection = ([ratings[factor] for ratings in fit] for factor in FACTORS)
    weights = [vote.weight for vote in votes]
    scores = score(
        severity, occurrence, detection, row=[0] * len(fit), weight=weights, settings=settings, methods=methods
    )
    row = scores.rows()[0]
    lowest, highest = (letters.tolist()[0] or None for letters in scores.priority_range)
    return {
        "top": settings.scales.top,
        "pool": {
            **{name: row[name] for name in (*FACTORS, "action_priority", "urgent")},
            "scores": {name: result["value"] for name, result in row["scores"].items()},
        },
        "priority_range": [lowest, highest] if lowest != highest else [],
        "spread": {factor: _spread(factor, votes, scores) for factor in FACTORS if row[factor]},
    }


def _stands_alone(method: str) -> bool:
    """Whether the method can score a row from its ratings, with no other row and no failure data."""
    return not (METHODS[method].relative or METHODS[method].needs_failure_data)


def _spread(factor: Factor, votes: Sequence[Vote], scores: Scores) -> dict[str, Any]:
    levels = [vote.readings[factor]["level"] for vote in votes if factor in vote.readings]
    return {
        "raters": len(levels),
        "lowest": min(levels),
        "highest": max(levels),
        "deviation": pstdev(levels),
        "disagreement": bool(scores.team.disagrees(factor)[0]),
        "points": scores.team[factor].level_view.points[0].tolist(),
    }


def trend(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> str | None:
    """Whether opinion moved `closer` or `apart` between two rounds' spreads, or is `unchanged`.

    None where a factor has lost its comparison: silence is not agreement.
    """
    compared = [{factor for factor, figures in one.items() if figures["raters"] > 1} for one in (earlier, later)]
    shared = compared[0] & compared[1]
    if not shared or shared != compared[0]:
        return None
    change = sum(later[factor]["deviation"] - earlier[factor]["deviation"] for factor in shared) / len(shared)
    return "closer" if change < -_STILL else "apart" if change > _STILL else "unchanged"


def voters(topic: Topic) -> set[int]:
    """The ids of the members who rated the row in any of its revealed rounds."""
    votes = Vote.objects.filter(round__topic=topic).exclude(**dict.fromkeys(FACTORS, ""))
    return set(votes.values_list("participant__member", flat=True))


def agreed_rating(row_id: int, stage: str) -> Assessment | None:
    standing = Assessment.objects.standing().filter(failure_mode=row_id, stage=stage, source=Source.AGREED)
    return standing.exclude(status=Review.REJECTED).first()


def if_accepted(project: Project, topic: Topic, voted: Collection[str]) -> dict[str, Any]:
    """The row's team levels once the pool of the `voted` factors is accepted, which approves the voters' ratings.

    Ratings from outside the room count too.
    """
    heard = voters(topic) if project.require_approval else set()
    standing = Assessment.objects.standing().filter(failure_mode=topic.failure_mode_id, stage=topic.workshop.stage)
    counting = [
        one
        for one in standing.exclude(status=Review.REJECTED).select_related("member")
        if one.status == Review.APPROVED or one.member_id in heard or not project.require_approval
    ]
    agreed = next((one for one in counting if one.source == Source.AGREED), None)
    given = [(one, one.ratings | (dict.fromkeys(voted, "") if one is agreed else {})) for one in counting]
    team = _team(project, [topic.failure_mode_id], given)
    return {
        **{factor: int(team[factor].level[0]) or None for factor in FACTORS},
        "replaces_agreed": bool(agreed and any(agreed.ratings[factor] for factor in voted)),
    }


def in_worksheet(project: Project, stage: str, row_ids: Sequence[int]) -> dict[int, dict[str, Any]]:
    """What counts for each of these live rows at this moment, which the stored scores may not show yet."""
    standing = Assessment.objects.standing().filter(stage=stage).select_related("member")
    counting, agreed, waiting = [], {}, defaultdict[int, int](int)
    for batch in batches(row_ids):
        for one in standing.filter(failure_mode__in=batch):
            if status_counts(one.status, project.require_approval):
                counting.append((one, one.ratings))
                if one.source == Source.AGREED:
                    agreed[one.failure_mode_id] = one.ratings | {"reason": one.rationale}
            elif one.status == Review.SUBMITTED:
                waiting[one.failure_mode_id] += 1
    if not row_ids:
        return {}
    team = _team(project, row_ids, counting)
    return {
        row_id: {
            **{factor: int(team[factor].level[index]) or None for factor in FACTORS},
            "top": team.scales.top,
            "sources": {
                factor: panel.Source(source).name.lower()
                for factor in FACTORS
                if (source := team[factor].source[index])
            },
            "raters": {factor: int(team[factor].raters[index]) for factor in FACTORS},
            "agreed": agreed.get(row_id),
            "awaiting_approval": waiting[row_id],
        }
        for index, row_id in enumerate(row_ids)
    }


def _team(project: Project, row_ids: Sequence[int], given: Sequence[tuple[Assessment, Mapping[str, str]]]) -> Team:
    """Pool each assessment by the ratings beside it."""
    scales, index_of = project.rating_scales(), {row_id: index for index, row_id in enumerate(row_ids)}
    fit = [within_scales(ratings, scales) for _one, ratings in given]
    arrays = panel.Panel.parse(
        {factor: [ratings[factor] for ratings in fit] for factor in FACTORS},
        scales,
        row=[index_of[one.failure_mode_id] for one, _ratings in given],
        size=len(row_ids),
        weight=[one.member.weight for one, _ratings in given],
        source=[panel.Source[one.source.upper()] for one, _ratings in given],
    )
    return pool(arrays, project.aggregation)
