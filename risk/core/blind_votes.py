"""Blind rating in a workshop's results: an expert sees others' votes on a factor of a row once they have rated it."""

from collections.abc import Collection
from typing import Any

from risk.core import access, blind_rating
from risk.models import Member, Source
from risk.models.workshops import Topic
from scoring.scales import FACTORS

Data = dict[str, Any]


def unrated_factors(member: Member, stage: str, row_ids: Collection[int]) -> dict[int, set[str]]:
    """For each row, the factors that blind rating keeps from this member."""
    if not access.is_blind(member):
        return {row_id: set() for row_id in row_ids}
    rated = blind_rating.rated_factors(member, stage, row_ids if len(row_ids) == 1 else None)
    return {row_id: set[str](FACTORS).difference(rated.get((row_id, stage), ())) for row_id in row_ids}


def of_round(round_: Data, unrated: Collection[str]) -> Data:
    spread = round_["spread"]
    withheld = [factor for factor in FACTORS if factor in spread and factor in unrated]
    rated_nothing = len(unrated) == len(FACTORS)
    if not (withheld or rated_nothing):
        return round_ | {"if_accepted": None} if reveals_unrated(round_["if_accepted"], unrated) else round_
    votes = [] if rated_nothing else [_without(vote, withheld) for vote in round_["votes"]]
    pool = round_["pool"]
    # The pool of one voter is that voter's own rating, and the scores would give it away.
    if lone := [factor for factor in withheld if spread[factor]["raters"] == 1]:
        unscored = pool | dict.fromkeys((*lone, "action_priority")) | {"urgent": False, "scores": {}}
        pool = unscored if len(lone) < len(spread) else None
    return round_ | {
        **dict.fromkeys(("if_accepted", "consensus", "trend")),
        "hidden": True,
        "withheld": withheld,
        "votes": votes,
        "pool": pool,
        "priority_range": [],
        "spread": {factor: figures for factor, figures in spread.items() if factor not in withheld},
    }


def reveals_unrated(levels: Data | None, unrated: Collection[str]) -> bool:
    """Whether a row's team levels cover an unrated factor, where they may be one absent expert's own."""
    return bool(levels and any(levels[factor] for factor in unrated))


def _without(vote: Data, factors: Collection[str]) -> Data:
    readings = {factor: reading for factor, reading in vote["readings"].items() if factor not in factors}
    return vote | dict.fromkeys(factors, "") | {"readings": readings}


def of_decision(decision: Data, latest: Data | None, unrated: Collection[str], worksheet: Data | None) -> Data:
    """An accepted level is shown where the last round or the worksheet shows that several people stand behind it."""
    if decision["kind"] != Topic.Decision.ACCEPTED:
        return decision | {"withheld": []}
    spread = latest["spread"] if latest else {}
    unseen = [factor for factor in FACTORS if factor in unrated and spread.get(factor, {}).get("raters", 0) < 2]
    withheld = [factor for factor in unseen if decision[factor] and not is_in_worksheet(decision, worksheet, factor)]
    # That it differs from a hidden pool would tell of that pool.
    pool = (latest and latest["pool"]) or {}
    differs = decision["differs_from_round"] and any(
        decision[factor] not in ("", str(pool.get(factor) or "")) for factor in FACTORS if factor not in unseen
    )
    return (
        decision | dict.fromkeys(withheld, "") | {"differs_from_round": differs and not withheld, "withheld": withheld}
    )


def is_in_worksheet(decision: Data, worksheet: Data | None, factor: str) -> bool:
    """Whether the worksheet shows this very level to a reader who has not rated it."""
    return bool(
        worksheet and decision[factor] == str(worksheet[factor]) and not single_rater_factors(worksheet, [factor])
    )


def single_rater_factors(worksheet: Data, unrated: Collection[str]) -> list[str]:
    """Those of which the level in the worksheet is one expert's own rating."""
    return [
        factor
        for factor in FACTORS
        if factor in unrated and worksheet["sources"].get(factor) == Source.EXPERT and worksheet["raters"][factor] == 1
    ]
