"""Pooling and scoring one round's votes, as the project pools and scores its rows."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from statistics import pstdev
from typing import Any

from risk.models import Assessment, Project, Review, Source
from risk.models.workshops import Topic, Vote
from risk.scoreboard import USUAL_METHODS
from scoring import METHODS, RatingError, Scales, Scores, panel, parse_rating, score
from scoring.scales import FACTORS, Factor
from scoring.team import pool

# A change of the standard deviation below this, in levels, is no movement.
_STILL = 0.05


def fitting(ratings: Mapping[str, str], scales: Scales) -> dict[str, str]:
    """The ratings, blank where the scales have changed since so that one no longer has a place on them."""
    fit: dict[str, str] = dict.fromkeys(FACTORS, "")
    for factor in FACTORS:
        with suppress(RatingError):
            fit[factor] = parse_rating(ratings[factor], scales[factor]).text
    return fit


def count(votes: Sequence[Vote], project: Project) -> dict[str, Any]:
    """Fill in each vote's `readings`, and return the round's result, which names nobody."""
    settings = project.scoring_settings()
    fit = [fitting(vote.ratings, settings.scales) for vote in votes]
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
    return method != "fuzzy_topsis" and not METHODS[method].needs_failure_data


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
    """Whether opinion moved `closer` or `apart` between two rounds' spreads, or is `unchanged`."""
    shared = earlier.keys() & later.keys()
    if not shared:
        return None
    change = sum(later[factor]["deviation"] - earlier[factor]["deviation"] for factor in shared) / len(shared)
    return "closer" if change < -_STILL else "apart" if change > _STILL else "unchanged"


def voters(topic: Topic) -> set[int]:
    """The ids of the members who rated the row in any of its revealed rounds."""
    votes = Vote.objects.filter(round__topic=topic).exclude(**dict.fromkeys(FACTORS, ""))
    return set(votes.values_list("participant__member", flat=True))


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
    scales = project.rating_scales()
    fit = [fitting(one.ratings | (dict.fromkeys(voted, "") if one is agreed else {}), scales) for one in counting]
    arrays = panel.Panel.parse(
        {factor: [ratings[factor] for ratings in fit] for factor in FACTORS},
        scales,
        row=[0] * len(counting),
        size=1,
        weight=[one.member.weight for one in counting],
        source=[panel.Source[one.source.upper()] for one in counting],
    )
    team = pool(arrays, project.aggregation)
    return {
        **{factor: int(team[factor].level[0]) or None for factor in FACTORS},
        "replaces_agreed": bool(agreed and any(agreed.ratings[factor] for factor in voted)),
    }
