"""The risk in each revision, and now, in a few counts."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from django.core.cache import cache

from risk import scoreboard
from risk.documents import packing
from risk.documents.blindness import Sight
from risk.documents.score_sheet import ScoreSheet
from risk.models import Member, Stage
from risk.models.revisions import Revision

Summary = dict[str, Any]

PRIORITIES = {"H": "high_priority", "M": "medium_priority", "L": "low_priority"}
_HAS_LONE_VOICES = "has_lone_voices"


def summarise(sheet: ScoreSheet) -> Summary:
    """`totals` is the sum of all rows' scores, by each method; None where no row has one."""
    letters: Counter[str | None] = Counter(sheet.columns["action_priority"])
    scored = {name: [value for value in sheet.values(name) if value is not None] for name in sheet.methods}
    return {
        "rows": len(sheet),
        "unrated": sheet.values("rpn").count(None),
        **{key: letters[letter] for letter, key in PRIORITIES.items()},
        "urgent": sum(sheet.columns["urgent"]),
        "totals": {name: math.fsum(values) if values else None for name, values in scored.items()},
    }


def to_store(sheet: ScoreSheet) -> Summary:
    return summarise(sheet) | {_HAS_LONE_VOICES: bool(sheet.lone_voices())}


def summaries(member: Member, revisions: Iterable[Revision]) -> dict[int, Summary | None]:
    """By id; None for a revision that has no scores yet. A blind reader's counts leave out what is hidden."""
    sight = Sight.of(member)
    return {revision.pk: _as_seen(member, sight, revision) for revision in revisions}


def _as_seen(member: Member, sight: Sight, revision: Revision) -> Summary | None:
    if revision.summary is None:
        return None
    if sight.rated is None or not revision.summary[_HAS_LONE_VOICES]:
        return {name: value for name, value in revision.summary.items() if name != _HAS_LONE_VOICES}
    # What a member has rated only ever grows, so its size identifies it.
    key = f"revision-summary:{revision.pk}:{revision.created_at.timestamp()}:{member.pk}:{len(sight.rated)}"
    summary: Summary | None = cache.get(key)
    if summary is None:
        scores = packing.unpack(Revision.objects.values_list("scores", flat=True).get(pk=revision.pk) or b"")
        summary = summarise(sight.scores(ScoreSheet(scores[Stage.CURRENT]), Stage.CURRENT))
        cache.set(key, summary, None)
    return summary


def now(member: Member) -> Summary:
    """The same counts of the project's stored scores."""
    scores = scoreboard.for_member(member).scores
    results = {method.id: scores[method.id] for method in member.project.methods}
    return {
        "rows": len(scores),
        "unrated": int((~scores.team.rated).sum()),
        **{key: int((scores.action_priority == letter).sum()) for letter, key in PRIORITIES.items()},
        "urgent": int(scores.urgent.sum()),
        "totals": {name: float(np.nansum(one.values)) if one.ranks.any() else None for name, one in results.items()},
    }
